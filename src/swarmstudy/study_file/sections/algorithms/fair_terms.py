"""Check that an algorithm from a library, or the user's own, can be run fairly on a problem.

Such code may be unable to follow a limit on iterations, infinite bounds or a separate start range.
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
    """Report an error under the key path `where` if the algorithm cannot run fairly in this trial.

    `label` names the problem. The check is skipped if the problems or stop rules already have
    errors.
    """
    if faults.any_within(("stop",)) or faults.any_within(("problems",)):
        return
    code = trial.algorithm.type
    if (
        reason := _obstacle_for_library(code, trial)
        if isinstance(code, Rival)
        else _obstacle_for_user_code(trial)
    ):
        faults.add(
            where, f"{name_of(code)} cannot run on {format_input(label)}: the problem {reason}"
        )


def _obstacle_for_user_code(trial: TrialSettings) -> str | None:
    """Return why the problem does not suit the user's algorithm, or None.

    Only a function that gets the objective, bounds and so on as separate named arguments is
    checked.
    """
    with suppress(ArgumentError):  # already reported when the parameters were checked
        if parameters := kind_of(trial.algorithm.type).filled_arguments(trial.algorithm.parameters):
            return why_problem_unsuitable(trial, parameters)
    return None


def _obstacle_for_library(rival: Rival, trial: TrialSettings) -> str | None:
    """Return why the problem does not suit another library's algorithm, or None."""
    problem = trial.problem
    box, start = (problem.lower, problem.upper), (problem.start_lower, problem.start_upper)
    if trial.stop.evaluations is None or trial.stop.iterations is not None:
        return "must stop on evaluations, not iterations, which libraries count in their own ways"
    if problem.lower == problem.upper:
        return "has no coordinate that is free to vary"
    if rivals.adapter(rival.library).LIBRARY.supports_start_range or box == start:
        return None
    if all(map(math.isfinite, problem.lower + problem.upper)):
        return "must have no `start`, since the library starts anywhere within the bounds"
    return "must have finite bounds"
