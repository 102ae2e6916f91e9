"""A reader's record of which cells it used and which rows it left out, for the check to verify."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from swarmstudy.tabular.file import FileRow


class CellAddress(NamedTuple):
    line: int
    column: int  # from 1


class UsedTable(NamedTuple):
    """Rows that were read under one header. Columns go by their number in the file."""

    lines: Sequence[int]
    headings: Mapping[int, str]
    # What the columns beside the results were used as, such as "problem", "run" or "progress".
    # A result counts as used only if a sample names its cell.
    roles: Mapping[int, str]


@dataclass
class Ledger:
    tables: list[UsedTable] = field(default_factory=list)
    left_out: set[int] = field(default_factory=set)  # the lines for which a reason is shown
    left_out_for_label: set[int] = field(default_factory=set)  # such as "Mean"; these are verified
    # In text with spaces between cells, a row's columns are known only once it is aligned.
    aligned_rows: list[FileRow] = field(default_factory=list)
