"""The results in a table, each with its row, gathered by algorithm and problem."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.feasibility import says_infeasible
from swarmstudy.importing.table_runs.layout import Layout
from swarmstudy.study.runs import Floats
from swarmstudy.tabular import numbers
from swarmstudy.tabular.file import FileRow
from swarmstudy.text import limits
from swarmstudy.text.wording import comma_list


class SampleKey(NamedTuple):
    algorithm: str
    problem: str
    dimensions: int | None


class ResultCell(NamedTuple):
    row: FileRow
    column: int
    result: float


def cells_by_sample(table: FileTable, layout: Layout) -> dict[SampleKey, list[ResultCell]]:
    """NaN or Inf is a run that met no finite value. A blank is no run, unless it is infeasible."""
    _check_limit(table, layout)
    roles = layout.roles
    found: dict[SampleKey, list[ResultCell]] = defaultdict(list)
    blank: dict[SampleKey, list[int]] = defaultdict(list)
    gaps: list[int] = []
    for row in table.rows:
        are_blank = [numbers.is_blank(row.cells[column.position]) for column in layout.results]
        stays = any(are_blank) and says_infeasible(table, roles, row)
        if all(are_blank) and not stays:
            gaps.append(row.line)
            continue
        algorithm, problem = (table.name(row, roles.get(r)) for r in ("algorithm", "problem"))
        size = table.size(row, roles.get("dimensions"))
        for column, is_blank in zip(layout.results, are_blank, strict=True):
            key = SampleKey(
                column.algorithm or algorithm, column.problem or problem, column.dimensions or size
            )
            if is_blank and not stays:
                blank[key].append(row.line)
                continue
            # Blanks at the end only say that this one has fewer runs. Others are gaps.
            gaps += blank.pop(key, ())
            result = math.nan if is_blank else table.number(row, column.position)
            found[key].append(ResultCell(row, column.position, result))
    if gaps:
        what = "empty cells among the runs" if len(layout.results) > 1 else "rows without a result"
        lines = comma_list(str(line) for line in sorted(set(gaps)))
        table.source.doubt(f"{what} are left out (line {lines}); write NaN for a run that failed")
    return found


def _check_limit(table: FileTable, layout: Layout) -> None:
    """Without a clock, each result is a run, and they can be counted before any is read."""
    if layout.clock is None and len(table.rows) * len(layout.results) > limits.TRIALS:
        cells = (row.cells[column.position] for row in table.rows for column in layout.results)
        table.source.check_limit(sum(not numbers.is_blank(cell) for cell in cells))


def results_of(cells: list[ResultCell]) -> Floats:
    return np.array([cell.result for cell in cells])
