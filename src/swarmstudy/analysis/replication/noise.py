"""How likely a gap between a published figure and our runs is, if both sample one process.

Each function gives a two-sided p-value. Smaller values are better throughout, and a published
figure is the range `low` to `high` of the numbers that would be printed like it.
"""

import math

import numpy as np
from scipy import stats

from swarmstudy.analysis.statistics import moments
from swarmstudy.study.runs import Floats


def count_p(ours: int, our_runs: int, theirs: int, runs: int) -> float:
    table = np.array([[ours, our_runs - ours], [theirs, runs - theirs]])
    return float(stats.fisher_exact(table).pvalue)


def mean_p(ours: Floats, low: float, high: float, sd: float | None, runs: int) -> float:
    """The larger p of Student's and Welch's tests. Without `sd`, their spread is taken as ours.

    Either test alone raises false alarms where failed runs are rare: Welch's when the smaller
    sample happens to hold none, and Student's when it happens to hold one.
    """
    if not np.isfinite(ours).all():
        return 0.0
    n = len(ours)
    mean, our_sd = moments.mean(ours), moments.sd(ours)
    gap = max(low - mean, mean - high, 0.0)
    if gap == 0:
        return 1.0
    if sd is None or runs == 1:
        return _t_p(gap, our_sd * math.sqrt(1 / n + 1 / runs), n - 1)
    sd *= math.sqrt(runs / (runs - 1))  # in case it was divided by n
    if n == 1:
        return _t_p(gap, sd * math.sqrt(1 + 1 / runs), runs - 1)
    scale = max(our_sd, sd)
    if scale == 0:
        return 0.0
    samples = (gap / scale, our_sd / scale, n, 0, sd / scale, runs)
    tests = (stats.ttest_ind_from_stats(*samples, equal_var=pooled) for pooled in (True, False))
    return max(float(test.pvalue) for test in tests)


def assumed_sd(ours: Floats, their_mean: float, floor: float | None) -> float | None:
    """A guess at the sd of a published mean that is worse than ours and comes without one.

    Errors are taken to spread in proportion to their size. None if that guess does not apply.
    """
    mean = moments.mean(ours)
    if floor is None or len(ours) == 1 or not floor < mean < their_mean:
        return None
    return moments.sd(ours) / (mean - floor) * (their_mean - floor)


def rank_p(ours: Floats, low: float, high: float, position: float, runs: int) -> float:
    """For the run at `position` (1 is the best) among theirs; exact for any distribution.

    The number of our runs that beat it is beta-binomial. A position between two runs is the
    median of an even number, which lies somewhere between them.
    """
    n = len(ours)
    upper, lower = math.ceil(position), math.floor(position)
    as_many = stats.betabinom.sf(np.sum(ours < low) - 1, n, upper, runs + 1 - upper)
    as_few = stats.betabinom.cdf(np.sum(ours <= high), n, lower, runs + 1 - lower)
    return float(np.clip(2 * min(as_many, as_few), 0, 1))


def distance_p(
    ours: Floats, low: float, high: float, position: float, runs: int, floor: float | None
) -> float:
    """For a published run that lies beyond all of ours, where ranks cannot tell near from far.

    Our runs are taken as normal, or as log-normal above `floor`, whichever gives the larger p.
    Markov's inequality then bounds the chance that so many of their runs lie that far out.
    """
    if ours.min() <= high and low <= ours.max():
        return 1.0
    edge, beyond = (high, position) if high < ours.min() else (low, runs + 1 - position)
    ours = np.sort(ours[np.isfinite(ours)])
    if len(ours) == 0:
        return 0.0
    levels = 1 + np.sum(~np.isclose(ours[1:], ours[:-1], rtol=1e-9, atol=0))
    is_their_extreme = beyond == 1 and runs > 1
    if is_their_extreme and levels < 0.75 * len(ours):
        # The test is skipped for their single best or worst run if many of our runs share a few
        # values. Those are local optima, and their spread says nothing of how far away one unusual
        # run may end.
        return 1.0
    p = mean_p(ours, edge, edge, None, 1)
    if floor is not None and max(edge, floor) < ours.min():
        # A normal tail runs on past the floor. A real one thins out, at worst like a square root.
        p = min(p, 2 * math.sqrt(max(edge - floor, 0) / (ours.min() - floor)) / len(ours))
    if floor is not None and min(ours.min(), edge) > floor:
        log_edge = math.log(edge - floor)
        p = max(p, mean_p(np.log(ours - floor), log_edge, log_edge, None, 1))
    return min(1.0, p * runs / math.floor(beyond))


def t_gap_p(ours: float, theirs: float, freedom: int) -> float:
    """For two t statistics, each with the usual variance of 1 + t²/(2·freedom)."""
    if not math.isfinite(ours):
        return 0.0
    noise = math.hypot(math.sqrt(2), math.hypot(ours, theirs) / math.sqrt(2 * max(freedom, 1)))
    return float(2 * stats.norm.sf(abs(ours - theirs) / noise))


def _t_p(gap: float, noise: float, freedom: int) -> float:
    if freedom == 0:  # one run on each side says nothing about the noise
        return 1.0
    return float(2 * stats.t.sf(gap / noise, freedom)) if noise else 0.0
