"""Find the count of iterations with which an algorithm spends its budget, by runs on a stand-in."""

import math
import traceback
from dataclasses import dataclass, replace
from itertools import pairwise

from swarmstudy.native.language import Vector
from swarmstudy.trial.errors import CannotCompileError, MisuseError
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own.stand_in import on_stand_in
from swarmstudy.trial.runner.run_search import run_search
from swarmstudy.trial.settings import FIT_BUDGET, Stop, TrialSettings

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


@dataclass(frozen=True)
class _Spent:
    count: int
    share: float  # of the budget
    evaluations: int


class _Runs:
    """Runs of the algorithm with one count or another. None is made twice."""

    def __init__(self, settings: TrialSettings, name: str) -> None:
        once = kind_of(settings.algorithm.type).without_restarts()
        settings = replace(settings, algorithm=replace(settings.algorithm, type=once))
        self._settings, self._name = on_stand_in(settings, self._count_evaluations), name
        self._evaluations = 0
        self._spent: dict[int, _Spent | None] = {}
        self._crashes: list[tuple[int, int, BaseException]] = []  # evaluations, count and error

    def near(self, count: int) -> _Spent | None:
        """With the first count from this one on that the code can take. None if there is none."""
        return next(filter(None, map(self._with, range(count, count + NEIGHBOURS))), None)

    def likeliest_fault(self) -> BaseException:
        """That of the run which got furthest, since the others may only have had a bad count."""
        _, count, error = max(self._crashes, key=lambda c: (c[0], -abs(c[1] - USUAL_COUNT)))
        error.add_note(
            f"This was a run with {self._name}={count} on a bowl-shaped function, to find the "
            f"value of `{self._name}: {FIT_BUDGET}`."
        )
        return error

    def _with(self, count: int) -> _Spent | None:
        if count not in self._spent:
            self._evaluations, self._spent[count] = 0, None
            try:
                self._spent[count] = self._run(count)
            except CannotCompileError:
                raise
            except (Exception, SystemExit) as error:
                # Without its frames' variables, or every crashed run's memory would be kept.
                traceback.clear_frames(error.__traceback__)
                self._crashes.append((self._evaluations, count, error))
        return self._spent[count]

    def _run(self, count: int) -> _Spent:
        stop = self._settings.stop
        state = run_search(with_count(self._settings, self._name, count), seed=0).host.state
        shares = [state.evaluations / (stop.evaluations or math.inf)]
        shares.append(state.iterations / (stop.iterations or math.inf))
        return _Spent(count, 1.0 if state.stopped else max(shares), state.evaluations)

    def _count_evaluations(self, values: Vector) -> None:
        self._evaluations += len(values)


def with_count(settings: TrialSettings, name: str, count: int) -> TrialSettings:
    parameters = {**settings.algorithm.parameters, name: count}
    return replace(settings, algorithm=replace(settings.algorithm, parameters=parameters))


def cost_of_short_run(settings: TrialSettings, name: str) -> int:
    """In evaluations. 0 if it crashes, or is not short."""
    spent = _Runs(settings, name).near(FIRST_COUNT)
    return spent.evaluations if spent and spent.share < 1 else 0


def count_that_fits(settings: TrialSettings, name: str) -> int:
    """The least value of this parameter with which the algorithm goes on until a stop rule."""
    runs = _Runs(settings, name)
    # If it looks at the budget, a short run does not tell what the end of a long one will cost.
    is_steady = not kind_of(settings.algorithm.type).may_read_budget()
    tried: list[_Spent] = []  # with ever larger counts
    count = FIRST_COUNT
    while not tried or not (tried[-1].share >= 1 or _has_levelled_off(tried)):
        guess = _extrapolated(tried)
        if guess and is_steady and tried[-1].evaluations >= ENOUGH:
            return guess
        # Trying the guess takes two whole runs, so it waits while short ones can still settle it.
        is_ripe = guess and (guess <= count or not is_steady) and _is_in_line(tried, 1e-9)
        if guess and is_ripe and _is_least(runs, guess):
            return guess
        if spent := runs.near(count):
            tried.append(spent)
            _check_that_it_grows(tried, name)
        elif guess:  # the crash may be the stand-in's fault. If not, the trials will show it.
            return guess
        elif tried or count > LARGEST_COUNT_REFUSED:
            raise runs.likeliest_fault()
        count = GROWTH * (spent.count if spent else count)
    least = _bisect(runs, tried)
    if least == 1:
        _check_that_it_ends(settings, name)
    return least


def _has_levelled_off(tried: list[_Spent]) -> bool:
    """Code that watches the budget may end by itself, just before the stop rule would end it."""
    first, last = tried[0].share, tried[-1].share
    return len(tried) > 2 and last == tried[-2].share > first and last >= min(NEARLY_ALL, 1 - first)


def _extrapolated(tried: list[_Spent]) -> int | None:
    """The count that would spend the budget, if the cost grows in step with it, within 10%."""
    if not _is_in_line(tried, 0.1):
        return None
    # The 1e-6 keeps a rounding error from raising an exact fit by one.
    return tried[-1].count + math.ceil((1 - tried[-1].share) / _slope(tried[-3], tried[-1]) - 1e-6)


def _is_in_line(tried: list[_Spent], tolerance: float) -> bool:
    slopes = [_slope(*pair) for pair in pairwise(tried[-3:])]
    return len(slopes) == 2 and slopes[0] > 0 and math.isclose(*slopes, rel_tol=tolerance)


def _slope(first: _Spent, second: _Spent) -> float:
    return (second.share - first.share) / (second.count - first.count)


def _is_least(runs: _Runs, count: int) -> bool:
    fewer, spent = runs.near(count - 1), runs.near(count)
    return bool(fewer and spent and fewer.share < 1 <= spent.share and spent.count == count)


def _bisect(runs: _Runs, tried: list[_Spent]) -> int:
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


def _check_that_it_grows(tried: list[_Spent], name: str) -> None:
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
