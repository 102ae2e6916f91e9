"""Tests of two samples of losses, where lower is better, and the power of those tests."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

from swarmstudy.analysis.statistics.moments import Moments, mean, sd, unit_of
from swarmstudy.analysis.statistics.strata import POWER
from swarmstudy.study.model import Test
from swarmstudy.study.runs import Floats

_MOST_EXACT = 8  # up to this size of sample, SciPy may use the exact distribution of U
_LARGEST = 10.0  # standard deviations; by then two samples no longer overlap


class Significance(NamedTuple):
    test: Test
    statistic: float  # NaN if a single run leaves nothing to test
    p: float
    first_is_better: bool  # by the measure that this test compares


def compare(first: Floats, second: Floats, test: Test) -> Significance:
    """Two-sided. An infinite value leaves no mean to compare, so then ranks are compared."""
    if test == "mann_whitney" or np.isinf(first).any() or np.isinf(second).any():
        return _mann_whitney(first, second)
    if min(first.size, second.size) < 2:
        return Significance(test, math.nan, 1.0, False)
    own, other = (Moments(mean(sample), sd(sample), sample.size) for sample in (first, second))
    return t_test(own, other, test)


def t_test(first: Moments, second: Moments, test: Test) -> Significance:
    """`test` is "t" or "welch"."""
    figures = np.array([first.mean, second.mean, first.sd, second.sd])
    mean_1, mean_2, sd_1, sd_2 = (figures / unit_of(figures)).tolist()
    if max(sd_1, sd_2) < 1e-70:  # constant, or so nearly that Welch's fourth powers underflow
        if mean_1 == mean_2:
            return Significance(test, 0.0, 1.0, False)
        return Significance(test, math.copysign(math.inf, mean_1 - mean_2), 0.0, mean_1 < mean_2)
    t, p = stats.ttest_ind_from_stats(
        mean_1, sd_1, first.size, mean_2, sd_2, second.size, equal_var=test == "t"
    )
    return Significance(test, float(t), float(p), mean_1 < mean_2)


def compare_all(pairs: Sequence[tuple[Floats, Floats]], test: Test) -> list[Significance]:
    """The same as `compare` on each pair. SciPy ranks many pairs of one shape far quicker."""
    shapes = {(first.size, second.size) for first, second in pairs}
    if test != "mann_whitney" or len(shapes) != 1 or min(min(shapes)) <= _MOST_EXACT:
        return [compare(first, second, test) for first, second in pairs]
    first, second = (np.array(side) for side in zip(*pairs, strict=True))
    even = first.shape[1] * second.shape[1] / 2
    us, ps = stats.mannwhitneyu(first, second, axis=1, method="asymptotic")
    return [
        Significance(test, u, 1.0 if u == even else p, u < even)
        for u, p in zip(us.tolist(), ps.tolist(), strict=True)
    ]


def _mann_whitney(first: Floats, second: Floats) -> Significance:
    even = first.size * second.size / 2
    if (first == first[0]).all() and (second == first[0]).all():
        return Significance("mann_whitney", even, 1.0, False)
    u, p = stats.mannwhitneyu(first, second)
    return Significance("mann_whitney", float(u), float(p), bool(u < even))


def detectable_shift(first: int, second: int, test: Test, alpha: float) -> float:
    """Return the least shift that the test is likely to find, in standard deviations, or inf."""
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
