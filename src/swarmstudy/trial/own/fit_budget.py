"""`fit_budget`: find the count of iterations that spends a budget, by runs on a dummy objective.

They spend none of the budget, and never call the user's function. So where the evaluations of an
iteration depend on the function, the count is only an estimate. A count on which the code crashes
is passed over for the next that works, even if the budget then cuts that one off.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

from swarmstudy.native.library import CompileError
from swarmstudy.trial.errors import CannotCompileError, MisuseError
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own.dummy_objective import in_usual_box, once, run_on_dummy
from swarmstudy.trial.settings import FIT_BUDGET, Stop, TrialSettings, flattened, with_changes

FIRST_COUNT, GROWTH = 3, 3
# Evaluations of a short run from which the cost of a count is measured well enough.
ENOUGH = 5000
# Code may crash on a count that is tiny, odd, or no multiple of ten. So many are tried in a row.
NEIGHBOURS = 10
LARGEST_COUNT_REFUSED = 1000  # if it crashes up to here, the count is not the cause
USUAL_COUNT = 100
LARGEST_COUNT_WITHOUT_EFFECT = 100_000
# A run with a count of 1 that goes on for so many evaluations is taken to ignore its count.
ENDLESS = 1_000_000
NEARLY_ALL = 0.9  # of the budget
ROUGHLY, EXACTLY = 0.1, 1e-9  # how much the cost of one more iteration may vary


@dataclass(frozen=True)
class Spent:
    count: int
    share: float  # of the budget
    evaluations: int


@dataclass(frozen=True)
class Fit:
    count: int
    longest_short_run: Spent | None  # of those that it rests on, and that left some of the budget


class _Runs:
    """Runs of the algorithm with one count or another. None is made twice."""

    def __init__(self, settings: TrialSettings, name: str) -> None:
        once = kind_of(settings.algorithm.type).without_restarts()
        self._settings = replace(settings, algorithm=replace(settings.algorithm, type=once))
        self._name = name
        self._spent: dict[int, Spent | None] = {}
        self._crashes: list[tuple[int, int, BaseException]] = []  # evaluations, count and error

    def near(self, count: int) -> Spent | None:
        """With the first count from this one on that the code can take. None if there is none."""
        return next(filter(None, map(self._with, range(count, count + NEIGHBOURS))), None)

    def taken_near(self, guess: int) -> int:
        """A guess is not run, unless the code has shown that it cannot take every count."""
        spent = self.near(guess) if self._crashes else None
        return spent.count if spent else guess

    def longest_short_run(self) -> Spent | None:
        short = (spent for spent in self._spent.values() if spent and spent.share < 1)
        return max(short, key=lambda spent: spent.count, default=None)

    def likeliest_fault(self) -> BaseException:
        """That of the run which got furthest, since the others may only have had a bad count."""
        _, count, error = max(self._crashes, key=lambda c: (c[0], -abs(c[1] - USUAL_COUNT)))
        error.add_note(
            f"This was a run with {self._name}={count} on a bowl-shaped function, to find the "
            f"value of `{self._name}: {FIT_BUDGET}`."
        )
        return error

    def _with(self, count: int) -> Spent | None:
        if count not in self._spent:
            self._spent[count] = self._run(count)
        return self._spent[count]

    def _run(self, count: int) -> Spent | None:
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
        return Spent(count, 1.0 if state.stopped else max(shares), state.evaluations)


def with_count(settings: TrialSettings, name: str, count: int) -> TrialSettings:
    parameters = with_changes(settings.algorithm.parameters, {name: count})
    return replace(settings, algorithm=replace(settings.algorithm, parameters=parameters))


def with_any_count(settings: TrialSettings, count: int = USUAL_COUNT) -> TrialSettings:
    """Return the settings with this count in place of any `fit_budget`."""
    name = parameter_to_fit(settings)
    return with_count(settings, name, count) if name else settings


def costs_the_same(settings: TrialSettings, name: str, run: Spent) -> bool:
    """Whether a run with that count spends as much with these settings."""
    return _Runs(settings, name).near(run.count) == run


def fit(settings: TrialSettings, name: str) -> Fit:
    """The least value of this parameter with which the algorithm goes on until a stop rule."""
    runs = _Runs(settings, name)
    reads_budget = kind_of(settings.algorithm.type).may_read_budget(settings.algorithm.parameters)
    count = _least_count(runs, name, reads_budget)
    if count == 1:
        _check_that_it_ends(settings, name)
    return Fit(count, runs.longest_short_run())


def _least_count(runs: _Runs, name: str, reads_budget: bool) -> int:
    """Try ever larger counts, until their costs tell the answer or one of them is enough."""
    tried: list[Spent] = []
    count = FIRST_COUNT
    while not tried or not (tried[-1].share >= 1 or _has_levelled_off(tried)):
        if guess := _extrapolated(tried):
            # If the code looks at the budget, short runs do not tell how a long one will end.
            if not reads_budget and tried[-1].evaluations >= ENOUGH:
                return runs.taken_near(guess)
            # Checking the guess takes two whole runs, so it waits while short ones may yet do.
            needs_whole_runs = reads_budget or guess <= count
            if needs_whole_runs and _is_in_line(tried, EXACTLY) and _is_least(runs, guess):
                return guess
        if spent := runs.near(count):
            tried.append(spent)
            _check_that_it_grows(tried, name)
        elif guess:  # the dummy objective may be to blame. If not, the trials will show it.
            return guess
        elif tried or count > LARGEST_COUNT_REFUSED:
            raise runs.likeliest_fault()
        count = GROWTH * (spent.count if spent else count)
    return _bisect(runs, tried)


def _has_levelled_off(tried: list[Spent]) -> bool:
    """Code that watches the budget may end by itself, just before the stop rule would end it."""
    first, last = tried[0].share, tried[-1].share
    has_stopped_growing = len(tried) > 2 and last == tried[-2].share > first
    # With a small budget, less than NEARLY_ALL may leave no room for a few more iterations.
    return has_stopped_growing and (last >= NEARLY_ALL or last + first >= 1)


def _extrapolated(tried: list[Spent]) -> int | None:
    """The count that would spend the budget, if the cost grows roughly in step with it."""
    if not _is_in_line(tried, ROUGHLY):
        return None
    # The 1e-6 keeps a rounding error from raising an exact fit by one.
    return tried[-1].count + math.ceil((1 - tried[-1].share) / _slope(tried[-3], tried[-1]) - 1e-6)


def _is_in_line(tried: list[Spent], tolerance: float) -> bool:
    slopes = [_slope(*pair) for pair in pairwise(tried[-3:])]
    return len(slopes) == 2 and slopes[0] > 0 and math.isclose(*slopes, rel_tol=tolerance)


def _slope(first: Spent, second: Spent) -> float:
    return (second.share - first.share) / (second.count - first.count)


def _is_least(runs: _Runs, count: int) -> bool:
    fewer, spent = runs.near(count - 1), runs.near(count)
    return bool(fewer and spent and fewer.share < 1 <= spent.share and spent.count == count)


def _bisect(runs: _Runs, tried: list[Spent]) -> int:
    """The least count that spends as much as the last one tried."""
    goal = min(1.0, tried[-1].share)
    too_few = max((each.count for each in tried if each.share < goal), default=0)
    least = enough = min(each.count for each in tried if each.share >= goal)
    while enough - too_few > 1 + enough // 1000:
        middle = (too_few + enough) // 2
        if (spent := runs.near(middle)) and spent.share >= goal:
            enough, least = middle, spent.count
        else:
            too_few = middle
    return least


def _check_that_it_grows(tried: list[Spent], name: str) -> None:
    last = tried[-1]
    if last.count > LARGEST_COUNT_WITHOUT_EFFECT and last.share <= tried[-3].share:
        found = f"it stops after {last.evaluations:,} evaluations, however large {name} is"
        raise _cannot_fit(name, found)


def _check_that_it_ends(settings: TrialSettings, name: str) -> None:
    """Within the real budget, one long iteration looks the same as a count that is ignored."""
    spent = _Runs(replace(settings, stop=Stop(ENDLESS)), name).near(1)
    if spent and spent.share >= NEARLY_ALL:
        raise _cannot_fit(name, f"with {name}=1 it went on for {spent.evaluations:,} evaluations")


def _cannot_fit(name: str, found: str) -> MisuseError:
    return MisuseError(
        f"`{name}: {FIT_BUDGET}` needs a parameter that decides how long the algorithm runs, but "
        f"{found}. Turn off its other stop rules, or give a number"
    )


def parameter_to_fit(settings: TrialSettings) -> str | None:
    parameters = flattened(settings.algorithm.parameters)
    return next((name for name, value in parameters.items() if value == FIT_BUDGET), None)


def with_fitted_count(settings: TrialSettings) -> TrialSettings:
    if (name := parameter_to_fit(settings)) is None:
        return settings
    return with_count(settings, name, once(_count, settings, name))


def _count(settings: TrialSettings, name: str) -> int:
    """Few algorithms' costs depend on the box, so problems of one size share the usual box's count.

    To share that of whichever problem came first would make a trial depend on the order of jobs.
    """
    usual = in_usual_box(settings)
    if usual.problem != settings.problem:
        with suppress(Exception):  # it may need its own box. If not, it will fail there too.
            shared = once(fit, usual, name)
            run = shared.longest_short_run
            if run and costs_the_same(settings, name, run):
                return shared.count
    return once(fit, settings, name).count
