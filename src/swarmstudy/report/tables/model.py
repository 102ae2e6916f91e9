"""A table as it is shown, whether in LaTeX or on the page."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from swarmstudy.report.numbers import MISSING, number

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

    @property
    def rows(self) -> list[Row]:
        return [row for section in self.sections for row in section.rows]

    @property
    def text_below(self) -> str:
        """Return the remarks and the note as one paragraph."""
        return " ".join([*self.remarks, self.note]).strip()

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

    def is_in_every_part(self, column: int) -> bool:
        """If the table is split by width."""
        return column < self.keys or column == self.repeated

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
    return Cell(written(value), numeric=True, bold=bold)


def interval(low: float, high: float, written: Callable[[float], str] = number) -> Cell:
    known = written(low) != MISSING
    return Cell(f"[{written(low)}, {written(high)}]" if known else MISSING, numeric=True)
