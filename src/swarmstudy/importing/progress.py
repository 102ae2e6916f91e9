"""Tell progress from runs. Progress is in falling order, and independent runs almost never are."""

import math
from collections.abc import Sequence

import numpy as np

from swarmstudy.study.runs import Floats

# How rarely independent runs may come in such an order. Seven in falling order are rarer than the
# first. The second is stricter, since it judges one series among many, and allows steps back.
_CHANCE_OF_ALL, _CHANCE_OF_ONE = 1e-3, 1e-6
_FEWEST_STEPS = 4  # fewer values than this may be a few failed runs before the solved ones
IN_ORDER = (
    "each run is better than the one before, as in one run's progress; check that they are "
    "independent runs"
)


def look_like_progress(series: Sequence[Floats], may_rise: bool = False) -> bool:
    """With `may_rise`, higher may be better, so a rising order counts too."""
    return _fall(series) or (may_rise and _fall([-each for each in series]))


def is_best_so_far(results: Floats) -> bool:
    """Whether they only fall or only rise."""
    steps = np.diff(results[~np.isnan(results)])
    return not ((steps > 0).any() and (steps < 0).any())


def only_improves(results: Floats, may_rise: bool) -> bool:
    steps = np.diff(results[~np.isnan(results)])
    return not (steps > 0).any() or (may_rise and not (steps < 0).any())


def _fall(series: Sequence[Floats]) -> bool:
    series = [each[np.isfinite(each)] for each in series]
    chances = list(map(_log_chance, series))
    none_rises = not any((each[1:] > each[:-1]).any() for each in series)
    if none_rises and sum(chances) < math.log(_CHANCE_OF_ALL):
        return True
    return bool(chances) and min(chances) < math.log(_CHANCE_OF_ONE / len(chances))


def _log_chance(numbers: Floats) -> float:
    """The logarithm of how likely numbers in random order are to fall as much as these do."""
    falls, rises = int((numbers[1:] < numbers[:-1]).sum()), int((numbers[1:] > numbers[:-1]).sum())
    # Of n numbers, so few rises have a chance of at most (rises + 1)ⁿ/n!. This also catches one
    # run's progress after another's.
    size = falls + rises + 1
    chances = [0.0, size * math.log(rises + 1) - math.lgamma(size + 1)]
    _, places, ties = np.unique(numbers, return_inverse=True, return_counts=True)
    if ties.size >= _FEWEST_STEPS and not rises:  # a curve with long plateaus
        chances.append(sum(math.lgamma(each + 1) for each in ties) - math.lgamma(numbers.size + 1))
    elif ties.size >= _FEWEST_STEPS:  # a noisy curve, by the normal tail of its rank correlation
        trend = np.corrcoef(np.arange(numbers.size), places)[0, 1]
        chances.append(-(min(trend, 0.0) ** 2) * (numbers.size - 1) / 2)
    return min(chances)


def are_in_one_order(runs: Floats) -> bool:
    """Whether, in [problem, run], one run is below another on more problems than chance allows.

    Statistics such as the best and the worst are always so.
    """
    below = (runs[:, :, None] < runs[:, None, :]).sum(axis=0)
    most = int(below[below.T == 0].max())
    return bool(0.5**most * runs.shape[1] ** 2 < _CHANCE_OF_ALL)
