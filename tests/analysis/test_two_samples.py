import math
from itertools import combinations

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.weightstats import ttest_ind

from swarmstudy.analysis.statistics import bootstrap, moments
from swarmstudy.analysis.statistics.strata import a12
from swarmstudy.analysis.statistics.two_samples import compare, compare_all

pytestmark = pytest.mark.filterwarnings("error")

TESTS = ("t", "welch", "mann_whitney")
RNG = np.random.default_rng(1)
FIRST, SECOND = RNG.normal(5, 1, 31), RNG.normal(6, 3, 31)


@pytest.mark.parametrize(("test", "variance"), [("t", "pooled"), ("welch", "unequal")])
def test_t_tests_match_statsmodels(test, variance):
    t, p, _ = ttest_ind(FIRST, SECOND, usevar=variance)
    outcome = compare(FIRST, SECOND, test)
    assert (outcome.statistic, outcome.p) == pytest.approx((t, p), rel=1e-10)


def test_mann_whitney_matches_a_count_of_all_splits():
    values = np.array([1.0, 2, 4, 6, 7, 3, 5, 8, 9, 10])

    def u(chosen):
        return sum(values[i] > values[j] for i in chosen for j in range(10) if j not in chosen)

    splits = [u(chosen) for chosen in combinations(range(10), 5)]
    outcome = compare(values[:5], values[5:], "mann_whitney")
    assert outcome.statistic == u(range(5)) == 5
    assert outcome.p == pytest.approx(2 * np.mean(np.array(splits) <= 5))


def test_a12_counts_pairs_and_halves_ties():
    first, second = np.round(FIRST), np.round(SECOND)
    wins = [(x < y) + (x == y) / 2 for x in first for y in second]
    assert a12(first, second) == pytest.approx(np.mean(wins))


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("scale", [1e-200, 1e-305, 1e200, 1e307])
def test_scale_does_not_matter(test, scale):
    plain, scaled = compare(FIRST, SECOND, test), compare(FIRST * scale, SECOND * scale, test)
    assert scaled[1:] == pytest.approx(plain[1:], rel=1e-9)


@pytest.mark.parametrize("test", TESTS)
def test_constant_samples(test):
    low, high = np.full(31, 0.1), np.full(31, 0.3)
    assert compare(low, low, test).p == 1
    assert compare(low, high, test).p < 1e-10
    assert compare(low, high, test).first_is_better
    assert not compare(high, low, test).first_is_better


@pytest.mark.parametrize("test", TESTS)
def test_one_run_each_proves_nothing(test):
    assert compare(np.array([1.0]), np.array([9.0]), test).p == 1


def test_the_direction_is_that_of_the_test():
    mostly_better, steady = np.array([1.0] * 28 + [1000.0] * 3), np.full(31, 2.0)
    assert compare(mostly_better, steady, "mann_whitney").first_is_better
    assert not compare(mostly_better, steady, "t").first_is_better


def test_infinite_values_are_compared_by_rank():
    outcome = compare(FIRST, np.full(31, np.inf), "t")
    assert (outcome.test, outcome.first_is_better) == ("mann_whitney", True)
    assert outcome.p < 1e-10


@pytest.mark.parametrize("scale", [1, 1e-200, 1e300])
def test_moments_match_numpy_at_any_scale(scale):
    values = SECOND[:30] * scale
    ours = moments.mean(values), moments.sd(values), float(moments.quantile(values, 0.25))
    theirs = SECOND[:30].mean(), SECOND[:30].std(ddof=1), np.quantile(SECOND[:30], 0.25)
    assert np.array(ours) / scale == pytest.approx(theirs, rel=1e-12)


def test_a_quantile_is_finite_until_it_meets_an_infinite_value():
    values = np.array([1, 2, 3, np.inf, np.inf])
    assert [moments.quantile(values, q) for q in (0.5, 0.6, 0.75)] == [3, math.inf, math.inf]


@pytest.mark.parametrize(
    ("ours", "statistic", "samples"),
    [
        (bootstrap.mean_interval, np.mean, [RNG.exponential(1, 60)]),
        (bootstrap.median_interval, np.median, [RNG.normal(0, 1, 200)]),
        (
            bootstrap.a12_interval,
            lambda a, b, axis: (a[..., :, None] < b[..., None, :]).mean(axis=(-1, -2)),
            [FIRST, SECOND],
        ),
    ],
)
def test_intervals_match_scipy_within_resampling_noise(ours, statistic, samples):
    low, high = stats.bootstrap(samples, statistic, method="percentile", rng=0).confidence_interval
    # A 90% interval would be off by 8% of the width at each end.
    assert ours(*samples) == pytest.approx((low, high), abs=0.05 * (high - low))


def test_intervals_depend_on_the_values_alone():
    shuffled = RNG.permutation(FIRST)
    for interval in (bootstrap.mean_interval, bootstrap.median_interval):
        assert np.array(interval(shuffled * 1e-200)) * 1e200 == pytest.approx(interval(FIRST))
    low, high = bootstrap.a12_interval(FIRST, SECOND)
    assert bootstrap.a12_interval(SECOND, shuffled) == pytest.approx((1 - high, 1 - low))


@pytest.mark.parametrize("runs", [5, 20])
def test_many_pairs_at_once_give_the_bits_of_each_alone(runs):
    rng = np.random.default_rng(8)
    pairs = [tuple(rng.integers(0, spread, (2, runs)).astype(float)) for spread in (1, 3, 10**9)]
    pairs.append((np.full(runs, np.inf), np.arange(float(runs))))
    assert compare_all(pairs, "mann_whitney") == [compare(*pair, "mann_whitney") for pair in pairs]
