"""A stated optimum that a run has clearly beaten is no optimum, and errors from it mean nothing."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, Runs


def is_disproved(cells: Iterable[Runs]) -> bool:
    """Whether some run clearly beat the stated optimum.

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
