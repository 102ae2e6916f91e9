"""A file that holds a table, and its rows as they stand in it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from swarmstudy.text.faults import StudyError


class FileRow(NamedTuple):
    line: int
    cells: list[str]


class Cells(NamedTuple):
    """All rows of a text file or of a workbook's sheet, with any titles and notes."""

    rows: list[FileRow]
    separator: str  # a tab for a sheet
    unsaved: tuple[str, ...] = ()  # the cells, such as "B3", whose formula has no saved result


@dataclass(frozen=True)
class TableFile:
    path: Path
    name: str  # as shown to the user
    row_noun: str = field(default="line", kw_only=True)  # what a row's number counts

    def error(self, message: str, line: int | None = None) -> StudyError:
        place = f"{self.name}, {self.row_noun} {line}" if line else self.name
        return StudyError(f"{place}: {message}")
