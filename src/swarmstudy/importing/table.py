"""A file's cells as a table: with its header found, and without titles, notes and empty columns."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Self

from swarmstudy.importing import headings
from swarmstudy.importing.source import Source
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import Cells, FileRow
from swarmstudy.text.faults import unknown_name
from swarmstudy.text.labels import folded
from swarmstudy.text.wording import comma_list, shown

# Keys of `only` that every format has. Any other is the heading of a column.
COMMON_FILTERS = ("algorithm", "problem", "dimensions")


@dataclass(frozen=True)
class FileTable:
    source: Source
    header: list[str]  # empty if there is none
    rows: list[FileRow]  # all equally long, and never none
    mark: str | None  # the decimal mark
    _spellings: dict[str, str] = field(default_factory=dict)

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def columns_for(self, role: str) -> list[int]:
        return [i for i, heading in enumerate(self.header) if headings.role_of(heading) == role]

    def column_for(self, role: str) -> int | None:
        found = self.columns_for(role)
        if len(found) > 1:
            names = " and ".join(shown(self.header[index]) for index in found)
            raise self.source.error(f"the columns {names} may each give the {role}; rename one")
        return found[0] if found else None

    def number(self, row: FileRow, index: int) -> float:
        try:
            return numbers.number(row.cells[index], self.mark)
        except ValueError as error:
            column = shown(self.header[index]) if self.header and self.header[index] else index + 1
            raise self.source.error(f"column {column}: {error}", row.line) from None

    def name(self, row: FileRow, index: int | None) -> str:
        """Of an algorithm or problem, as it was first spelled. Empty if there is no such column."""
        if index is None:
            return ""
        if not (cell := row.cells[index]):
            message = f"found nothing under {shown(self.header[index])}; fill in every row"
            raise self.source.error(message, row.line)
        return self._spellings.setdefault(folded(cell), cell)

    def check_one_metric(self) -> None:
        index = self.column_for("metric")
        if index is not None and len(metrics := [*dict.fromkeys(self.column(index))]) > 1:
            advice = f"`only: {{{self.header[index]}: {metrics[0]}}}`"
            raise self.source.error(
                f"found the measures {comma_list(metrics)}; choose one with {advice}"
            )

    def size(self, row: FileRow, index: int | None) -> int | None:
        """A number of dimensions, which may be written as "10D" or "D=10"."""
        if index is None or numbers.is_blank(cell := row.cells[index]):
            return None
        digits = cell.strip("dD=- ").removesuffix(".0")
        if not (digits.isdecimal() and len(digits) < 7 and int(digits)):
            raise self.source.error(f"found {shown(cell)} as the dimensions", row.line)
        return int(digits)

    def without_column(self, index: int) -> Self:
        rows = [FileRow(line, cells[:index] + cells[index + 1 :]) for line, cells in self.rows]
        return replace(self, header=self.header[:index] + self.header[index + 1 :], rows=rows)

    def filtered(self) -> Self:
        """The rows that the key `only` asks for."""
        table = self
        for key, wanted in (self.source.keys.only or {}).items():
            if key.lower() in COMMON_FILTERS:
                continue
            columns = [headings.bare(heading) for heading in table.header]
            if headings.bare(key) not in columns:
                allowed = [*COMMON_FILTERS, *filter(None, table.header)]
                raise self.source.error(f"only: {unknown_name('column', key, allowed)}")
            index = columns.index(headings.bare(key))
            present = list(dict.fromkeys(table.column(index)))
            for text in wanted:
                if folded(text) not in map(folded, present):
                    raise self.source.error(f"only: {unknown_name(key, text, present)}")
            kept = set(map(folded, wanted))
            if others := [text for text in present if folded(text) not in kept]:
                self.source.remark(f"rows whose {key} is {comma_list(others)} are left out")
            rows = [row for row in table.rows if folded(row.cells[index]) in kept]
            table = replace(table, rows=rows)
        return table


def table_of(found: Cells, source: Source) -> FileTable:
    separator = found.separator
    rows = [FileRow(line, _trimmed(cells)) for line, cells in found.rows if any(cells)]
    with_numbers = [row for row in rows if any(map(numbers.is_number, row.cells))]
    if not with_numbers:
        start = f"starts with {shown(' '.join(rows[0].cells))}" if rows else "is empty"
        raise source.error(f"found no numbers in a file that {start}")
    usual = Counter(len(row.cells) for row in with_numbers).most_common(1)[0][0]
    first = next(index for index, row in enumerate(rows) if _is_data(row, usual, separator))
    above = [row for row in rows[:first] if not (_is_note(row, usual) or _has_units(row))]
    header = above[-1].cells if above else []
    body = [row for row in rows[first:] if row.cells != header and not _is_note(row, usual)]
    used = {row.line for row in body + above[-1:]}
    if notes := [str(row.line) for row in rows if row.line not in used]:
        source.remark(f"text is left out on line {comma_list(notes)}")
    if header and separator == " " and len(header) == usual - 1:
        header = ["", *header]  # R leaves the names of its rows without a heading
    _check_widths(header, body, usual, separator, source)

    width = max(len(header), *(len(row.cells) for row in body))
    header, *cells = [c + [""] * (width - len(c)) for c in (header, *(row.cells for row in body))]
    filled = [i for i in range(width) if any(row[i] for row in cells)]
    # An empty column among others without headings must keep its place, which is its name.
    kept = filled if above else range(filled[0], width)
    if empty := [header[i] for i in range(width) if header[i] and i not in kept]:
        source.remark(f"nothing stands under {comma_list(empty)}")
    body = [
        FileRow(row.line, [full[i] for i in kept]) for row, full in zip(body, cells, strict=True)
    ]
    mark = _decimal_mark(body, separator)
    return FileTable(source, [header[i] for i in kept] if above else [], body, mark)


def _decimal_mark(body: list[FileRow], separator: str) -> str | None:
    """Columns of anything may stand beside the results, so only a comma speaks for commas.

    An address such as 192.168.100.101 would otherwise pass for grouped thousands.
    """
    cells = {cell for row in body for cell in row.cells if numbers.is_number(cell)}
    if separator != ";" and not any("," in cell for cell in cells):
        return "."
    return numbers.decimal_mark(cells, separator)


def _trimmed(cells: list[str]) -> list[str]:
    """On one line each, and without the empty cells at the end."""
    cells = [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(row: FileRow, usual: int, separator: str) -> bool:
    """Whether the row holds results. A title that spaces split up may have a year in it."""
    found = [numbers.is_number(cell) for cell in row.cells]
    is_title = separator == " " and len(found) != usual and not found[0]
    return any(found) and not is_title


def _is_note(row: FileRow, usual: int) -> bool:
    filled = [cell for cell in row.cells if cell]
    return usual > 1 and len(row.cells) < usual and len(filled) == 1 and _is_text(filled[0])


def _has_units(row: FileRow) -> bool:
    return all(numbers.is_blank(cell) or re.fullmatch(r"[(\[].*[)\]]", cell) for cell in row.cells)


def _is_text(cell: str) -> bool:
    """False if it is mostly digits, as a row of numbers with another separator would be."""
    return sum(map(str.isdigit, cell)) < len(cell) / 2


def _check_widths(
    header: list[str], body: list[FileRow], usual: int, separator: str, source: Source
) -> None:
    for line, cells in body:
        if separator == " " and len(cells) != (len(header) or usual):
            raise source.error(
                f"found {len(cells)} cells where {len(header) or usual} were expected. With spaces "
                "between cells, every row must be whole, and a heading must be one word",
                line,
            )
        if header and len(cells) > len(header):
            raise source.error(
                f"found {len(cells)} cells under a header of {len(header)}; give each column a "
                f"heading, and put double quotes around a cell that holds {shown(separator)}",
                line,
            )
