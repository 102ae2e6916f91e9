"""Two-sample tests (Student, Welch and Mann-Whitney) and their power. Lower values are better."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

from swarmstudy.analysis.statistics.moments import Moments, mean, power_of_two_scale, sd
from swarmstudy.analysis.statistics.strata import POWER
from swarmstudy.study.model import Test
from swarmstudy.study.runs import Floats

_MAX_EXACT_SIZE = 8  # up to this sample size, SciPy's Mann-Whitney test may be exact
_MAX_SHIFT = 10.0  # in standard deviations; at this shift two samples no longer overlap


class Significance(NamedTuple):
    """The result of a two-sample test."""

    test: Test
    statistic: float  # t or U; NaN for a t-test in which a sample has fewer than two values
    p: float
    first_is_better: bool  # by means (t-tests) or by ranks (Mann-Whitney), whatever p is


def compare(first: Floats, second: Floats, test: Test) -> Significance:
    """Return the result of a two-sided test of the two samples.

    If any value is infinite there is no mean to compare, so the Mann-Whitney test is used instead.
    """
    if test == "mann_whitney" or np.isinf(first).any() or np.isinf(second).any():
        return _mann_whitney(first, second)
    if min(first.size, second.size) < 2:
        return Significance(test, math.nan, 1.0, False)
    a, b = (Moments(mean(sample), sd(sample), sample.size) for sample in (first, second))
    return t_test(a, b, test)


def t_test(first: Moments, second: Moments, test: Test) -> Significance:
    """Return the result of Student's (`test` is "t") or Welch's ("welch") two-sided t-test."""
    moments = np.array([first.mean, second.mean, first.sd, second.sd])
    mean_1, mean_2, sd_1, sd_2 = (moments / power_of_two_scale(moments)).tolist()
    # Treat nearly constant samples as constant, since Welch's test needs sd⁴, which may underflow.
    if max(sd_1, sd_2) < 1e-70:
        if mean_1 == mean_2:
            return Significance(test, 0.0, 1.0, False)
        return Significance(test, math.copysign(math.inf, mean_1 - mean_2), 0.0, mean_1 < mean_2)
    t, p = stats.ttest_ind_from_stats(
        mean_1, sd_1, first.size, mean_2, sd_2, second.size, equal_var=test == "t"
    )
    return Significance(test, float(t), float(p), mean_1 < mean_2)


def compare_all(pairs: Sequence[tuple[Floats, Floats]], test: Test) -> list[Significance]:
    """Return `compare` of each pair of samples, in one fast batch where that is possible."""
    shapes = {(first.size, second.size) for first, second in pairs}
    if test != "mann_whitney" or len(shapes) != 1 or min(min(shapes)) <= _MAX_EXACT_SIZE:
        return [compare(first, second, test) for first, second in pairs]
    first, second = (np.array(side) for side in zip(*pairs, strict=True))
    expected_u = first.shape[1] * second.shape[1] / 2
    u_values, p_values = stats.mannwhitneyu(first, second, axis=1, method="asymptotic")
    return [
        Significance(test, u, 1.0 if u == expected_u else p, u < expected_u)
        for u, p in zip(u_values.tolist(), p_values.tolist(), strict=True)
    ]


def _mann_whitney(first: Floats, second: Floats) -> Significance:
    """Return the result of the two-sided Mann-Whitney U test, with p = 1 if all values tie."""
    expected_u = first.size * second.size / 2
    if (first == first[0]).all() and (second == first[0]).all():
        return Significance("mann_whitney", expected_u, 1.0, False)
    u, p = stats.mannwhitneyu(first, second)
    return Significance("mann_whitney", float(u), float(p), bool(u < expected_u))


def detectable_shift(n: int, m: int, test: Test, alpha: float) -> float:
    """Return the smallest gap between two means that the test detects with probability `POWER`.

    The gap (the shift) is in standard deviations, for two normal samples of sizes `n` and `m`. The
    result is infinite if the samples are too small for any shift to be detected that often.
    """
    if min(n, m) < 2:
        return math.inf
    power = (_rank_power if test == "mann_whitney" else _t_power)(n, m, alpha)
    if not power(_MAX_SHIFT) > POWER:
        return math.inf
    if power(0.0) >= POWER:
        return 0.0
    return float(optimize.brentq(lambda shift: power(shift) - POWER, 0, _MAX_SHIFT, xtol=1e-6))


def a12_for_shift(shift: float) -> float:
    """Return A₁₂ for two normal distributions whose means are `shift` standard deviations apart.

    A₁₂ is the chance that a value from the better distribution is below a value from the other.
    """
    return float(special.ndtr(shift / math.sqrt(2)))


def _t_power(n: int, m: int, alpha: float) -> Callable[[float], float]:
    """Return the t-test's power as a function of the shift, for samples of sizes n and m."""
    critical = stats.t.isf(alpha / 2, n + m - 2)
    return lambda shift: float(stats.nct.sf(critical, n + m - 2, shift / math.sqrt(1 / n + 1 / m)))


def _rank_power(n: int, m: int, alpha: float) -> Callable[[float], float]:
    """Return the Mann-Whitney test's power as a function of the shift, for sample sizes n and m.

    U counts wins: the pairs, of one value from each sample, in which the better sample's is lower.
    U is approximated as normal, with the mean and variance that it has under the shift.
    """
    win_counts = range(n * m // 2 + 1, n * m + 1)
    first_significant = bisect_left(
        win_counts, True, key=lambda wins: _p_for_wins(wins, n, m) <= alpha
    )
    if first_significant == len(win_counts):
        return lambda _: 0.0

    def power(shift: float) -> float:
        win = a12_for_shift(shift)  # the chance of winning one pair
        # The chance that one value beats two independent values of the other sample.
        win_twice = win - 2 * special.owens_t(shift / math.sqrt(2), 1 / math.sqrt(3))
        variance = n * m * (win * (1 - win) + (n + m - 2) * max(win_twice - win**2, 0))
        return float(
            special.ndtr((n * m * win - win_counts[first_significant] + 0.5) / math.sqrt(variance))
        )

    return power


def _p_for_wins(wins: int, n: int, m: int) -> float:
    """Return the Mann-Whitney p for untied samples of sizes n and m, where U equals `wins`."""
    # Build two samples with this U, and test them. The first is 0, 1, ..., n - 1. Value j of the
    # second lies above `beaten_by[j]` of those, and its last term prevents ties.
    beaten_by = np.clip(wins - n * np.arange(m), 0, n)
    second = beaten_by - 0.5 + np.arange(m) / (4 * m)
    return compare(np.arange(float(n)), second, "mann_whitney").p
