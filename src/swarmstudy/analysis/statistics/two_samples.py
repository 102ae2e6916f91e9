"""Tests of two samples of losses, where lower is better."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from swarmstudy.analysis.statistics.moments import mean, sd, unit_of
from swarmstudy.study.model import Test
from swarmstudy.study.runs import Floats

_MOST_EXACT = 8  # up to this size of sample, SciPy may use the exact distribution of U


class Significance(NamedTuple):
    test: Test
    statistic: float  # NaN if a single run leaves nothing to test
    p: float
    first_is_better: bool  # by the measure that this test compares


class Moments(NamedTuple):
    mean: float
    sd: float
    size: int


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


def a12(first: Floats, second: Floats) -> float:
    """Vargha and Delaney's chance that a run of `first` beats one of `second`; a tie is half."""
    ordered = np.sort(first)
    wins = ordered.searchsorted(second, "left") + ordered.searchsorted(second, "right")
    return float(wins.sum()) / (2 * first.size * second.size)


def _mann_whitney(first: Floats, second: Floats) -> Significance:
    even = first.size * second.size / 2
    if (first == first[0]).all() and (second == first[0]).all():
        return Significance("mann_whitney", even, 1.0, False)
    u, p = stats.mannwhitneyu(first, second)
    return Significance("mann_whitney", float(u), float(p), bool(u < even))
