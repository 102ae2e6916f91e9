"""Read the runs of every algorithm on every problem, for the analysis.

If some result is clearly better than a problem's stated optimum, that optimum is *disproved*. It is
then treated as unknown, so that results on the problem are compared by objective value and not by
error (distance from the optimum).
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, Runs
from swarmstudy.study.stages import Stage, at_stage


def read_stages(study: Study) -> dict[Stage, AllRuns]:
    """Return the runs at each stage of the study.

    A stage is a point at which algorithms are compared: the end of one of the study's budgets, or a
    fraction of that budget that `comparison.at` lists. An optimum that the complete runs disprove
    is treated as unknown at those fractions too.
    """
    runs = {}
    for budget_study in study.budget_studies:
        complete_runs = runs[Stage(budget_study.budget)] = read_runs(budget_study)
        for share in budget_study.comparison.at:
            shortened = at_stage(
                without_disproved_optima(budget_study, complete_runs), Stage(share=share)
            )
            runs[Stage(budget_study.budget, share)] = read_runs(shortened)
    return runs


def read_runs(study: Study) -> AllRuns:
    """Return the runs of a study with one budget, by (algorithm label, problem label).

    That includes the runs on `moved_problems`, the copies of problems with a shifted optimum.
    """
    runs: dict[tuple[str, str], Runs] = {}
    for problem in study.problems + study.moved_problems:
        contestants = study.algorithms_on(problem)
        _, results = read_problem_runs(problem, [partial(study.runs_of, a) for a in contestants])
        for contestant, contestant_runs in zip(contestants, results, strict=True):
            runs[contestant.label, problem.label] = contestant_runs
    return runs


def read_problem_runs(
    problem: StudyProblem, readers: Sequence[Callable[[StudyProblem], Runs]]
) -> tuple[StudyProblem, list[Runs]]:
    """Return the problem, and the runs that each function in `readers` reads for it.

    If any run disproves the optimum, the problem is returned with its optimum marked as unknown,
    and all runs are read again with that version of the problem.
    """
    results = [read(problem) for read in readers]
    if not is_disproved(results):
        return problem, results
    problem = replace(problem, optimum_known=False)
    return problem, [read(problem) for read in readers]


def is_disproved(results: Iterable[Runs]) -> bool:
    """Return whether any run or published summary clearly beat the stated optimum.

    Such a run is recognised by having an error of NaN, although it is feasible and both its best
    value and the optimum are known.
    """
    return any(
        r.summary.beats_optimum
        if r.summary
        else (np.isnan(r.error) & r.feasible & ~np.isnan(r.best_value + r.optimum)).any()
        for r in results
    )


def without_disproved_optima(study: Study, runs: AllRuns) -> Study:
    """Return the study with each optimum that the runs disprove marked as unknown."""

    def check_optimum(problem: StudyProblem) -> StudyProblem:
        algorithms = study.algorithms_on(problem)
        disproved = is_disproved(runs[a.label, problem.label] for a in algorithms)
        return replace(problem, optimum_known=False) if disproved else problem

    problems = tuple(map(check_optimum, study.problems))
    moved = tuple(map(check_optimum, study.moved_problems))
    return replace(study, problems=problems, moved_problems=moved)
