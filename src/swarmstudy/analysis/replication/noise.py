"""Test whether chance can explain the gap between a published statistic and our runs.

The functions ending in `_p` return two-sided p-values. `ours` is our sample, in which smaller is
better, and `their_runs` is the paper's number of runs. A published value is given as the range
`low` to `high` of the numbers that would be printed like it. `floor` is the lowest value that a run
can have, or None if that is unknown.
"""

import math

import numpy as np
from scipy import stats

from swarmstudy.analysis.statistics import moments
from swarmstudy.study.runs import Floats


def count_p(our_count: int, our_runs: int, their_count: int, their_runs: int) -> float:
    """Return the p-value of Fisher's exact test on our count and theirs, such as of successes."""
    table = np.array([[our_count, our_runs - our_count], [their_count, their_runs - their_count]])
    return float(stats.fisher_exact(table).pvalue)


def mean_p(ours: Floats, low: float, high: float, sd: float | None, their_runs: int) -> float:
    """Return the p-value for a published mean: the larger from Student's and Welch's t-tests.

    If the published `sd` is None, or either side has one run, a single sd is used for both sides
    (ours, if `sd` is None). The result is 0 if any of our runs is not finite.

    Both tests are used since either alone raises false alarms if a few runs end far from the rest:
    Welch's when the smaller sample happens to hold no such run, and Student's when it holds one.
    """
    if not np.isfinite(ours).all():
        return 0.0
    n = len(ours)
    mean, our_sd = moments.mean(ours), moments.sd(ours)
    gap = max(low - mean, mean - high, 0.0)
    if gap == 0:
        return 1.0
    if sd is None or their_runs == 1:
        return _t_p(gap, our_sd * math.sqrt(1 / n + 1 / their_runs), n - 1)
    # Enlarge the sd, in case the paper divided by n and not by n − 1.
    sd *= math.sqrt(their_runs / (their_runs - 1))
    if n == 1:
        return _t_p(gap, sd * math.sqrt(1 + 1 / their_runs), their_runs - 1)
    scale = max(our_sd, sd)
    if scale == 0:
        return 0.0
    # The mean, sd and size of each sample, scaled so that the larger sd is 1.
    summaries = (gap / scale, our_sd / scale, n, 0, sd / scale, their_runs)
    tests = (stats.ttest_ind_from_stats(*summaries, equal_var=pooled) for pooled in (True, False))
    return max(float(test.pvalue) for test in tests)


def assumed_sd(ours: Floats, their_mean: float, floor: float | None) -> float | None:
    """Return a guess at the sd that a paper did not give, by scaling up our own.

    The sd is assumed to be proportional to the mean's distance from `floor`. The result is None
    unless we have several runs, and our mean lies between `floor` and `their_mean`.
    """
    mean = moments.mean(ours)
    if floor is None or len(ours) == 1 or not floor < mean < their_mean:
        return None
    return moments.sd(ours) / (mean - floor) * (their_mean - floor)


def rank_p(ours: Floats, low: float, high: float, position: float, their_runs: int) -> float:
    """Return the p-value for the published run at `position` (1 is the best) among theirs.

    The number of our runs that beat that run is beta-binomial, however the values are distributed.
    A fractional position is the median of an even number of runs, which lies between two runs.
    """
    n = len(ours)
    upper, lower = math.ceil(position), math.floor(position)
    upper_tail = stats.betabinom.sf(np.sum(ours < low) - 1, n, upper, their_runs + 1 - upper)
    lower_tail = stats.betabinom.cdf(np.sum(ours <= high), n, lower, their_runs + 1 - lower)
    return float(np.clip(2 * min(upper_tail, lower_tail), 0, 1))


def distance_p(
    ours: Floats, low: float, high: float, position: float, their_runs: int, floor: float | None
) -> float:
    """Return the p-value for a published run at `position` that lies outside the range of ours.

    Ranks cannot show how far outside it lies, so this test uses the distance. Our runs are taken as
    normal, or as log-normal above `floor`, whichever gives the larger p for a single run. Markov's
    inequality then bounds the chance that the paper has as many runs that far out as `position`
    implies. The result is 1 for a run within our range, and otherwise 0 if none of our runs is
    finite.
    """
    if ours.min() <= high and low <= ours.max():
        return 1.0
    # `edge` is whichever of `low` and `high` is nearer to our runs. `beyond` is the number of their
    # runs that lie at least that far out.
    edge, beyond = (high, position) if high < ours.min() else (low, their_runs + 1 - position)
    ours = np.sort(ours[np.isfinite(ours)])
    if len(ours) == 0:
        return 0.0
    distinct_count = 1 + np.sum(~np.isclose(ours[1:], ours[:-1], rtol=1e-9, atol=0))
    is_their_extreme = beyond == 1 and their_runs > 1
    if is_their_extreme and distinct_count < 0.75 * len(ours):
        # The test is skipped for their single best or worst run if many of our runs share a few
        # values. Those are local optima, and their spread says nothing of how far away one unusual
        # run may end.
        return 1.0
    p = mean_p(ours, edge, edge, None, 1)  # treat their run as the mean of one run, with no sd
    if floor is not None and max(edge, floor) < ours.min():
        # The normal model overstates p near the floor, below which no run can end. So cap p by a
        # bound that falls to 0 there, like the square root of the distance to the floor.
        p = min(p, 2 * math.sqrt(max(edge - floor, 0) / (ours.min() - floor)) / len(ours))
    if floor is not None and min(ours.min(), edge) > floor:
        log_edge = math.log(edge - floor)
        p = max(p, mean_p(np.log(ours - floor), log_edge, log_edge, None, 1))
    return min(1.0, p * their_runs / math.floor(beyond))


def t_gap_p(our_t: float, their_t: float, freedom: int) -> float:
    """Return the p-value for the gap between two t statistics with these degrees of freedom.

    Each is taken as normal, with the usual variance of 1 + t²/(2·freedom). The result is 0 if
    `our_t` is not finite.
    """
    if not math.isfinite(our_t):
        return 0.0
    standard_error = math.hypot(
        math.sqrt(2), math.hypot(our_t, their_t) / math.sqrt(2 * max(freedom, 1))
    )
    return float(2 * stats.norm.sf(abs(our_t - their_t) / standard_error))


def _t_p(gap: float, standard_error: float, freedom: int) -> float:
    """Return the two-sided p-value of t = gap / standard_error, with these degrees of freedom."""
    if freedom == 0:  # one run on each side says nothing about the noise
        return 1.0
    return float(2 * stats.t.sf(gap / standard_error, freedom)) if standard_error else 0.0
