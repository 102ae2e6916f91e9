"""Build samples from an imported table of runs, once the role of each column is known.

A sample is the runs of one algorithm on one problem. If a run has several rows, they are its
progress (the best result so far), and become its convergence curve.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from swarmstudy.importing.sample import Sample
from swarmstudy.importing.source import ResultsSource
from swarmstudy.importing.table import FileTable
from swarmstudy.importing.table_runs.grouping import (
    ResultCell,
    RunCells,
    SampleKey,
    cells_by_sample,
    group_into_runs,
    results_of,
    violation_in,
)
from swarmstudy.importing.table_runs.layout import COST_ROLES, FEASIBILITY_ROLES, ColumnLayout
from swarmstudy.study.runs import Floats
from swarmstudy.tabular.rounding import Rounding, infer_rounding


def read_runs(table: FileTable, layout: ColumnLayout) -> list[Sample]:
    """Return the table's samples, and record which of its columns were used.

    How the numbers were rounded is inferred once for each algorithm, from all of its results.
    """
    cells = cells_by_sample(table, layout)
    runs_by_sample = group_into_runs(table, layout, cells)
    _record_use(
        table, layout, any(len(run) > 1 for runs in runs_by_sample.values() for run in runs)
    )
    by_algorithm: dict[str, list[ResultCell]] = defaultdict(list)
    for key, result_cells in cells.items():
        by_algorithm[key.algorithm] += result_cells
    roundings = {
        name: _rounding_fields(table, layout, result_cells)
        for name, result_cells in by_algorithm.items()
    }
    return [
        _build_sample(table, layout, key, runs, roundings[key.algorithm])
        for key, runs in runs_by_sample.items()
    ]


def _record_use(table: FileTable, layout: ColumnLayout, has_progress: bool) -> None:
    """Record the role of each column that was read, for the later check that none was missed.

    `has_progress` says whether any run has several rows.
    """
    roles = dict.fromkeys(layout.label_columns, "label") | dict.fromkeys(layout.run_columns, "run")
    roles |= {index: role for role, index in layout.roles.items()}
    if has_progress and layout.counter_column is not None:
        progress = [layout.counter_column, *(column.position for column in layout.result_columns)]
        roles |= dict.fromkeys(progress, "progress")
    table.record_use(roles)


def _rounding_fields(
    table: FileTable, layout: ColumnLayout, cells: list[ResultCell]
) -> dict[str, Rounding]:
    """Return the `Sample` fields `rounding` and any `violation_rounding`, from these results."""
    fields = {
        "rounding": infer_rounding(
            (cell.row.cells[cell.column] for cell in cells), table.decimal_mark
        )
    }
    if (index := layout.roles.get("violation")) is not None:
        violations = (cell.row.cells[index] for cell in cells)
        fields["violation_rounding"] = infer_rounding(violations, table.decimal_mark)
    return fields


def _build_sample(
    table: FileTable,
    layout: ColumnLayout,
    key: SampleKey,
    runs: list[RunCells],
    roundings: dict[str, Rounding],
) -> Sample:
    """Return the sample for these runs, including any convergence curves.

    A run's result, violation, evaluations, iterations and seconds come from its last row. Its run
    number, if usable, serves as its seed.
    """
    final_cells, roles = [run[-1] for run in runs], layout.roles
    fields: dict[str, Any] = key._asdict() | roundings
    fields["cells"] = tuple(table.address(cell.row, cell.column) for cell in final_cells)
    rows = [cell.row for cell in final_cells]
    if seeds := table.run_numbers(rows, layout.run_columns):
        fields["seeds"] = seeds
    fields |= {cost: table.costs(rows, roles[cost]) for cost in COST_ROLES if cost in roles}
    if not roles.keys().isdisjoint(FEASIBILITY_ROLES):
        fields["violation"] = np.array([violation_in(table, roles, row) for row in rows])
    if any(len(run) > 1 for run in runs):
        check_direction(table, map(results_of, runs), key.problem)
        fields |= _curve_fields(table, layout, runs, key.dimensions)
    return table.source.make_sample(results_of(final_cells), holds=layout.holds, **fields)


def _curve_fields(
    table: FileTable, layout: ColumnLayout, runs: list[RunCells], dimensions: int | None
) -> dict[str, Any]:
    """Return the fields of a sample that hold the runs' curves.

    Return {} and add a note for the user, unless all runs were logged at the same counts of
    evaluations or iterations and no count is blank.
    """
    assert layout.counter_column is not None
    distinct_counts = {
        tuple(table.costs((cell.row for cell in run), layout.counter_column).tolist())
        for run in runs
    }
    are_same_for_all_runs = len(distinct_counts) == 1
    counts, by_evaluations = distinct_counts.pop(), "evaluations" in layout.roles
    if not (are_same_for_all_runs and all(count >= 0 for count in counts)):  # blanks are NaN
        table.source.add_remark(
            "only each run's last row is used, since the runs were not logged at the same counts"
        )
        return {}
    curves = np.array(list(map(results_of, runs)))
    if by_evaluations:
        first = 1 if counts[0] < 1 else 0  # skip a row at 0 evaluations
        return {"checkpoints": tuple(map(int, counts[first:])), "curves": curves[:, first:]}
    return iteration_curve_fields(table.source, curves, tuple(map(int, counts)), dimensions)


def check_direction(table: FileTable, curves: Iterable[Floats], problem: str) -> None:
    """Raise UnclearError if the curves only rise, but the study minimises.

    Such runs were maximising, so preferring low results would favour the worst. `problem` is only
    for the message.
    """
    if table.source.may_maximise:
        return
    steps = [np.diff(curve[np.isfinite(curve)]) for curve in curves]
    # A curve must rise twice to count, since its first cell may be a 0 that was never filled in.
    if any((changes > 0).sum() > 1 for changes in steps) and not any(
        (changes < 0).any() for changes in steps
    ):
        where = f" on {problem}" if problem else ""
        reason = f"the results{where} only rise as each run goes on, as if higher were better"
        raise table.unclear_error(reason, {"maximize": True})


def iteration_curve_fields(
    source: ResultsSource,
    curves: Floats,
    iterations: tuple[int, ...],
    dimensions: int | None = None,
) -> dict[str, Any]:
    """Return the fields of a sample for these curves, which are indexed [run, iteration].

    If the study file states the runs' budget, the fields include checkpoints (evaluation counts),
    assuming that every iteration uses an equal share. Either way, add a note for the user.
    """
    fields = {"curves": curves, "curve_iterations": iterations}
    if not (budget := source.stated_budget(dimensions or source.dimensions)):
        source.add_remark(
            "the curves go by iterations, so they are drawn only if `budget` is stated"
        )
        return fields
    source.add_remark("each iteration is taken to use an equal share of the budget")
    offset = 1 if iterations[0] == 0 else 0  # iteration 0 (the first population) has a share too
    shares = [(iteration + offset) / (iterations[-1] + offset) for iteration in iterations]
    return fields | {"checkpoints": tuple(max(round(share * budget), 1) for share in shares)}
