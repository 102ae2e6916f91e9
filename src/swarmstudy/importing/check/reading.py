"""`TableReading`, which the checks of an imported table work on.

It combines the table's raw cells with what the reader made of them: the samples (each the runs of
one algorithm on one problem) and the record of used cells.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from swarmstudy.importing.formats.summaries.labels import parse_numeric_cell
from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table_finding import decimal_mark_of
from swarmstudy.importing.used_cells import CellAddress, UsedTable
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import Cells


class CheckedColumn(NamedTuple):
    """One column of a table that was read, without the rows that were left out."""

    number: int  # in the file, from 1
    heading: str
    role: str | None  # what it was used as, such as "problem" or "result"; None if it is unused
    lines: list[int]  # the line numbers of its rows

    @property
    def addresses(self) -> Iterator[CellAddress]:
        return (CellAddress(line, self.number) for line in self.lines)


class TableReading:
    """A file's cells, together with the way in which a reader interpreted them."""

    def __init__(self, samples: list[Sample], table: Cells, source: ResultsSource) -> None:
        self.samples, self.source, self.used_cells = samples, source, source.used_cells
        # The cells of each line. Rows that the reader realigned to its columns replace the file's.
        self.rows = dict(table.rows) | dict(source.used_cells.aligned_rows)
        self._separator = table.separator
        # By line, the numbers of the columns that hold a sample's results or statistics.
        self.result_columns_by_line: dict[int, set[int]] = defaultdict(set)
        for sample in samples:
            for line, column in sample.cells:
                self.result_columns_by_line[line].add(column)

    def text(self, address: CellAddress) -> str:
        """Return the cell's text with normalised whitespace, or "" if its row is too short."""
        cells = self.rows[address.line]
        return " ".join(cells[address.column - 1].split()) if address.column <= len(cells) else ""

    def number_text(self, address: CellAddress) -> str:
        """Return the cell's first number as it is written, or "" if it has none."""
        text = self.text(address)
        if numbers.is_number(text):
            return text
        printed = parse_numeric_cell(text)
        return (printed.number or printed.spread) if printed else ""

    def value(self, address: CellAddress) -> float:
        """Return the cell's first number, or NaN if it has none."""
        try:
            return numbers.cell_to_float(self.number_text(address), self._decimal_mark)
        except ValueError:
            return math.nan

    @cached_property
    def columns(self) -> list[CheckedColumn]:
        """Return the columns of all used tables, including any to the right of the header."""
        return [column for table in self.used_cells.tables for column in self._columns_of(table)]

    @cached_property
    def unused_columns(self) -> list[CheckedColumn]:
        """Return the columns that have content but no role."""
        return [
            column
            for column in self.columns
            if column.role is None and any(map(self.text, column.addresses))
        ]

    @cached_property
    def algorithm_columns(self) -> list[CheckedColumn]:
        """Return the columns of results whose heading names their algorithm."""
        if self.has_column_for("algorithm"):
            return []
        names = {sample.algorithm for sample in self.samples} - {"", self.source.algorithm}
        results = (column for column in self.columns if column.role == "result")
        return [column for column in results if any(name in column.heading for name in names)]

    @cached_property
    def problem_columns(self) -> list[CheckedColumn]:
        """Return the columns of results whose heading is the name of their problem."""
        names = {sample.problem for sample in self.samples} - {""}
        return [
            column for column in self.columns if column.role == "result" and column.heading in names
        ]

    def has_column_for(self, role: str) -> bool:
        return any(column.role == role for column in self.columns)

    def _columns_of(self, table: UsedTable) -> Iterator[CheckedColumn]:
        """Yield each column of one block of rows that was read under a header."""
        # Omit the lines that the reader left out, unless it still took a result from them.
        lines = [
            n
            for n in table.lines
            if n in self.result_columns_by_line or n not in self.used_cells.left_out_lines
        ]
        with_results = set().union(*(self.result_columns_by_line.get(line, ()) for line in lines))
        for number in range(1, max((len(self.rows[line]) for line in lines), default=0) + 1):
            role = table.roles.get(number, "result" if number in with_results else None)
            yield CheckedColumn(number, table.headings.get(number, ""), role, lines)

    @cached_property
    def _decimal_mark(self) -> str | None:
        addresses = (address for sample in self.samples for address in sample.cells)
        return decimal_mark_of(map(self.number_text, addresses), self._separator)
