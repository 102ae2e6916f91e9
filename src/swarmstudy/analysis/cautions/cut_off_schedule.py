"""Warn in the report when the budget ends before an algorithm's schedule does.

A schedule is the number of iterations that an algorithm plans for, for example to lower its inertia
from the first iteration to the last.
"""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.contestant import RunnableAlgorithm
from swarmstudy.study.problem import StudyProblem
from swarmstudy.trial.checks.schedule import CutOff, is_cut_off
from swarmstudy.trial.settings import FIT_BUDGET


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution for each algorithm whose schedule is cut off.

    The numbers quoted are for the problem on which the smallest share of the schedule is completed.
    """
    study = evidence.study
    for algorithm in study.algorithms_to_run:
        by_problem = {
            problem: _find_cut_off(evidence, algorithm, problem) for problem in study.problems
        }
        if cut_offs := {problem: cut_off for problem, cut_off in by_problem.items() if cut_off}:
            worst = min(
                cut_offs, key=lambda problem: cut_offs[problem].fitting / cut_offs[problem].given
            )
            parameter, given, fitting = cut_offs[worst]
            remedy = f"Set {parameter} to {FIT_BUDGET}."
            if study.kind_on(algorithm, worst).fixed_schedule:
                remedy = f"Leave {parameter} out to fit it."
            yield Caution(
                f"The schedule of {study.names.algorithm(algorithm.label)} is cut off on "
                f"{evidence.problem_names(problem.label for problem in cut_offs)}: {parameter} is "
                f"{given:,}, but the budget ends at about {fitting:,}. {remedy}",
                "An algorithm that never reaches the end of its schedule looks worse than it is.",
            )


def _find_cut_off(
    evidence: Evidence, algorithm: RunnableAlgorithm, problem: StudyProblem
) -> CutOff | None:
    """Return the schedule's parameter, its given value and the value that would fit the budget.

    Return None if the schedule is not cut off. `fixed_schedule` names the iteration-count parameter
    if that is known and the study sets it to a number. The number is then compared with the mean
    iterations of the runs that used up their evaluations. Otherwise the answer comes from an
    earlier check of the user's code.
    """
    pair = algorithm.label, problem.label
    parameter = evidence.study.kind_on(algorithm, problem).fixed_schedule
    if parameter is None:
        return evidence.checks.cut_off.get(pair)
    runs, given = evidence.runs[pair], evidence.study.settings[pair].algorithm.parameters[parameter]
    iterations_reached = runs.iterations[np.array(runs.stop_reason) == "evaluations"]
    if iterations_reached.size and is_cut_off(given, iterations_reached.mean()):
        return CutOff(parameter, given, round(iterations_reached.mean()))
    return None
