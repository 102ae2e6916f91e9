"""Tell progress from runs. Progress is in falling order, and independent runs almost never are."""

import math
from collections.abc import Sequence

import numpy as np

from swarmstudy.study.runs import Floats

# How rarely independent runs may come in such an order. Seven in falling order are rarer than the
# first. The second is stricter, since it judges one series among many, and allows steps back.
_CHANCE_OF_ALL, _CHANCE_OF_ONE = 1e-3, 1e-6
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


def _fall(series: Sequence[Floats]) -> bool:
    with np.errstate(over="ignore"):
        steps = [np.diff(each[np.isfinite(each)]) for each in series]
    counts = [(int((each < 0).sum()), int((each > 0).sum())) for each in steps]
    chances = [_log_chance(*each) for each in counts]
    if not any(rises for _, rises in counts) and sum(chances) < math.log(_CHANCE_OF_ALL):
        return True
    return bool(chances) and min(chances) < math.log(_CHANCE_OF_ONE / len(chances))


def _log_chance(falls: int, rises: int) -> float:
    """Of so few rises among numbers in random order. Of n numbers, it is at most (rises + 1)ⁿ/n!.

    That bound is exact without rises. It also catches one run's progress after another's.
    """
    size = falls + rises + 1
    return min(size * math.log(rises + 1) - math.lgamma(size + 1), 0.0)
