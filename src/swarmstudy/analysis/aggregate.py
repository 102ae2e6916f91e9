"""Gather all contestants' runs, drop any optimum that they disprove, and make their table."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from swarmstudy.analysis.tables.imports import with_imports_marked
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, FailedRun, Runs
from swarmstudy.study.stages import Stage, at_stage

_COLUMNS = (
    *("seed", "best_value", "error", "success", "evaluations", "iterations", "seconds"),
    *("feasible", "violation"),
)


def read_stages(study: Study) -> dict[Stage, AllRuns]:
    """Read the runs at each listed budget, both at their end and at each share of it."""
    runs = {}
    for each in study.each_budget:
        whole = runs[Stage(each.budget)] = read_runs(each)
        for share in each.comparison.at:
            shortened = at_stage(as_found(each, whole), Stage(share=share))
            runs[Stage(each.budget, share)] = read_runs(shortened)
    return runs


def read_runs(study: Study) -> AllRuns:
    runs: dict[tuple[str, str], Runs] = {}
    for problem in study.problems + study.moved_problems:
        cells = _cells(study, problem)
        if is_disproved(cells.values()):
            cells = _cells(study, replace(problem, optimum_known=False))
        runs.update(cells)
    return runs


def _cells(study: Study, problem: StudyProblem) -> AllRuns:
    return {
        (a.label, problem.label): a.runs_on(study, problem) for a in study.algorithms_on(problem)
    }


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


def is_disproved(cells: Iterable[Runs]) -> bool:
    """Tell whether some run clearly beat the stated optimum.

    A trial records that by leaving out its error, though it is feasible and has a value.
    """
    return any(
        c.summary.beats_optimum
        if c.summary
        else (np.isnan(c.error) & c.feasible & ~np.isnan(c.best_value + c.optimum)).any()
        for c in cells
    )


def as_found(study: Study, runs: AllRuns) -> Study:
    """The study, with each disproved optimum as unknown. Those problems are compared by value."""

    def checked(problem: StudyProblem) -> StudyProblem:
        algorithms = study.algorithms_on(problem)
        disproved = is_disproved(runs[a.label, problem.label] for a in algorithms)
        return replace(problem, optimum_known=False) if disproved else problem

    problems, moved = (tuple(map(checked, each)) for each in (study.problems, study.moved_problems))
    return replace(study, problems=problems, moved_problems=moved)
