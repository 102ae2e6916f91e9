"""The record of which cells of a file a format's reader used, and which rows it left out.

The reader fills in a `UsedCells`. `importing.check` then compares it with the file, to make sure
that no number was dropped without a reason.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from swarmstudy.tabular.file import FileRow


class CellAddress(NamedTuple):
    """The position of a cell in a file."""

    line: int
    column: int  # counted from 1


class UsedTable(NamedTuple):
    """A block of rows that were read under one header."""

    lines: Sequence[int]
    headings: Mapping[int, str]  # by column number
    # By column number, what a column was used as, such as "problem", "run" or "progress". Columns
    # of final results are not listed: such a cell counts as used only if it is in `Sample.cells`.
    roles: Mapping[int, str]


@dataclass
class UsedCells:
    """The parts of one file or sheet that a reader used or skipped."""

    tables: list[UsedTable] = field(default_factory=list)
    left_out_lines: set[int] = field(default_factory=set)  # skipped, with a reason for the user
    # Lines skipped only because of a label such as "Mean". The check makes sure that their numbers
    # are not an algorithm's results.
    lines_left_out_for_label: set[int] = field(default_factory=set)
    # For space-separated text: the rows after the reader has assigned their cells to columns. The
    # check uses these in place of the file's rows.
    aligned_rows: list[FileRow] = field(default_factory=list)
