"""Build the tables that have a row for each trial (one algorithm, problem and seed)."""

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
    """Return the table of all trials' results and costs.

    A failed trial's `evaluations` and `iterations` are left blank. The column `failures` counts the
    evaluations within a trial that had no usable result.
    """
    pairs = [(a.label, p.label) for a in study.algorithms for p in study.problems]
    rows = [
        (*pair, *row)
        for pair in pairs
        for row in zip(*(getattr(runs[pair], name).tolist() for name in _COLUMNS), strict=True)
    ]
    table = with_imports_marked(
        study, runs, pd.DataFrame(rows, columns=["algorithm", "problem", *_COLUMNS])
    )

    def column(name: str) -> list[Any]:
        """Return this attribute's value for every run, in the order of the table's rows."""
        return [value for pair in pairs for value in getattr(runs[pair], name).tolist()]

    # These two columns come last, so that the columns of earlier releases keep their positions.
    table["failures"] = pd.array(column("failed_evaluations"), dtype="Int64")
    table["cpu_seconds"] = column("cpu_seconds")
    if any(failed := column("failed")):
        table = table.astype({"evaluations": "Int64", "iterations": "Int64"})
        table.loc[failed, ["evaluations", "iterations"]] = pd.NA
    return table


def failures_table(study: Study, runs: AllRuns) -> pd.DataFrame:
    """Return the table of the trials that failed, with each one's seed, cause and details.

    It includes `moved_problems`, the shifted copies of problems that test for centre bias.
    """
    rows = [
        (algorithm.label, problem.label, *failure)
        for algorithm in study.algorithms_to_run
        for problem in study.problems + study.moved_problems
        for failure in runs[algorithm.label, problem.label].failed_trials
    ]
    return pd.DataFrame(rows, columns=["algorithm", "problem", *FailedRun._fields])
