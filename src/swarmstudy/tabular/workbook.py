"""The cells of an xlsx workbook's sheets."""

import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from swarmstudy.tabular.file import Cells, FileRow, TableFile
from swarmstudy.text import limits
from swarmstudy.text.faults import StudyError

_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")


def read_workbook(file: TableFile) -> dict[str, Cells]:
    """The sheets that are not empty, by name. Of a formula, the result that was saved with it."""
    try:
        return _sheets(file)
    except StudyError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise file.error(f"the file is damaged, or is no xlsx workbook ({error})") from None


def _sheets(file: TableFile) -> dict[str, Cells]:
    with zipfile.ZipFile(file.path) as archive:
        # zipfile never unpacks more of a member than this, whatever the member holds.
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise file.error(f"unpacked, it is over the limit of {limits.UNPACKED_BYTES:,} bytes")
        parts = (archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
        has_formulas = any(map(_FORMULA.search, parts))
    # openpyxl gives either the formulas or their results, so a workbook with any is read twice.
    formulas = {
        (sheet, cell.coordinate)
        for sheet, _, cells in (_rows(file, results=False) if has_formulas else ())
        for cell in cells
        if cell.data_type == "f"
    }
    rows: dict[str, list[FileRow]] = defaultdict(list)
    unsaved: dict[str, list[str]] = defaultdict(list)
    for sheet, line, cells in _rows(file, results=True):
        if any(texts := [_text(cell.value) for cell in cells]):
            rows[sheet].append(FileRow(line, texts))
        # A formula whose saved result is an empty text has the type "str".
        empty = (c for c in cells if formulas and c.value is None and c.data_type != "str")
        places = (getattr(cell, "coordinate", None) for cell in empty)
        unsaved[sheet] += [str(place) for place in places if (sheet, place) in formulas]
    return {
        sheet: Cells(rows[sheet], "\t", tuple(places))
        for sheet, places in unsaved.items()
        if rows[sheet] or places
    }


def _rows(file: TableFile, results: bool) -> Iterator[tuple[str, int, Sequence[Any]]]:
    """The sheet's name, the line and the cells. `results` asks for those of formulas."""
    import openpyxl  # slow to import, and few studies need it

    count = 0
    with file.path.open("rb") as opened, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(opened, read_only=True, data_only=results, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            for line, cells in enumerate(sheet.iter_rows(), 1):
                if (count := count + len(cells) + 1) > limits.CELLS:
                    raise file.error(f"the file is over the limit of {limits.CELLS:,} cells")
                yield sheet.title, line, cells


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value).strip()
