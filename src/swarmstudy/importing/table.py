"""`FileTable`, the header and rows of an imported table, and the errors raised when reading one.

The readers in `formats/` use it to find columns by role (what a column holds, such as "problem" or
"run") and to parse cells. "The entry" is the item in the study file that names the file.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from swarmstudy.importing import headings
from swarmstudy.importing.sample import SAMPLE_KEYS
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.used_cells import CellAddress, UsedTable
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.text import limits
from swarmstudy.text.faults import StudyError, unknown_name_message
from swarmstudy.text.labels import normalise_label
from swarmstudy.text.wording import comma_list, format_input

SuggestedKeys = Mapping[str, Any]  # keys to suggest for the entry, such as {"runs": "rows"}
_MAX_ROWS_TO_INSPECT = 200  # when guessing what a column holds
_HIGHER_IS_BETTER = ("hv", "hypervolume", "accuracy")  # normalised names of metrics


class UnclearError(StudyError):
    """The table can be read in more than one way.

    Each suggestion is a set of keys to add to the entry. `importing.advice` tries the suggestions,
    and shows the user those that make the table readable.
    """

    def __init__(self, reason: StudyError, *suggestions: SuggestedKeys) -> None:
        super().__init__(str(reason))
        self.direct_suggestions = suggestions  # the suggestions that address this reason directly
        # All suggestions, the likeliest first. `importing.advice` appends its own guesses.
        self.suggestions: list[SuggestedKeys] = list(suggestions)
        self.first_rows: Sequence[str] = ()  # the start of the table, to quote in the message


class NoRowsChosenError(StudyError):
    """The entry's `only` filter matches no row of a table."""


@dataclass(frozen=True)
class FileTable:
    """A rectangular table of text cells. Methods refer to a column by its index, from 0."""

    source: ResultsSource
    header: list[str]  # empty if there is none
    rows: list[FileRow]  # at least one, and all of the same length
    decimal_mark: str | None  # "." or ",", or None if the numbers do not settle it
    positions: tuple[int, ...] = ()  # each column's number in the file, counted from 1
    # The headings of the columns that `without_column` removed, by their number in the file.
    removed_headings: Mapping[int, str] = field(default_factory=dict)
    _spellings: dict[str, str] = field(default_factory=dict)  # first spellings seen by `name_at`

    @property
    def width(self) -> int:
        return len(self.rows[0].cells)

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]

    def heading(self, index: int) -> str:
        return self.header[index] if self.header else ""

    def address(self, row: FileRow, index: int) -> CellAddress:
        """Return the position in the file of the row's cell in this column."""
        return CellAddress(row.line, self.positions[index])

    def record_use(self, roles: Mapping[int, str]) -> None:
        """Record that all rows were read, and the role of each column index in `roles`.

        `importing.check` later verifies this record against the file.
        """
        headings_by_position = {
            position: self.heading(index) for index, position in enumerate(self.positions)
        }
        self.source.used_cells.tables.append(
            UsedTable(
                [row.line for row in self.rows],
                {**self.removed_headings, **headings_by_position},
                {self.positions[index]: role for index, role in roles.items()},
            )
        )

    def reference_to(self, index: int) -> str | int:
        """Return how the entry's `columns` can name this column: by heading, or else by number."""
        heading = self.heading(index)
        is_usable = heading and not heading.isdecimal() and self.header.count(heading) == 1
        return heading if is_usable else self.positions[index]

    def unclear_error(
        self, reason: str, *suggestions: SuggestedKeys, line: int | None = None
    ) -> UnclearError:
        """Return an `UnclearError` about this file, with suggested keys for the entry."""
        return UnclearError(self.source.error(reason, line), *suggestions)

    def columns_for(self, role: str) -> list[int]:
        """Return the indexes of the columns whose heading indicates this role."""
        indexes = [i for i, heading in enumerate(self.header) if headings.role_of(heading) == role]
        return [index for index in indexes if not self._has_results_despite_heading(index, role)]

    def _has_results_despite_heading(self, index: int, role: str) -> bool:
        """Return whether a column whose heading suggests `role` holds an algorithm's results.

        For example, RUN is also the name of an optimiser. The result is True if the heading is
        listed as an algorithm. For the roles "run" and "dimensions", it is also True if the heading
        is short and in capitals, and the numbers below it are all zero or are not all integers.
        """
        if self.source.is_listed_algorithm(self.header[index]):
            return True
        heading = self.header[index]
        if role not in ("run", "dimensions") or not (heading.isupper() and len(heading) <= 3):
            return False
        cells = [
            cell for cell in self.column(index)[:_MAX_ROWS_TO_INSPECT] if numbers.is_number(cell)
        ]
        are_zero = len(cells) > 1 and not any(cell.strip("0.,") for cell in cells)
        return are_zero or not all(map(numbers.is_written_whole, cells))

    def column_for(self, role: str) -> int | None:
        """Return the index of the column with this role, or None. Raise UnclearError if several."""
        indexes = self.columns_for(role)
        if len(indexes) > 1:
            names = " and ".join(format_input(self.header[index]) for index in indexes)
            raise self.unclear_error(f"the columns {names} may each give the {role}")
        return indexes[0] if indexes else None

    def number_at(self, row: FileRow, index: int) -> float:
        """Return the cell as a number (NaN if not finite). Raise StudyError if it is text."""
        try:
            return numbers.cell_to_float(row.cells[index], self.decimal_mark)
        except ValueError as error:
            raise self.source.error(
                f"column {self.column_label(index)}: {error}", row.line
            ) from None

    def matrix(self, columns: Sequence[int]) -> Floats:
        """Return the numbers in these columns as [row, column], with NaN for any not finite."""
        cells = [[row.cells[index] for index in columns] for row in self.rows]
        # Fast path: NumPy converts all the cells at once if they are written as plain numbers.
        if self.decimal_mark == "." and not any(
            numbers.NOT_PLAIN_CHARACTER.search("".join(row)) for row in cells
        ):
            with suppress(ValueError):  # the slow path below then reports the bad cell
                values = np.array(cells, dtype=float)
                return np.where(np.isfinite(values), values, np.nan)
        return np.array([[self.number_at(row, index) for index in columns] for row in self.rows])

    def costs(self, rows: Iterable[FileRow], index: int) -> Floats:
        """Return the rows' numbers in a column of evaluations, iterations or seconds.

        A blank cell gives NaN. Raise StudyError if a number is negative or too large.
        """
        values = []
        for row in rows:
            text = row.cells[index]
            values.append(np.nan if numbers.is_blank(text) else self.number_at(row, index))
            if values[-1] < 0 or values[-1] > limits.BUDGET:
                message = f"found {text} under {self.column_label(index)}"
                raise self.source.error(f"{message}; allowed: 0 to {limits.BUDGET:.0e}", row.line)
        return np.array(values)

    def column_label(self, index: int) -> str:
        """Return the column's quoted heading, or else its number, for use in a message."""
        return format_input(self.heading(index) or self.positions[index])

    def name_at(self, row: FileRow, index: int | None) -> str:
        """Return the algorithm's or problem's name in this cell, or "" if `index` is None.

        Names that differ only in case or spacing get the spelling that was seen first. Raise
        StudyError if the cell is empty.
        """
        if index is None:
            return ""
        if not (cell := row.cells[index]):
            message = f"found nothing in column {self.column_label(index)}; fill in every row"
            raise self.source.error(message, row.line)
        return self._spellings.setdefault(normalise_label(cell), cell)

    def check_one_metric(self) -> None:
        """Raise StudyError if a column such as "metric" names more than one metric.

        Add a warning to the report if higher is usually better for the metric, but the study
        minimises and the entry does not set `maximize`.
        """
        index = self.column_for("metric")
        if index is not None and len(metrics := [*dict.fromkeys(self.column(index))]) > 1:
            advice = f"`only: {{{self.header[index]}: {metrics[0]}}}`"
            raise self.source.error(
                f"found the measures {comma_list(metrics)}; choose one with {advice}"
            )
        is_higher_better = (
            index is not None and headings.normalised(metrics[0]) in _HIGHER_IS_BETTER
        )
        if is_higher_better and not self.source.may_maximise and self.source.keys.maximize is None:
            self.source.add_caution(
                f"{metrics[0]} is minimised; if higher is better, add `maximize: true`"
            )

    def dimensions_at(self, row: FileRow, index: int | None) -> int | None:
        """Return the number of dimensions in a cell such as "10", "10D" or "D=10".

        Return None if the cell is blank or `index` is None. Raise StudyError unless the number is
        an integer from 1 to 999,999.
        """
        if index is None or numbers.is_blank(cell := row.cells[index]):
            return None
        digits = cell.strip("dD=- ").removesuffix(".0")
        if not (digits.isdecimal() and len(digits) < 7 and int(digits)):
            raise self.source.error(
                f"found {format_input(cell)} as the number of dimensions; allowed: a whole number, "
                "at least 1",
                row.line,
            )
        return int(digits)

    def run_numbers(self, rows: list[FileRow], columns: list[int]) -> tuple[int, ...]:
        """Return each row's run number, from the last of the `columns` that identify a run.

        Return () unless the cells are distinct non-negative integers, short enough for 64 bits.
        """
        ids = [row.cells[columns[-1]] for row in rows] if columns else []
        are_numbers = all(text.isdecimal() and len(text) < 19 for text in ids)
        return tuple(map(int, ids)) if are_numbers and len({*ids}) == len(ids) else ()

    def with_column(self, cells: list[str]) -> Self:
        """Return a copy with these cells as an extra last column.

        The column is not in the file, so its heading is "" and its number in `positions` is 0.
        """
        rows = [
            FileRow(line, [*old, new]) for (line, old), new in zip(self.rows, cells, strict=True)
        ]
        return replace(self, header=[*self.header, ""], rows=rows, positions=(*self.positions, 0))

    def without_column(self, index: int) -> Self:
        rows = [FileRow(line, cells[:index] + cells[index + 1 :]) for line, cells in self.rows]
        header = self.header[:index] + self.header[index + 1 :]
        positions = self.positions[:index] + self.positions[index + 1 :]
        removed = {**self.removed_headings, self.positions[index]: self.heading(index)}
        return replace(
            self, header=header, rows=rows, positions=positions, removed_headings=removed
        )

    def filtered_by_only(self) -> Self:
        """Return a copy with only the rows that pass the entry's `only` filter.

        This applies the filter's keys that are column headings, as in `only: {noise: low}`, and
        records the dropped rows in `source`. The keys "algorithm", "problem" and "dimensions" are
        left to the caller. Raise StudyError if the filter names a column or a value that the table
        lacks. The error is a NoRowsChosenError if a column has none of the wanted values.
        """
        table = self
        for key, wanted in (self.source.keys.only or {}).items():
            if key.lower() in SAMPLE_KEYS:
                continue
            normalised_headings = [headings.normalised(heading) for heading in table.header]
            if headings.normalised(key) not in normalised_headings:
                allowed = [*SAMPLE_KEYS, *filter(None, table.header)]
                raise self.source.error(f"only: {unknown_name_message('column', key, allowed)}")
            index = normalised_headings.index(headings.normalised(key))
            present = list(dict.fromkeys(table.column(index)))
            for text in wanted:
                if normalise_label(text) not in map(normalise_label, present):
                    reason = self.source.error(f"only: {unknown_name_message(key, text, present)}")
                    none_match = set(map(normalise_label, wanted)).isdisjoint(
                        map(normalise_label, present)
                    )
                    raise NoRowsChosenError(str(reason)) if none_match else reason
            accepted = set(map(normalise_label, wanted))
            if others := [text for text in present if normalise_label(text) not in accepted]:
                self.source.leave_out(
                    (
                        row.line
                        for row in table.rows
                        if normalise_label(row.cells[index]) not in accepted
                    ),
                    f"rows whose {key} is {comma_list(others)} are left out",
                )
            rows = [row for row in table.rows if normalise_label(row.cells[index]) in accepted]
            table = replace(table, rows=rows)
        return table
