"""The cells of an xlsx workbook's sheets."""

import warnings
import zipfile

from swarmstudy.tabular.file import Cells, FileRow, TableFile
from swarmstudy.text import limits
from swarmstudy.text.faults import StudyError

_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(file: TableFile) -> bool:
    """By its content, since files get renamed."""
    with file.path.open("rb") as opened:
        start = opened.read(6)
    if start.startswith(_XLS):
        raise file.error("the workbook is an old .xls, or has a password; save it as plain .xlsx")
    if start == b"MATLAB":
        raise file.error("the file is MATLAB's own; write it with writematrix or writetable")
    return start.startswith(_XLSX)


def read_workbook(file: TableFile) -> dict[str, Cells]:
    """The sheets that are not empty, by name. Of a formula, the result that was saved with it."""
    try:
        return {name: Cells(rows, "\t") for name, rows in _sheets(file).items()}
    except StudyError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise file.error(f"the file is damaged, or is no xlsx workbook ({error})") from None


def _sheets(file: TableFile) -> dict[str, list[FileRow]]:
    import openpyxl  # slow to import, and few studies need it

    if file.path.stat().st_size > limits.RESULTS_BYTES:
        raise file.error(f"the file is over the limit of {limits.RESULTS_BYTES:,} bytes")
    with zipfile.ZipFile(file.path) as archive:
        # zipfile never unpacks more of a member than this, whatever the member holds.
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise file.error(f"unpacked, it is over the limit of {limits.UNPACKED_BYTES:,} bytes")
    sheets: dict[str, list[FileRow]] = {}
    cells = 0
    with file.path.open("rb") as opened, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(opened, read_only=True, data_only=True, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
                if (cells := cells + len(values) + 1) > limits.CELLS:
                    raise file.error(f"the file is over the limit of {limits.CELLS:,} cells")
                if any(row := [_text(value) for value in values]):
                    sheets.setdefault(sheet.title, []).append(FileRow(line, row))
    return sheets


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value).strip()
