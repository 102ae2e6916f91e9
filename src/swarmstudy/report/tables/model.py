"""The format-independent model of a report's table, rendered as LaTeX, HTML, Word or Excel."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from swarmstudy.report.numbers import MISSING, format_number
from swarmstudy.report.symbols import TextWithSymbols

# Significance marks: whether the reference algorithm (against which the others are tested) is
# better or worse than another. The usual plus and minus signs could be misread as part of the
# exponent before them or the number after them.
BETTER, ALIKE, WORSE = "●", "≈", "○"


@dataclass(frozen=True)
class Cell:
    """The text and formatting of one cell."""

    text: str
    numeric: bool = False
    bold: bool = False
    mark: str = ""  # a significance mark, shown after the text
    below: str = ""  # a second line in smaller type, such as a standard deviation
    # A third line: a count of runs, or the difference from a better result that prints the same.
    aside: str = ""
    # At full precision, the numbers that `text` shows (two for an interval), and that in `below`.
    values: tuple[float, ...] = field(default=(), compare=False)
    value_below: float = field(default=math.nan, compare=False)


Row = Sequence[Cell]


@dataclass(frozen=True)
class RowGroup:
    """A section of a table: consecutive rows under an optional heading."""

    rows: Sequence[Row]
    heading: str = ""


@dataclass(frozen=True)
class Table:
    """A table with its caption and notes."""

    caption: str  # a short title, without a full stop
    header: Sequence[str]
    sections: Sequence[RowGroup]
    key_columns: int = 1  # how many leading columns identify a row; repeated in a split table
    repeated_column: int | None = None  # the reference algorithm's column, which is repeated too
    note: str = ""  # how to read the table
    remarks: Sequence[str] = ()  # sentences on what the table shows, which go before the note
    why_empty: str = "Nothing to show."  # printed instead of a table without rows
    second_line_name: str = ""  # what `Cell.below` holds, such as "SD"; for spreadsheet headings

    @property
    def rows(self) -> list[Row]:
        return [row for section in self.sections for row in section.rows]

    @property
    def text_below(self) -> TextWithSymbols:
        """Return the remarks and the note as one paragraph.

        A remark's mention of the option `differences: ...` gets quotes in place of its backticks.
        """
        remarks = (re.sub(r"`(differences: \w+)`", r"“\1”", remark) for remark in self.remarks)
        return TextWithSymbols.joined(" ", filter(None, [*remarks, self.note]))

    @property
    def numeric(self) -> list[bool]:
        """Return for each column whether it holds numbers."""
        rows = self.rows
        return [any(row[column].numeric for row in rows) for column in range(len(self.header))]

    @property
    def marked(self) -> list[bool]:
        """Return for each column whether any of its cells has a significance mark."""
        rows = self.rows
        return [any(row[column].mark for row in rows) for column in range(len(self.header))]

    def column_groups(self, fits: Callable[[list[int]], bool]) -> list[list[int]]:
        """Split the column indices into the fewest groups of similar size that each satisfy `fits`.

        Each group begins with the key columns and the repeated column. If no split fits, each group
        has just one column besides those.
        """
        columns = range(len(self.header))
        repeated = [
            index for index in columns if index < self.key_columns or index == self.repeated_column
        ]
        rest = [index for index in columns if index not in repeated]
        groups = [repeated]
        for group_count in range(1, len(rest) + 1):
            group_size = math.ceil(len(rest) / group_count)
            groups = [
                repeated + rest[start : start + group_size]
                for start in range(0, len(rest), group_size)
            ]
            if all(map(fits, groups)):
                break
        return groups

    def with_columns(self, columns: Sequence[int]) -> "Table":
        """Return a table that has only these columns."""
        sections = [
            replace(section, rows=[[row[index] for index in columns] for row in section.rows])
            for section in self.sections
        ]
        return replace(self, header=[self.header[index] for index in columns], sections=sections)

    def select_section(self, heading: str) -> "Table":
        """Return a table of only the sections that have this heading, with the heading removed."""
        return replace(
            self,
            sections=[
                RowGroup(section.rows) for section in self.sections if section.heading == heading
            ],
        )


@dataclass(frozen=True)
class TableSeries:
    """Several tables with different columns that are written to one file."""

    tables: Mapping[str, Table]  # by the suffix of each table's LaTeX label
    placeholder: Table  # a table without rows, shown if there are no tables

    @property
    def rows(self) -> list[Row]:
        return [row for table in self.tables.values() for row in table.rows]


def number_cell(
    value: float, formatter: Callable[[float], str] = format_number, bold: bool = False
) -> Cell:
    """Return a cell that shows the number as `formatter` writes it."""
    return Cell(formatter(value), numeric=True, bold=bold, values=(value,))


def interval_cell(
    low: float, high: float, formatter: Callable[[float], str] = format_number
) -> Cell:
    """Return a cell that shows "[low, high]", or a dash if the interval is unknown."""
    is_known = formatter(low) != MISSING
    text = f"[{formatter(low)}, {formatter(high)}]" if is_known else MISSING
    return Cell(text, numeric=True, values=(low, high))
