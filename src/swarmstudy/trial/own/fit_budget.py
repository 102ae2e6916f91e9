"""`fit_budget`: find the count of iterations with which an algorithm spends its budget.

The algorithm is tried on a stand-in, a bowl in the problem's box, and never on the user's function.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.errors import MisuseError
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.runner.run_search import run_search
from swarmstudy.trial.settings import FIT_BUDGET, ProblemSettings, Stop, TrialSettings

FIRST_COUNT, GROWTH = 3, 3
# Evaluations of a short run from which the cost of a count is measured well enough.
ENOUGH = 5000
# A run whose count is ignored would go on for ever, so it gets at most this many evaluations.
LONGEST_FIRST_RUN = 1_000_000
LARGEST_COUNT_WITHOUT_EFFECT = 100_000

_last: tuple[TrialSettings, TrialSettings] | None = None


def with_fitted_count(settings: TrialSettings) -> TrialSettings:
    global _last
    parameters = settings.algorithm.parameters
    name = next((name for name, value in parameters.items() if value == FIT_BUDGET), None)
    if name is None:
        return settings
    if _last is None or _last[0] is not settings:  # a job's trials all share their settings
        _last = settings, _with(settings, name, count_that_fits(settings, name))
    return _last[1]


def count_that_fits(settings: TrialSettings, name: str) -> int:
    """The least value of this parameter with which the algorithm goes on until a stop rule."""
    stop, stand_in = settings.stop, _stand_in(settings.problem)
    once = kind_of(settings.algorithm.type).without_restarts()
    settings = replace(settings, algorithm=replace(settings.algorithm, type=once))

    @cache
    def spent(count: int) -> tuple[float, int]:
        """The share of the budget that a run takes, which may be above 1, and its evaluations."""
        most = LONGEST_FIRST_RUN
        if count > FIRST_COUNT:
            most = GROWTH**2 * max(most, stop.evaluations or 0)
        trial = TrialSettings(_with(settings, name, count).algorithm, stand_in, Stop(most))
        state = run_search(trial, seed=0).host.state
        if state.stopped:
            raise _cannot_fit(name, f"with {name}={count} it went on for {most:,} evaluations")
        shares = [state.evaluations / (stop.evaluations or math.inf)]
        shares.append(state.iterations / (stop.iterations or math.inf))
        return max(shares), state.evaluations

    counts = [FIRST_COUNT]
    while spent(counts[-1])[0] < 1:
        shares = [spent(count)[0] for count in counts[-3:]]
        if len(counts) > 2 and spent(counts[-1])[1] >= ENOUGH and _in_line(*shares):
            slope = (shares[2] - shares[0]) / (counts[-1] - counts[-3])
            # The 1e-6 keeps a rounding error from raising an exact fit by one.
            return counts[-1] + math.ceil((1 - shares[2]) / slope - 1e-6)
        if counts[-1] > LARGEST_COUNT_WITHOUT_EFFECT and shares[-1] <= shares[0]:
            found = f"it stops after {spent(counts[-1])[1]:,} evaluations, however large {name} is"
            raise _cannot_fit(name, found)
        counts.append(counts[-1] * GROWTH)
    too_few = counts[-2] if len(counts) > 1 else 0
    return _bisect(lambda count: spent(count)[0] >= 1, too_few, counts[-1])


def shapes_search(settings: TrialSettings, name: str, first: int, second: int) -> bool:
    """Whether the search differs between these values of the count, before either has ended it."""
    budget = Stop(min(ENOUGH, max(1, (settings.stop.evaluations or ENOUGH) * 9 // 10)))
    stand_in, traces = _stand_in(settings.problem), []
    for count in sorted((first, second)):
        trial = TrialSettings(_with(settings, name, count).algorithm, stand_in, budget)
        host = run_search(trial, seed=0).host
        budget = Stop(host.state.evaluations)
        traces.append(host.trace)
    return traces[0] != traces[1]


def _in_line(first: float, second: float, third: float) -> bool:
    """Whether the cost grows in proportion to the count, within 10%."""
    return second > first and math.isclose(third - second, GROWTH * (second - first), rel_tol=0.1)


def _bisect(is_enough: Callable[[int], bool], too_few: int, enough: int) -> int:
    while enough - too_few > 1 + enough // 1000:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if is_enough(middle) else (middle, enough)
    return enough


def _with(settings: TrialSettings, name: str, count: int) -> TrialSettings:
    parameters = {**settings.algorithm.parameters, name: count}
    return replace(settings, algorithm=replace(settings.algorithm, parameters=parameters))


def _stand_in(problem: ProblemSettings) -> ProblemSettings:
    lower, upper = np.array(problem.start_lower), np.array(problem.start_upper)
    centre, width = 0.3 * lower + 0.7 * upper, np.where(upper > lower, upper - lower, 1.0)

    def bowl(points: Matrix) -> Vector:
        values: Vector = (((points - centre) / width) ** 2).sum(axis=1)
        return values

    def always_met(points: Matrix) -> Matrix:
        return -np.ones((len(points), 1))

    return ProblemSettings(
        bowl,
        problem.dimensions,
        problem.lower,
        problem.upper,
        problem.start_lower,
        problem.start_upper,
        vectorized=True,
        constraints=always_met if problem.constrained else None,
    )


def _cannot_fit(name: str, found: str) -> MisuseError:
    return MisuseError(
        f"`{name}: {FIT_BUDGET}` needs a parameter that decides how long the algorithm runs, but "
        f"{found}. Turn off its other stop rules, or give a number"
    )
