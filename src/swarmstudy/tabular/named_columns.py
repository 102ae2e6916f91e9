"""A table whose columns go by their headings, some of which are known beforehand."""

import re
from dataclasses import dataclass
from pathlib import Path

from swarmstudy.tabular.file import FileRow, TableFile
from swarmstudy.tabular.text_file import SEPARATORS, read_text_file
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults
from swarmstudy.text.wording import shown


@dataclass(frozen=True)
class NamedRow:
    line: int
    cells: dict[str, str]  # by column


@dataclass(frozen=True)
class NamedColumns:
    separator: str
    header_line: int
    columns: list[str]  # in lower case, with underscores between words
    rows: list[NamedRow]


def read_named_columns(path: Path, required: tuple[str, ...], faults: Faults) -> NamedColumns:
    """The table whose header is the first line with all of the `required` columns."""
    table = read_text_file(TableFile(path, str(path)), limits.FILE_BYTES, required)
    (header, *rest), separator = table.rows, table.separator
    columns = [_column(cell) for cell in header.cells]
    body = [row for row in rest if _holds_data(row, columns)]
    # A separator at the end of every row is harmless. In some rows only, a cell has been split.
    widest_allowed = max(len(columns), min((len(row.cells) for row in body), default=0))
    rows = []
    for line, cells in body:
        if any(cells[len(columns) :]) or len(cells) > widest_allowed:
            faults.add_at_line(
                line,
                f"found {len(cells)} cells under a header of {len(columns)}; "
                f"put double quotes around a cell that holds {shown(separator)}",
            )
        else:
            padded = cells + [""] * len(columns)
            rows.append(NamedRow(line, dict(zip(columns, padded, strict=False))))
    return NamedColumns(separator, header.line, columns, rows)


def _column(heading: str) -> str:
    return re.sub(r"[-\s]+", "_", heading.lower())


def _holds_data(row: FileRow, columns: list[str]) -> bool:
    """False for an empty row, a repeat of the header, or a note in the first cell."""
    first, *others = row.cells
    if any(others):
        return [_column(cell) for cell in row.cells] != columns
    # A whole row that was written with another separator is no note.
    return any(first.count(mark) >= len(columns) - 1 for mark in SEPARATORS)
