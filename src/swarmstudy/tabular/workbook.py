"""Read the cells of an Excel (.xlsx) workbook as text."""

import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from swarmstudy.tabular.file import Cells, FileRow, TableFile
from swarmstudy.text import limits
from swarmstudy.text.faults import StudyError

_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")  # the XML tag of a formula


def read_workbook(file: TableFile) -> dict[str, Cells]:
    """Return the cells of each sheet that is not empty, by sheet name.

    A formula's cell holds the result that was saved with it. If there is none, the cell is listed
    in `Cells.unsaved`. Raise `StudyError` if the file is damaged or too large.
    """
    try:
        return _read_sheets(file)
    except StudyError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise file.error(f"the file is damaged, or is not an xlsx workbook ({error})") from None


def _read_sheets(file: TableFile) -> dict[str, Cells]:
    """Do the work of `read_workbook`, letting errors from zipfile and openpyxl propagate."""
    with zipfile.ZipFile(file.path) as archive:
        # These sizes can be trusted, as zipfile stops unpacking a member at its declared size.
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise file.error(
                f"the workbook unpacks to more than the limit of {limits.UNPACKED_BYTES:,} bytes"
            )
        parts = (archive.read(name) for name in archive.namelist() if name.endswith(".xml"))
        has_formulas = any(map(_FORMULA.search, parts))
    # openpyxl gives either the formulas or their results, so a workbook with any is read twice.
    formula_cells = {
        (sheet, cell.coordinate)
        for sheet, _, cells in (_iterate_rows(file, results=False) if has_formulas else ())
        for cell in cells
        if cell.data_type == "f"
    }
    rows: dict[str, list[FileRow]] = defaultdict(list)
    unsaved: dict[str, list[str]] = defaultdict(list)
    for sheet, line, cells in _iterate_rows(file, results=True):
        if any(texts := [_cell_text(cell.value) for cell in cells]):
            rows[sheet].append(FileRow(line, texts))
        # Find the formulas without a saved result. A saved "" is None too, but has the type "str".
        empty = (c for c in cells if formula_cells and c.value is None and c.data_type != "str")
        coordinates = (getattr(cell, "coordinate", None) for cell in empty)
        unsaved[sheet] += [
            str(coordinate) for coordinate in coordinates if (sheet, coordinate) in formula_cells
        ]
    return {
        sheet: Cells(rows[sheet], "\t", tuple(coordinates))
        for sheet, coordinates in unsaved.items()
        if rows[sheet] or coordinates
    }


def _iterate_rows(file: TableFile, results: bool) -> Iterator[tuple[str, int, Sequence[Any]]]:
    """Yield (sheet name, row number, openpyxl cells) for every row of every sheet.

    A formula's cell holds its saved result if `results` is true, and otherwise the formula. Raise
    `StudyError` if there are too many cells.
    """
    import openpyxl  # slow to import, and few studies need it

    cell_count = 0
    with file.path.open("rb") as opened, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(opened, read_only=True, data_only=results, keep_links=False)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs record a wrong size for the sheet
            for line, cells in enumerate(sheet.iter_rows(), 1):
                # Each row counts as one more cell, so that empty rows are limited too.
                if (cell_count := cell_count + len(cells) + 1) > limits.CELLS:
                    raise file.error(f"the file is over the limit of {limits.CELLS:,} cells")
                yield sheet.title, line, cells


def _cell_text(value: object) -> str:
    """Return a cell's value as text, with "" for an empty cell and no ".0" after a whole number."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value).strip()
