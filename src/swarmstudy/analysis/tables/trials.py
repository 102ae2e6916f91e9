"""The tables with a row for each trial."""

from typing import Any

import pandas as pd

from swarmstudy.analysis.tables.imports import with_imports_marked
from swarmstudy.study.model import Study
from swarmstudy.study.runs import AllRuns, FailedRun

_COLUMNS = (
    *("seed", "best_value", "error", "success", "evaluations", "iterations", "seconds"),
    *("feasible", "violation"),
)


def trials_table(study: Study, runs: AllRuns) -> pd.DataFrame:
    cells = [(a.label, p.label) for a in study.algorithms for p in study.problems]
    rows = [
        (*cell, *row)
        for cell in cells
        for row in zip(*(getattr(runs[cell], name).tolist() for name in _COLUMNS), strict=True)
    ]
    table = with_imports_marked(
        study, runs, pd.DataFrame(rows, columns=["algorithm", "problem", *_COLUMNS])
    )

    def joined(name: str) -> list[Any]:
        return [value for cell in cells for value in getattr(runs[cell], name).tolist()]

    # After `imported`, so that the columns of earlier releases keep their places.
    table["failures"] = pd.array(joined("failures"), dtype="Int64")
    table["cpu_seconds"] = joined("cpu_seconds")
    if any(failed := joined("failed")):
        table = table.astype({"evaluations": "Int64", "iterations": "Int64"})
        table.loc[failed, ["evaluations", "iterations"]] = pd.NA
    return table


def failures_table(study: Study, runs: AllRuns) -> pd.DataFrame:
    rows = [
        (algorithm.label, problem.label, *each)
        for algorithm in study.algorithms_to_run
        for problem in study.problems + study.moved_problems
        for each in runs[algorithm.label, problem.label].failed_trials
    ]
    return pd.DataFrame(rows, columns=["algorithm", "problem", *FailedRun._fields])
