"""Gather all contestants' runs, and drop any optimum that they disprove."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, Runs
from swarmstudy.study.stages import Stage, at_stage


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
        contestants = study.algorithms_on(problem)
        _, cells = read_together(problem, [partial(each.runs_on, study) for each in contestants])
        runs |= {(a.label, problem.label): cell for a, cell in zip(contestants, cells, strict=True)}
    return runs


def read_together(
    problem: StudyProblem, readers: Sequence[Callable[[StudyProblem], Runs]]
) -> tuple[StudyProblem, list[Runs]]:
    """Return the problem, without its optimum if any run disproves that, and each reader's runs."""
    cells = [read(problem) for read in readers]
    if not is_disproved(cells):
        return problem, cells
    problem = replace(problem, optimum_known=False)
    return problem, [read(problem) for read in readers]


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
