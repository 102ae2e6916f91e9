"""How large a difference on one problem must be for the study's test to be likely to find it."""

import math
from bisect import bisect_left
from collections.abc import Callable

import numpy as np
from scipy import optimize, special, stats

from swarmstudy.analysis.statistics.two_samples import compare
from swarmstudy.study.model import Test

POWER = 0.8
_LARGEST = 10.0  # standard deviations; by then two samples no longer overlap


def detectable_shift(first: int, second: int, test: Test, alpha: float) -> float:
    """In standard deviations, for normal samples of these sizes. Infinite if none is enough."""
    if min(first, second) < 2:
        return math.inf
    power = (_rank_power if test == "mann_whitney" else _t_power)(first, second, alpha)
    if not power(_LARGEST) > POWER:
        return math.inf
    if power(0.0) >= POWER:
        return 0.0
    return float(optimize.brentq(lambda shift: power(shift) - POWER, 0, _LARGEST, xtol=1e-6))


def a12_of(shift: float) -> float:
    """The chance that a run of the better algorithm beats one of the other."""
    return float(special.ndtr(shift / math.sqrt(2)))


def _t_power(n: int, m: int, alpha: float) -> Callable[[float], float]:
    critical = stats.t.isf(alpha / 2, n + m - 2)
    return lambda shift: float(stats.nct.sf(critical, n + m - 2, shift / math.sqrt(1 / n + 1 / m)))


def _rank_power(n: int, m: int, alpha: float) -> Callable[[float], float]:
    """U is taken as normal, with the mean and variance that it has under the shift."""
    counts = range(n * m // 2 + 1, n * m + 1)
    at = bisect_left(counts, True, key=lambda wins: _p_of(wins, n, m) <= alpha)
    if at == len(counts):
        return lambda _: 0.0

    def power(shift: float) -> float:
        win = a12_of(shift)
        win_twice = win - 2 * special.owens_t(shift / math.sqrt(2), 1 / math.sqrt(3))
        variance = n * m * (win * (1 - win) + (n + m - 2) * max(win_twice - win**2, 0))
        return float(special.ndtr((n * m * win - counts[at] + 0.5) / math.sqrt(variance)))

    return power


def _p_of(wins: int, n: int, m: int) -> float:
    """The test's p for two samples without ties, of which the first wins so many pairs."""
    beaten_by = np.clip(wins - n * np.arange(m), 0, n)
    second = beaten_by - 0.5 + np.arange(m) / (4 * m)
    return compare(np.arange(float(n)), second, "mann_whitney").p
