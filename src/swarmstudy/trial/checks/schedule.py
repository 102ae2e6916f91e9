"""Check whether the budget stops an algorithm before the end of its schedule.

Many algorithms change a setting, such as an inertia weight, over a planned number of iterations. If
the budget allows clearly fewer, they never reach their final phase.
"""

from typing import NamedTuple

from swarmstudy.trial.by_name.arguments import is_count_name
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own.dummy_objective import first_values, have_same_start
from swarmstudy.trial.own.fit_budget import EVALUATIONS_TO_EXTRAPOLATE, fit_count, with_count
from swarmstudy.trial.settings import TrialSettings, flattened


class CutOff(NamedTuple):
    """An iteration-count parameter whose value is more than the budget allows."""

    parameter: str
    given: int  # the parameter's value
    fitting: int  # the value that would just use up the budget


def is_cut_off(given: int, fitting: float) -> bool:
    """Return whether an iteration count is well above `fitting`, which the budget allows."""
    return given > 1.1 * fitting + 1


def cut_off_schedule(settings: TrialSettings) -> CutOff | None:
    """Return the first iteration count that clearly exceeds the budget and affects the search.

    Return None if there is none. The algorithm is run on a dummy objective to find out.
    """
    parameters = settings.algorithm.parameters
    values = kind_of(settings.algorithm.type).loaded_defaults(parameters) | flattened(parameters)
    for name, given in values.items():
        if is_count_name(name) and type(given) is int:
            fitting = fit_count(settings, name).count
            if is_cut_off(given, fitting) and _count_affects_search(settings, name, given, fitting):
                return CutOff(name, given, fitting)
    return None


def _count_affects_search(settings: TrialSettings, name: str, given: int, fitting: int) -> bool:
    """Return whether two values of the parameter `name` lead to different searches.

    Only the start of each search is compared, before either count could have ended it.
    """
    max_evaluations = min(
        EVALUATIONS_TO_EXTRAPOLATE,
        max(1, (settings.stop.evaluations or EVALUATIONS_TO_EXTRAPOLATE) * 9 // 10),
    )
    given_run, fitting_run, repeated_run = (
        first_values(with_count(settings, name, count), seed=0, max_values=max_evaluations)
        for count in (given, fitting, fitting)
    )
    # If two runs with the same count differ, the search is not repeatable, and shows nothing.
    return have_same_start(fitting_run, repeated_run) and not have_same_start(
        given_run, fitting_run
    )
