"""Compare two algorithms over several problems (strata), each with its own pair of samples.

A sample has one loss for each run, and lower is better. `swarmstudy diff` uses this module, so it
avoids `scipy.stats`, which is slow to import.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import NormalDist, fmean
from typing import NamedTuple

import numpy as np

from swarmstudy.study.runs import Floats, Ints

Samples = tuple[Floats, Floats]  # the two algorithms' losses on one problem

POWER = 0.8  # the statistical power that is assumed when reporting a detectable difference
_Z = NormalDist().inv_cdf(0.975)


class WinChance(NamedTuple):
    """The mean A₁₂ of the first samples against the second, and its 95% interval."""

    chance: float
    low: float
    high: float


def a12(first: Floats, second: Floats) -> float:
    """Return Vargha and Delaney's A₁₂: the chance that a run of `first` beats one of `second`.

    A tie counts half.
    """
    ordered = np.sort(first)
    wins = ordered.searchsorted(second, "left") + ordered.searchsorted(second, "right")
    return float(wins.sum()) / (2 * first.size * second.size)


def win_chance(problems: Sequence[Samples]) -> WinChance:
    """Return the mean A₁₂ over the problems, with a Wilson interval from its jackknife variance.

    The interval's ends are NaN if any sample has only one run. Wilson's method is used since a
    percentile bootstrap is too narrow with few runs, especially for a chance near 0 or 1.
    """
    chance = fmean(a12(first, second) for first, second in problems)
    sizes = [min(first.size, second.size) for first, second in problems]
    if min(sizes) < 2:
        return WinChance(chance, math.nan, math.nan)
    # `unseen` is Wilson's upper bound on the probability of an outcome that no run showed. It keeps
    # the interval from shrinking to a point when the variance is 0.
    unseen = _Z**2 / (sum(sizes) + _Z**2)
    variance = math.fsum(_variance_of_a12(*samples) for samples in problems) / len(problems) ** 2
    if not variance:
        return WinChance(chance, chance - unseen * chance, chance + unseen * (1 - chance))
    weight = _Z**2 * variance / (chance * (1 - chance))
    middle, half_width = chance + weight / 2, math.sqrt(_Z**2 * variance + weight**2 / 4)
    low, high = (middle - half_width) / (1 + weight), (middle + half_width) / (1 + weight)
    # Many ties give a tiny variance at a chance near 0.5, so enforce a minimum width.
    min_half_width = unseen * min(chance, 1 - chance)
    return WinChance(chance, min(low, chance - min_half_width), max(high, chance + min_half_width))


def _variance_of_a12(first: Floats, second: Floats) -> float:
    """Return the jackknife (leave-one-run-out) variance of A₁₂, which equals DeLong's."""
    variance = 0.0
    for sample, other in ((first, second), (second, first)):
        ordered = np.sort(other)
        # Each run scores 2 points for every run of `other` that beats it, and 1 for every tie.
        points = ordered.searchsorted(sample, "left") + ordered.searchsorted(sample, "right")
        variance += float(np.sort(points).var(ddof=1)) / (2 * other.size) ** 2 / sample.size
    return variance


def van_elteren_z(problems: Sequence[Samples]) -> float | None:
    """Return the z-score of van Elteren's test, which is positive if the second samples are worse.

    The test adds up the problems' rank sums, corrected for ties. The result is None if on every
    problem all runs tie.
    """
    excess = variance = 0.0
    for first, second in problems:
        scores = _rank_scores(first, second)
        excess += scores[first.size :].sum()
        variance += first.size * second.size / scores.size * scores.var(ddof=1)
    return float(excess / math.sqrt(variance)) if variance else None


def z_by_seed(problems: Sequence[Samples], seeds: Sequence[tuple[Ints, Ints]]) -> float | None:
    """Return van Elteren's z-score, with one observation for each algorithm and seed.

    The usual test takes the problems as independent. But a seed gives the same first points on each
    problem, so a lucky seed would be counted several times. So a seed's runs on all problems are
    pooled. `seeds` has the seeds of both samples on each problem. Return None if the variance is 0.
    """
    sums: dict[tuple[int, int], float] = defaultdict(float)
    for (first, second), problem_seeds in zip(problems, seeds, strict=True):
        scores = _rank_scores(first, second)
        parts = -scores[: first.size] * second.size, scores[first.size :] * first.size
        for side in (0, 1):
            for seed, score in zip(problem_seeds[side].tolist(), parts[side].tolist(), strict=True):
                sums[side, seed] += score / scores.size
    variance = math.fsum(total**2 for total in sums.values()) * len(sums) / (len(sums) - 1)
    return math.fsum(sums.values()) / math.sqrt(variance) if variance else None


def two_sided_p(z: float | None) -> float:
    """Return the two-sided p-value of a z-score, or 1 if the score is None."""
    return 1.0 if z is None else math.erfc(abs(z) / math.sqrt(2))


def _rank_scores(first: Floats, second: Floats) -> Floats:
    """Return (rank − mean rank) / (n + 1) for the n runs of both samples, `first` then `second`."""
    ordered = np.sort(both := np.concatenate([first, second]))
    doubled = ordered.searchsorted(both, "left") + ordered.searchsorted(both, "right") - both.size
    return np.asarray(doubled / 2 / (both.size + 1))
