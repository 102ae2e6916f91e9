"""A file's cells as a table: with its header found, and without titles, notes and empty columns."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.source import Source
from swarmstudy.importing.unclear import Addition, UnclearError
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import Cells, FileRow
from swarmstudy.text.faults import unknown_name
from swarmstudy.text.labels import folded
from swarmstudy.text.wording import comma_list, shown

# Keys of `only` that every format has. Any other is the heading of a column.
COMMON_FILTERS = ("algorithm", "problem", "dimensions")
_HIGHER_IS_BETTER = ("hv", "hypervolume", "accuracy")
_NOT_PLAIN = re.compile(r"[^-+.0-9eE]")


@dataclass(frozen=True)
class FileTable:
    source: Source
    header: list[str]  # empty if there is none
    rows: list[FileRow]  # all equally long, and never none
    mark: str | None  # the decimal mark
    positions: tuple[int, ...] = ()  # of the columns in the file, from 1
    _spellings: dict[str, str] = field(default_factory=dict)

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def heading(self, index: int) -> str:
        return self.header[index] if self.header else ""

    def reference_to(self, index: int) -> str | int:
        """How `columns` can name a column: by its heading, or else by its number."""
        heading = self.heading(index)
        is_usable = heading and not heading.isdecimal() and self.header.count(heading) == 1
        return heading if is_usable else self.positions[index]

    def unclear(self, reason: str, *additions: Addition, line: int | None = None) -> UnclearError:
        return UnclearError(self.source.error(reason, line), *additions)

    def columns_for(self, role: str) -> list[int]:
        return [i for i, heading in enumerate(self.header) if headings.role_of(heading) == role]

    def column_for(self, role: str) -> int | None:
        found = self.columns_for(role)
        if len(found) > 1:
            names = " and ".join(shown(self.header[index]) for index in found)
            raise self.unclear(f"the columns {names} may each give the {role}")
        return found[0] if found else None

    def number(self, row: FileRow, index: int) -> float:
        try:
            return numbers.number(row.cells[index], self.mark)
        except ValueError as error:
            raise self.source.error(f"column {self.shown(index)}: {error}", row.line) from None

    def matrix(self, columns: Sequence[int]) -> Floats:
        """The numbers in these columns, as [row, column]."""
        cells = [[row.cells[index] for index in columns] for row in self.rows]
        if self.mark == "." and not any(_NOT_PLAIN.search("".join(row)) for row in cells):
            with suppress(ValueError):  # the slow way then says where the fault is
                found = np.array(cells, dtype=float)
                return np.where(np.isfinite(found), found, np.nan)
        return np.array([[self.number(row, index) for index in columns] for row in self.rows])

    def shown(self, index: int) -> str:
        """A column, by its heading or else by its number."""
        return shown(self.heading(index) or self.positions[index])

    def name(self, row: FileRow, index: int | None) -> str:
        """Of an algorithm or problem, as it was first spelled. Empty if there is no such column."""
        if index is None:
            return ""
        if not (cell := row.cells[index]):
            message = f"found nothing in column {self.shown(index)}; fill in every row"
            raise self.source.error(message, row.line)
        return self._spellings.setdefault(folded(cell), cell)

    def check_one_metric(self) -> None:
        index = self.column_for("metric")
        if index is not None and len(metrics := [*dict.fromkeys(self.column(index))]) > 1:
            advice = f"`only: {{{self.header[index]}: {metrics[0]}}}`"
            raise self.source.error(
                f"found the measures {comma_list(metrics)}; choose one with {advice}"
            )
        is_higher_better = index is not None and headings.bare(metrics[0]) in _HIGHER_IS_BETTER
        if is_higher_better and not self.source.may_maximise and self.source.keys.maximize is None:
            self.source.doubt(
                f"{metrics[0]} is minimised; if higher is better, add `maximize: true`"
            )

    def size(self, row: FileRow, index: int | None) -> int | None:
        """A number of dimensions, which may be written as "10D" or "D=10"."""
        if index is None or numbers.is_blank(cell := row.cells[index]):
            return None
        digits = cell.strip("dD=- ").removesuffix(".0")
        if not (digits.isdecimal() and len(digits) < 7 and int(digits)):
            raise self.source.error(f"found {shown(cell)} as the dimensions", row.line)
        return int(digits)

    def run_numbers(self, rows: list[FileRow], columns: list[int]) -> tuple[int, ...]:
        """From the last of the `columns` that tell a run, if they are whole and all differ."""
        ids = [row.cells[columns[-1]] for row in rows] if columns else []
        are_numbers = all(each.isdecimal() and len(each) < 19 for each in ids)
        return tuple(map(int, ids)) if are_numbers and len({*ids}) == len(ids) else ()

    def with_column(self, cells: list[str]) -> Self:
        """One more at the end, for names that the file does not have in a column."""
        rows = [
            FileRow(line, [*old, new]) for (line, old), new in zip(self.rows, cells, strict=True)
        ]
        return replace(self, header=[*self.header, ""], rows=rows, positions=(*self.positions, 0))

    def without_column(self, index: int) -> Self:
        rows = [FileRow(line, cells[:index] + cells[index + 1 :]) for line, cells in self.rows]
        header = self.header[:index] + self.header[index + 1 :]
        positions = self.positions[:index] + self.positions[index + 1 :]
        return replace(self, header=header, rows=rows, positions=positions)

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
    rows = [FileRow(line, trimmed(cells)) for line, cells in found.rows if any(cells)]
    with_numbers = [row for row in rows if any(map(numbers.is_number, row.cells))]
    if not with_numbers:
        start = f"starts with {shown(' '.join(rows[0].cells))}" if rows else "is empty"
        raise source.error(
            f"found no numbers in a file that {start}. Each needs a cell of its own, as in a "
            "table with a row for each run, headed algorithm, problem, run, result"
        )
    usual = Counter(len(row.cells) for row in with_numbers).most_common(1)[0][0]
    first = next(index for index, row in enumerate(rows) if _is_data(row, usual, separator))
    above = [row for row in rows[:first] if not (_is_note(row, usual) or _has_units(row))]
    header = above[-1].cells if above else []
    body = [row for row in rows[first:] if row.cells != header and not _is_note(row, usual)]
    used = {row.line for row in body + above[-1:]}
    if len(above) > 1 and _goes_on_below(above[-2].cells, header):
        header = [" ".join(pair).strip() for pair in zip(above[-2].cells, header, strict=True)]
        used.add(above[-2].line)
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
    mark = decimal_mark_of((cell for row in body for cell in row.cells), separator)
    header = [header[i] for i in kept] if above else []
    return FileTable(source, header, body, mark, tuple(index + 1 for index in kept))


def decimal_mark_of(texts: Iterable[str], separator: str) -> str | None:
    """Columns of anything may stand beside the results, so only a comma speaks for commas.

    An address such as 192.168.100.101 would otherwise pass for grouped thousands.
    """
    cells = set(texts)
    if separator != ";" and not any("," in cell and numbers.is_number(cell) for cell in cells):
        return "."
    return numbers.decimal_mark(filter(numbers.is_number, cells), separator)


def trimmed(cells: list[str]) -> list[str]:
    """On one line each, and without the empty cells at the end."""
    if _NOT_PLAIN.search("".join(cells)):
        cells = [" ".join(unicodedata.normalize("NFC", cell).split()) for cell in cells]
    cells = list(cells)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_data(row: FileRow, usual: int, separator: str) -> bool:
    """Whether the row holds results. A title that spaces split up may have a year in it."""
    is_title = separator == " " and len(row.cells) != usual and not numbers.is_number(row.cells[0])
    return not is_title and any(map(numbers.is_number, row.cells))


def _is_note(row: FileRow, usual: int) -> bool:
    filled = [cell for cell in row.cells if cell] if len(row.cells) < usual else []
    return len(filled) == 1 and _is_text(filled[0])


def _goes_on_below(upper: list[str], header: list[str]) -> bool:
    """As "average" does over "fitness", which alone would be taken for each run's result."""
    is_whole = len(upper) == len(header) > 1 and all(upper)
    return is_whole and any(headings.bare(text) in headings.STATISTIC_OF for text in upper)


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
                "between cells, every row must be whole, and a heading must be one word. If "
                f"{shown(' '.join(cells))} is a note, take it out",
                line,
            )
        if header and len(cells) > len(header):
            raise source.error(
                f"found {len(cells)} cells under a header of {len(header)}; give each column a "
                f"heading, and put double quotes around a cell that holds {shown(separator)}",
                line,
            )
