"""Check that an algorithm from a library, or the user's own, can be run fairly on a problem.

Such code may be unable to handle a limit on iterations, infinite bounds, or a start range (`start`
in the study file: the part of the search space in which the search must begin).
"""

import math
from contextlib import suppress

from swarmstudy import rivals
from swarmstudy.text.faults import Faults, KeyPath
from swarmstudy.text.wording import format_input
from swarmstudy.trial.by_name.arguments import ArgumentError, why_problem_unsuitable
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.settings import Rival, TrialSettings, name_of


def check_problem_suits_algorithm(
    trial: TrialSettings, label: str, where: KeyPath, faults: Faults
) -> None:
    """Add an error to `faults` if the trial's algorithm cannot run fairly on its problem.

    `label` names the problem, and `where` is the path of keys in the study file at which to report
    the error. The check is skipped if the problems or stop rules already have errors.
    """
    if faults.any_within(("stop",)) or faults.any_within(("problems",)):
        return
    algorithm_type = trial.algorithm.type
    if (
        reason := _obstacle_for_library(algorithm_type, trial)
        if isinstance(algorithm_type, Rival)
        else _obstacle_for_user_code(trial)
    ):
        faults.add(
            where,
            f"{name_of(algorithm_type)} cannot run on {format_input(label)}: the problem {reason}",
        )


def _obstacle_for_user_code(trial: TrialSettings) -> str | None:
    """Return why the problem does not suit the user's algorithm, or None.

    Only a function that gets the objective, bounds and so on as separate named arguments is
    checked. For any other algorithm, including a built-in one, the result is None.
    """
    with suppress(ArgumentError):  # already reported when the parameters were checked
        if parameters := kind_of(trial.algorithm.type).filled_arguments(trial.algorithm.parameters):
            return why_problem_unsuitable(trial, parameters)
    return None


def _obstacle_for_library(rival: Rival, trial: TrialSettings) -> str | None:
    """Return why the problem does not suit another library's algorithm, or None."""
    problem = trial.problem
    bounds, start_range = (problem.lower, problem.upper), (problem.start_lower, problem.start_upper)
    if trial.stop.evaluations is None or trial.stop.iterations is not None:
        return "must stop on evaluations, not iterations, which libraries count in their own ways"
    if problem.lower == problem.upper:
        return "has no coordinate that is free to vary"
    if rivals.adapter(rival.library).LIBRARY.supports_start_range or bounds == start_range:
        return None
    if all(map(math.isfinite, problem.lower + problem.upper)):
        return "must have no `start`, since the library starts anywhere within the bounds"
    return "must have finite bounds"
