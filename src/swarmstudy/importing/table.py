"""A file's cells as a table, with a header and rows of equal length."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.ledger import CellAddress, UsedTable
from swarmstudy.importing.sample import SAMPLE_KEYS
from swarmstudy.importing.source import Source
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.text import limits
from swarmstudy.text.faults import StudyError, unknown_name
from swarmstudy.text.labels import folded
from swarmstudy.text.wording import comma_list, shown

Addition = Mapping[str, Any]  # keys to add to the entry
_ROWS_TO_JUDGE = 200
_HIGHER_IS_BETTER = ("hv", "hypervolume", "accuracy")


class UnclearError(StudyError):
    """A table has several readings. The user is shown those of the `additions` that work."""

    def __init__(self, reason: StudyError, *additions: Addition) -> None:
        super().__init__(str(reason))
        self.own_additions = additions  # those that answer this very reason
        self.additions: list[Addition] = list(additions)  # with any guesses, the likeliest first
        self.first_rows: Sequence[str] = ()


class NoRowsChosenError(StudyError):
    """The entry's `only` keeps no row of a table."""


@dataclass(frozen=True)
class FileTable:
    source: Source
    header: list[str]  # empty if there is none
    rows: list[FileRow]  # all equally long, and never none
    mark: str | None  # the decimal mark
    positions: tuple[int, ...] = ()  # of the columns in the file, from 1
    removed: Mapping[int, str] = field(default_factory=dict)  # the headings of other positions
    _spellings: dict[str, str] = field(default_factory=dict)

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def heading(self, index: int) -> str:
        return self.header[index] if self.header else ""

    def address(self, row: FileRow, index: int) -> CellAddress:
        return CellAddress(row.line, self.positions[index])

    def use(self, roles: Mapping[int, str]) -> None:
        """Record in the ledger that the rows are read, and what these columns are used as."""
        headings_by_position = {at: self.heading(index) for index, at in enumerate(self.positions)}
        self.source.ledger.tables.append(
            UsedTable(
                [row.line for row in self.rows],
                {**self.removed, **headings_by_position},
                {self.positions[index]: role for index, role in roles.items()},
            )
        )

    def reference_to(self, index: int) -> str | int:
        """How `columns` can name a column: by its heading, or else by its number."""
        heading = self.heading(index)
        is_usable = heading and not heading.isdecimal() and self.header.count(heading) == 1
        return heading if is_usable else self.positions[index]

    def unclear(self, reason: str, *additions: Addition, line: int | None = None) -> UnclearError:
        return UnclearError(self.source.error(reason, line), *additions)

    def columns_for(self, role: str) -> list[int]:
        found = [i for i, heading in enumerate(self.header) if headings.role_of(heading) == role]
        return [index for index in found if not self._has_results_despite_heading(index, role)]

    def _has_results_despite_heading(self, index: int, role: str) -> bool:
        """Return whether the column is an algorithm's, such as RUN with its real numbers."""
        if self.source.is_chosen(self.header[index]):
            return True
        heading = self.header[index]
        if role not in ("run", "dimensions") or not (heading.isupper() and len(heading) <= 3):
            return False
        cells = [cell for cell in self.column(index)[:_ROWS_TO_JUDGE] if numbers.is_number(cell)]
        are_zero = len(cells) > 1 and not any(cell.strip("0.,") for cell in cells)
        return are_zero or not all(map(numbers.is_written_whole, cells))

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
        if self.mark == "." and not any(numbers.NOT_PLAIN.search("".join(row)) for row in cells):
            with suppress(ValueError):  # the slow way then says where the fault is
                found = np.array(cells, dtype=float)
                return np.where(np.isfinite(found), found, np.nan)
        return np.array([[self.number(row, index) for index in columns] for row in self.rows])

    def costs(self, rows: Iterable[FileRow], index: int) -> Floats:
        """From a column of evaluations, iterations or seconds. A blank is NaN."""
        found = []
        for row in rows:
            text = row.cells[index]
            found.append(np.nan if numbers.is_blank(text) else self.number(row, index))
            if found[-1] < 0 or found[-1] > limits.BUDGET:
                message = f"found {text} under {self.shown(index)}"
                raise self.source.error(f"{message}; allowed: 0 to {limits.BUDGET:.0e}", row.line)
        return np.array(found)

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
        removed = {**self.removed, self.positions[index]: self.heading(index)}
        return replace(self, header=header, rows=rows, positions=positions, removed=removed)

    def filtered(self) -> Self:
        """The rows that `only` asks for by headings. Its other keys choose among the samples."""
        table = self
        for key, wanted in (self.source.keys.only or {}).items():
            if key.lower() in SAMPLE_KEYS:
                continue
            columns = [headings.bare(heading) for heading in table.header]
            if headings.bare(key) not in columns:
                allowed = [*SAMPLE_KEYS, *filter(None, table.header)]
                raise self.source.error(f"only: {unknown_name('column', key, allowed)}")
            index = columns.index(headings.bare(key))
            present = list(dict.fromkeys(table.column(index)))
            for text in wanted:
                if folded(text) not in map(folded, present):
                    reason = self.source.error(f"only: {unknown_name(key, text, present)}")
                    is_empty = set(map(folded, wanted)).isdisjoint(map(folded, present))
                    raise NoRowsChosenError(str(reason)) if is_empty else reason
            kept = set(map(folded, wanted))
            if others := [text for text in present if folded(text) not in kept]:
                self.source.leave_out(
                    (row.line for row in table.rows if folded(row.cells[index]) not in kept),
                    f"rows whose {key} is {comma_list(others)} are left out",
                )
            rows = [row for row in table.rows if folded(row.cells[index]) in kept]
            table = replace(table, rows=rows)
        return table
