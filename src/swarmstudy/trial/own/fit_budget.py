"""Implement `fit_budget`: find the iteration count with which an algorithm spends its budget.

A study file gives `fit_budget` as the value of the parameter that holds this count. The count is
measured by runs on a dummy objective, which spend none of the budget and never call the user's
function. So if the evaluations per iteration depend on the function, it is only an estimate. A
count on which the code crashes is replaced by the next one that works, even if the budget then cuts
that run short.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

from swarmstudy.native.library import CompileError
from swarmstudy.trial.errors import CannotCompileError, MisuseError
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own.dummy_objective import cached_call, run_on_dummy, with_standard_bounds
from swarmstudy.trial.settings import FIT_BUDGET, Stop, TrialSettings, flattened, with_changes

FIRST_COUNT, GROWTH_FACTOR = 3, 3  # the first count to try, and the factor from each to the next
# A run with at least this many evaluations measures the cost of an iteration well enough.
EVALUATIONS_TO_EXTRAPOLATE = 5000
# Code may crash on a count that is tiny, odd, or not a multiple of ten, so up to this many
# consecutive counts are tried.
NEIGHBOURS = 10
MAX_CRASHING_COUNT = 1000  # if all counts up to this one crash, the count is not the cause
USUAL_COUNT = 100  # a typical count, for runs that need no fitted one
LARGEST_COUNT_WITHOUT_EFFECT = 100_000  # beyond this, a cost that does not grow is an error
# A run with a count of 1 that goes on for this many evaluations is assumed to ignore its count.
ENDLESS_EVALUATIONS = 1_000_000
NEARLY_ALL = 0.9  # a run that spends this fraction of the budget has nearly spent it all
LOOSE_TOLERANCE, TIGHT_TOLERANCE = 0.1, 1e-9  # relative tolerances for the cost of an iteration


@dataclass(frozen=True)
class RunCost:
    """The part of the budget that one run spent, with its iteration count set to `count`."""

    count: int
    share: float  # the fraction of the budget that was spent; 1 if a stop rule ended the run
    evaluations: int


@dataclass(frozen=True)
class FittedCount:
    """The iteration count that `fit_count` found."""

    count: int
    # The run with the largest count, among those that were tried and left some of the budget.
    longest_short_run: RunCost | None


class _CostMeter:
    """Runs an algorithm on the dummy objective with various counts, and caches what each costs.

    `name` is the parameter that holds the count. Automatic restarts are turned off.
    """

    def __init__(self, settings: TrialSettings, name: str) -> None:
        code = kind_of(settings.algorithm.type).without_restarts()
        self._settings = replace(settings, algorithm=replace(settings.algorithm, type=code))
        self._name = name
        self._costs: dict[int, RunCost | None] = {}  # by count; None if the run crashed
        self._crashes: list[tuple[int, int, BaseException]] = []  # evaluations, count and error

    def cost_near(self, count: int) -> RunCost | None:
        """Return the cost of the first count from `count` upwards that runs without a crash.

        Return None if NEIGHBOURS consecutive counts all crash.
        """
        return next(filter(None, map(self._cached_cost, range(count, count + NEIGHBOURS))), None)

    def working_count_near(self, guess: int) -> int:
        """Return `guess`, or a slightly larger count that runs if `guess` crashes.

        The guess is tested only if some other count has crashed already. It is also returned if no
        count near it runs.
        """
        spent = self.cost_near(guess) if self._crashes else None
        return spent.count if spent else guess

    def longest_short_run(self) -> RunCost | None:
        """Return the run with the largest count that left some of the budget, or None."""
        short = (spent for spent in self._costs.values() if spent and spent.share < 1)
        return max(short, key=lambda spent: spent.count, default=None)

    def most_relevant_error(self) -> BaseException:
        """Return the error of the crashed run that got furthest, with a note on its count.

        The other runs may have crashed only because of their counts. Ties go to the count nearest
        to USUAL_COUNT.
        """

        def priority(crash: tuple[int, int, BaseException]) -> tuple[int, int]:
            evaluations, count, _ = crash
            return evaluations, -abs(count - USUAL_COUNT)

        _, count, error = max(self._crashes, key=priority)
        error.add_note(
            f"This was a run with {self._name}={count} on a bowl-shaped function, to find the "
            f"value of `{self._name}: {FIT_BUDGET}`."
        )
        return error

    def _cached_cost(self, count: int) -> RunCost | None:
        if count not in self._costs:
            self._costs[count] = self._measure_cost(count)
        return self._costs[count]

    def _measure_cost(self, count: int) -> RunCost | None:
        """Run the algorithm once and return its cost, or record the crash and return None.

        A compilation error is raised, since no other count would avoid it.
        """
        run = run_on_dummy(with_count(self._settings, self._name, count))
        if isinstance(run.error, CannotCompileError | CompileError):
            raise run.error
        if run.error:
            self._crashes.append((run.evaluations, count, run.error))
        if not run.host:
            return None
        stop, state = self._settings.stop, run.host.state
        shares = [state.evaluations / (stop.evaluations or math.inf)]
        shares.append(state.iterations / (stop.iterations or math.inf))
        return RunCost(count, 1.0 if state.stopped else max(shares), state.evaluations)


def with_count(settings: TrialSettings, name: str, count: int) -> TrialSettings:
    """Return the settings with the algorithm's parameter `name` set to `count`."""
    parameters = with_changes(settings.algorithm.parameters, {name: count})
    return replace(settings, algorithm=replace(settings.algorithm, parameters=parameters))


def with_provisional_count(settings: TrialSettings, count: int = USUAL_COUNT) -> TrialSettings:
    """Return the settings with this count in place of any `fit_budget`."""
    name = parameter_to_fit(settings)
    return with_count(settings, name, count) if name else settings


def costs_the_same(settings: TrialSettings, name: str, run: RunCost) -> bool:
    """Return whether a run with these settings and `run.count` costs the same as `run`."""
    return _CostMeter(settings, name).cost_near(run.count) == run


def fit_count(settings: TrialSettings, name: str) -> FittedCount:
    """Find the smallest value of the parameter `name` at which the algorithm spends its budget.

    Raise MisuseError if the parameter does not control the length of the run.
    """
    runs = _CostMeter(settings, name)
    reads_budget = kind_of(settings.algorithm.type).may_read_budget(settings.algorithm.parameters)
    count = _find_smallest_count(runs, name, reads_budget)
    if count == 1:
        _check_run_ends(settings, name)
    return FittedCount(count, runs.longest_short_run())


def _find_smallest_count(runs: _CostMeter, name: str, reads_budget: bool) -> int:
    """Return the smallest count that spends the budget.

    Ever larger counts are tried, until their costs can be extrapolated. If one spends the budget
    before that, the answer is found by bisection. `reads_budget` is whether the algorithm's code
    may look at the budget.
    """
    tried: list[RunCost] = []
    count = FIRST_COUNT
    while not tried or not (tried[-1].share >= 1 or _has_levelled_off(tried)):
        if guess := _extrapolate_count(tried):
            # If the code looks at the budget, short runs do not predict a long one.
            if not reads_budget and tried[-1].evaluations >= EVALUATIONS_TO_EXTRAPOLATE:
                return runs.working_count_near(guess)
            # Checking the guess takes two full-length runs. That is worthwhile only if short runs
            # cannot be trusted, or if the next run would be of full length anyway.
            needs_whole_runs = reads_budget or guess <= count
            if (
                needs_whole_runs
                and _is_linear(tried, TIGHT_TOLERANCE)
                and _is_smallest_sufficient(runs, guess)
            ):
                return guess
        if spent := runs.cost_near(count):
            tried.append(spent)
            _check_cost_grows(tried, name)
        elif guess:
            # The dummy objective may have caused the crash. If not, the trials will crash too.
            return guess
        elif tried or count > MAX_CRASHING_COUNT:
            raise runs.most_relevant_error()
        count = GROWTH_FACTOR * (spent.count if spent else count)
    return _bisect(runs, tried)


def _has_levelled_off(tried: list[RunCost]) -> bool:
    """Return whether the cost has stopped growing with the count, just short of the budget.

    Code that reads the budget may end by itself, just before the stop rule would end it.
    """
    first, last = tried[0].share, tried[-1].share
    has_stopped_growing = len(tried) > 2 and last == tried[-2].share > first
    # With a small budget, the code may stop below NEARLY_ALL because a few more iterations would
    # not fit. The first run had only a few, so `first` is their cost.
    return has_stopped_growing and (last >= NEARLY_ALL or last + first >= 1)


def _extrapolate_count(tried: list[RunCost]) -> int | None:
    """Return the count that would spend the budget, or None if the cost is not roughly linear."""
    if not _is_linear(tried, LOOSE_TOLERANCE):
        return None
    # The 1e-6 keeps a rounding error from raising an exact fit by one.
    return tried[-1].count + math.ceil((1 - tried[-1].share) / _slope(tried[-3], tried[-1]) - 1e-6)


def _is_linear(tried: list[RunCost], tolerance: float) -> bool:
    """Return whether the last three runs' costs grow linearly, within a relative tolerance."""
    slopes = [_slope(*pair) for pair in pairwise(tried[-3:])]
    return len(slopes) == 2 and slopes[0] > 0 and math.isclose(*slopes, rel_tol=tolerance)


def _slope(first: RunCost, second: RunCost) -> float:
    """Return the fraction of the budget that one iteration costs, between these two runs."""
    return (second.share - first.share) / (second.count - first.count)


def _is_smallest_sufficient(runs: _CostMeter, count: int) -> bool:
    """Return whether `count` spends the whole budget and `count - 1` does not."""
    with_one_less, spent = runs.cost_near(count - 1), runs.cost_near(count)
    return bool(
        with_one_less and spent and with_one_less.share < 1 <= spent.share and spent.count == count
    )


def _bisect(runs: _CostMeter, tried: list[RunCost]) -> int:
    """Return the smallest count, to within 0.1%, that spends as much as the last run in `tried`."""
    goal = min(1.0, tried[-1].share)
    too_few = max((run.count for run in tried if run.share < goal), default=0)
    smallest = enough = min(run.count for run in tried if run.share >= goal)
    while enough - too_few > 1 + enough // 1000:
        middle = (too_few + enough) // 2
        if (spent := runs.cost_near(middle)) and spent.share >= goal:
            enough, smallest = middle, spent.count
        else:
            too_few = middle
    return smallest


def _check_cost_grows(tried: list[RunCost], name: str) -> None:
    """Raise MisuseError if even a very large count has not made the run any longer."""
    last = tried[-1]
    if last.count > LARGEST_COUNT_WITHOUT_EFFECT and last.share <= tried[-3].share:
        observation = f"it stops after {last.evaluations:,} evaluations, however large {name} is"
        raise _cannot_fit_error(name, observation)


def _check_run_ends(settings: TrialSettings, name: str) -> None:
    """Raise MisuseError if a run with a count of 1 does not end, even on a very large budget.

    Within the real budget, one long iteration looks the same as a count that is ignored.
    """
    spent = _CostMeter(replace(settings, stop=Stop(ENDLESS_EVALUATIONS)), name).cost_near(1)
    if spent and spent.share >= NEARLY_ALL:
        raise _cannot_fit_error(
            name, f"with {name}=1 it went on for {spent.evaluations:,} evaluations"
        )


def _cannot_fit_error(name: str, observation: str) -> MisuseError:
    """Return the error for a parameter that does not control the length of the run."""
    return MisuseError(
        f"`{name}: {FIT_BUDGET}` needs a parameter that decides how long the algorithm runs, but "
        f"{observation}. Turn off its other stop rules, or give a number"
    )


def parameter_to_fit(settings: TrialSettings) -> str | None:
    """Return the name of the parameter whose value is `fit_budget`, or None."""
    parameters = flattened(settings.algorithm.parameters)
    return next((name for name, value in parameters.items() if value == FIT_BUDGET), None)


def with_fitted_count(settings: TrialSettings) -> TrialSettings:
    """Return the settings with any `fit_budget` replaced by the count that spends the budget."""
    if (name := parameter_to_fit(settings)) is None:
        return settings
    return with_count(settings, name, cached_call(_count_for_problem, settings, name))


def _count_for_problem(settings: TrialSettings, name: str) -> int:
    """Return the fitted count, reusing the one for standard bounds if it suits this problem.

    Few algorithms' costs depend on the bounds, so problems with the same number of dimensions can
    share a count. It is fitted on fixed, standard bounds, so that it does not depend on which
    problem runs first. It suits this problem if one run costs the same with either bounds.
    """
    standard = with_standard_bounds(settings)
    if standard.problem != settings.problem:
        # The code may crash outside the problem's own bounds. Any other error recurs below.
        with suppress(Exception):
            standard_fit = cached_call(fit_count, standard, name)
            run = standard_fit.longest_short_run
            if run and costs_the_same(settings, name, run):
                return standard_fit.count
    return cached_call(fit_count, settings, name).count
