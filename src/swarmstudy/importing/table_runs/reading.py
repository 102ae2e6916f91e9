"""Read the runs in a table, once its layout is settled."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import Source
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.grouping import (
    ResultCell,
    Run,
    SampleKey,
    cells_by_sample,
    grouped_into_runs,
    results_of,
    violation_in,
)
from swarmstudy.importing.table_runs.layout import COSTS, FEASIBILITY, Layout
from swarmstudy.study.runs import Floats
from swarmstudy.tabular.rounding import Rounding, rounding_of


def read_runs(table: FileTable, layout: Layout) -> list[Sample]:
    cells = cells_by_sample(table, layout)
    samples = grouped_into_runs(table, layout, cells)
    _record_use(table, layout, any(len(run) > 1 for runs in samples.values() for run in runs))
    by_algorithm: dict[str, list[ResultCell]] = defaultdict(list)
    for key, each in cells.items():
        by_algorithm[key.algorithm] += each
    roundings = {name: _roundings(table, layout, each) for name, each in by_algorithm.items()}
    return [
        _sample(table, layout, key, runs, roundings[key.algorithm]) for key, runs in samples.items()
    ]


def _record_use(table: FileTable, layout: Layout, has_progress: bool) -> None:
    roles = dict.fromkeys(layout.labels, "label") | dict.fromkeys(layout.run, "run")
    roles |= {index: role for role, index in layout.roles.items()}
    if has_progress and layout.clock is not None:
        progress = [layout.clock, *(column.position for column in layout.results)]
        roles |= dict.fromkeys(progress, "progress")
    table.use(roles)


def _roundings(table: FileTable, layout: Layout, cells: list[ResultCell]) -> dict[str, Rounding]:
    found = {"rounding": rounding_of((cell.row.cells[cell.column] for cell in cells), table.mark)}
    if (index := layout.roles.get("violation")) is not None:
        violations = (cell.row.cells[index] for cell in cells)
        found["violation_rounding"] = rounding_of(violations, table.mark)
    return found


def _sample(
    table: FileTable,
    layout: Layout,
    key: SampleKey,
    runs: list[Run],
    roundings: dict[str, Rounding],
) -> Sample:
    last, roles = [run[-1] for run in runs], layout.roles
    facts: dict[str, Any] = key._asdict() | roundings
    facts["cells"] = tuple(table.address(cell.row, cell.column) for cell in last)
    rows = [cell.row for cell in last]
    if seeds := table.run_numbers(rows, layout.run):
        facts["seeds"] = seeds
    facts |= {cost: table.costs(rows, roles[cost]) for cost in COSTS if cost in roles}
    if not roles.keys().isdisjoint(FEASIBILITY):
        facts["violation"] = np.array([violation_in(table, roles, row) for row in rows])
    if any(len(run) > 1 for run in runs):
        check_direction(table, map(results_of, runs), key.problem)
        facts |= _curves(table, layout, runs, key.dimensions)
    return table.source.sample(results_of(last), holds=layout.holds, **facts)


def _curves(table: FileTable, layout: Layout, runs: list[Run], size: int | None) -> dict[str, Any]:
    assert layout.clock is not None
    counts = {tuple(table.costs((cell.row for cell in run), layout.clock).tolist()) for run in runs}
    shared, by_evaluations = counts.pop(), "evaluations" in layout.roles
    if counts or not all(count >= 0 for count in shared):
        table.source.remark("only each run's last row is used, since the runs share no counts")
        return {}
    curves = np.array(list(map(results_of, runs)))
    if by_evaluations:
        first = 1 if shared[0] < 1 else 0  # a row before any evaluation has no place on the axis
        return {"checkpoints": tuple(map(int, shared[first:])), "curves": curves[:, first:]}
    return by_iteration(table.source, curves, tuple(map(int, shared)), size)


def check_direction(table: FileTable, curves: Iterable[Floats], problem: str) -> None:
    """Runs that only climb were maximised. Taken as they are, the worse algorithm would win."""
    if table.source.may_maximise:
        return
    steps = [np.diff(curve[np.isfinite(curve)]) for curve in curves]
    # A single rise may be from a first cell that the program left at 0.
    if any((each > 0).sum() > 1 for each in steps) and not any((each < 0).any() for each in steps):
        where = f" on {problem}" if problem else ""
        reason = f"the results{where} only rise as each run goes on, as if higher were better"
        raise table.unclear(reason, {"maximize": True})


def by_iteration(
    source: Source, curves: Floats, iterations: tuple[int, ...], dimensions: int | None = None
) -> dict[str, Any]:
    """The fields of a sample for these curves, which are [run, iteration]."""
    fields = {"curves": curves, "curve_iterations": iterations}
    if not (budget := source.budget(dimensions or source.dimensions)):
        source.remark("the curves go by iterations, so they are drawn only if `budget` is stated")
        return fields
    source.remark("each iteration is taken to use an equal share of the budget")
    before = 1 if iterations[0] == 0 else 0  # a first population that is counted as iteration 0
    shares = [(each + before) / (iterations[-1] + before) for each in iterations]
    return fields | {"checkpoints": tuple(max(round(share * budget), 1) for share in shares)}
