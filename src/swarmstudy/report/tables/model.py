"""A table as it is shown: in LaTeX, on the page, in Word or in Excel."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from swarmstudy.report.numbers import MISSING, number
from swarmstudy.report.symbols import WithSymbols

# What a test says of the reference against a rival. A plus or a minus sign, as is usual, would run
# into the exponent before it or the number after it.
BETTER, ALIKE, WORSE = "●", "≈", "○"


@dataclass(frozen=True)
class Cell:
    text: str
    numeric: bool = False
    bold: bool = False
    mark: str = ""  # of significance
    below: str = ""  # a second, quieter line
    aside: str = ""  # a third: the gap to a number printed alike, or the count of feasible runs
    # The numbers that `text` and `below` show, at full precision. An interval has two.
    values: tuple[float, ...] = field(default=(), compare=False)
    value_below: float = field(default=math.nan, compare=False)


Row = Sequence[Cell]


@dataclass(frozen=True)
class RowGroup:
    rows: Sequence[Row]
    heading: str = ""


@dataclass(frozen=True)
class Table:
    caption: str  # a short title, without a full stop
    header: Sequence[str]
    sections: Sequence[RowGroup]
    keys: int = 1  # leading columns that name a row, repeated if the table is split by width
    repeated: int | None = None  # one more column that each part has: the reference
    note: str = ""  # how to read it
    remarks: Sequence[str] = ()  # sentences on what it shows, which go before the note
    why_empty: str = "Nothing to show."
    below: str = ""  # what the numbers in the cells' second lines are, for a spreadsheet's headings

    @property
    def rows(self) -> list[Row]:
        return [row for section in self.sections for row in section.rows]

    @property
    def text_below(self) -> WithSymbols:
        """Return the remarks and the note as one paragraph, with quotes around what is typed."""
        remarks = (re.sub(r"`(differences: \w+)`", r"“\1”", remark) for remark in self.remarks)
        return WithSymbols.joined(" ", filter(None, [*remarks, self.note]))

    @property
    def numeric(self) -> list[bool]:
        """Whether each column holds numbers."""
        rows = self.rows
        return [any(row[column].numeric for row in rows) for column in range(len(self.header))]

    @property
    def marked(self) -> list[bool]:
        """Whether each column needs room for marks."""
        rows = self.rows
        return [any(row[column].mark for row in rows) for column in range(len(self.header))]

    def column_groups(self, fits: Callable[[list[int]], bool]) -> list[list[int]]:
        """Split the columns into the fewest even groups that fit, or else into the narrowest.

        Each group begins with the columns that name a row, and the reference's.
        """
        columns = range(len(self.header))
        kept = [index for index in columns if index < self.keys or index == self.repeated]
        rest = [index for index in columns if index not in kept]
        groups = [kept]
        for count in range(1, len(rest) + 1):
            size = math.ceil(len(rest) / count)
            groups = [kept + rest[start : start + size] for start in range(0, len(rest), size)]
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

    def only(self, heading: str) -> "Table":
        return replace(
            self, sections=[RowGroup(s.rows) for s in self.sections if s.heading == heading]
        )


@dataclass(frozen=True)
class Series:
    """Tables with different columns that share a file."""

    tables: Mapping[str, Table]  # by what their labels end in
    if_none: Table  # an empty one, which says why

    @property
    def rows(self) -> list[Row]:
        return [row for table in self.tables.values() for row in table.rows]


def numeral(value: float, written: Callable[[float], str] = number, bold: bool = False) -> Cell:
    return Cell(written(value), numeric=True, bold=bold, values=(value,))


def interval(low: float, high: float, written: Callable[[float], str] = number) -> Cell:
    known = written(low) != MISSING
    text = f"[{written(low)}, {written(high)}]" if known else MISSING
    return Cell(text, numeric=True, values=(low, high))
