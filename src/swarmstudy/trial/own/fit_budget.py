"""`fit_budget`: give a trial the count of iterations with which its algorithm spends the budget.

`count_search` finds the count. Here it is found once, for all the trials that can share it.
"""

from contextlib import suppress

from swarmstudy.trial.own import count_search
from swarmstudy.trial.own.dummy_objective import USUAL_BOUND, in_box, once
from swarmstudy.trial.settings import FIT_BUDGET, TrialSettings


def parameter_to_fit(settings: TrialSettings) -> str | None:
    parameters = settings.algorithm.parameters
    return next((name for name, value in parameters.items() if value == FIT_BUDGET), None)


def with_fitted_count(settings: TrialSettings) -> TrialSettings:
    if (name := parameter_to_fit(settings)) is None:
        return settings
    return count_search.with_count(settings, name, once(_count, settings, name))


def _count(settings: TrialSettings, name: str) -> int:
    """Few algorithms' costs depend on the box, so problems of one size share the usual box's count.

    To share that of whichever problem came first would make a trial depend on the order of jobs.
    """
    lower, upper = ((end,) * settings.problem.dimensions for end in (-USUAL_BOUND, USUAL_BOUND))
    usual = in_box(settings, lower, upper)
    if usual.problem != settings.problem:
        with suppress(Exception):  # it may need its own box. If not, it will fail there too.
            shared = once(count_search.fit, usual, name)
            run = shared.longest_short_run
            if run and count_search.costs_the_same(settings, name, run):
                return shared.count
    return once(count_search.fit, settings, name).count
