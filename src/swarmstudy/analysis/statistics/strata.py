"""Compare two algorithms over several problems, each of which has its own pair of samples.

`swarmstudy diff` uses this module, so it does without SciPy's statistics, which are slow to import.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import NormalDist, fmean
from typing import NamedTuple

import numpy as np

from swarmstudy.study.runs import Floats, Ints

Samples = tuple[Floats, Floats]  # of losses, where lower is better

POWER = 0.8  # the chance of finding a difference, wherever we say what a test can find
_Z = NormalDist().inv_cdf(0.975)


class WinChance(NamedTuple):
    """The mean A₁₂ of the first samples against the second, and its 95% interval."""

    chance: float
    low: float
    high: float


def a12(first: Floats, second: Floats) -> float:
    """Vargha and Delaney's chance that a run of `first` beats one of `second`; a tie is half."""
    ordered = np.sort(first)
    wins = ordered.searchsorted(second, "left") + ordered.searchsorted(second, "right")
    return float(wins.sum()) / (2 * first.size * second.size)


def win_chance(problems: Sequence[Samples]) -> WinChance:
    """Return the mean A₁₂, with Wilson's interval for its jackknife variance.

    A percentile bootstrap is too narrow with few runs, above all for a chance near 0 or 1.
    """
    chance = fmean(a12(first, second) for first, second in problems)
    sizes = [min(first.size, second.size) for first, second in problems]
    if min(sizes) < 2:
        return WinChance(chance, math.nan, math.nan)
    # Where runs end alike, the variance misses upsets that are too rare to have been seen.
    upsets = _Z**2 / (sum(sizes) + _Z**2)
    variance = math.fsum(_variance_of_a12(*samples) for samples in problems) / len(problems) ** 2
    if not variance:
        return WinChance(chance, chance - upsets * chance, chance + upsets * (1 - chance))
    weight = _Z**2 * variance / (chance * (1 - chance))
    middle, reach = chance + weight / 2, math.sqrt(_Z**2 * variance + weight**2 / 4)
    low, high = (middle - reach) / (1 + weight), (middle + reach) / (1 + weight)
    # Wilson's interval allows for them itself near 0 and 1, but not for many ties near a half.
    least_reach = upsets * min(chance, 1 - chance)
    return WinChance(chance, min(low, chance - least_reach), max(high, chance + least_reach))


def _variance_of_a12(first: Floats, second: Floats) -> float:
    """Return the variance that leaving out each run in turn gives, which is DeLong's."""
    variance = 0.0
    for own, other in ((first, second), (second, first)):
        ordered = np.sort(other)
        half_pairs_lost = ordered.searchsorted(own, "left") + ordered.searchsorted(own, "right")
        variance += float(np.sort(half_pairs_lost).var(ddof=1)) / (2 * other.size) ** 2 / own.size
    return variance


def van_elteren_z(problems: Sequence[Samples]) -> float | None:
    """Return van Elteren's normal score, which is positive if the second samples are the worse.

    It adds up the problems' rank sums, corrected for ties. It is None if each has one value only.
    """
    excess = variance = 0.0
    for first, second in problems:
        scores = _rank_scores(first, second)
        excess += scores[first.size :].sum()
        variance += first.size * second.size / scores.size * scores.var(ddof=1)
    return float(excess / math.sqrt(variance)) if variance else None


def z_by_seed(problems: Sequence[Samples], seeds: Sequence[tuple[Ints, Ints]]) -> float | None:
    """Return van Elteren's score, with a seed's runs on all problems taken as one observation.

    His test takes the problems as independent. But a seed gives the same first points on each,
    and on similar problems its luck is then counted several times.
    """
    sums: dict[tuple[int, int], float] = defaultdict(float)
    for (first, second), own_seeds in zip(problems, seeds, strict=True):
        scores = _rank_scores(first, second)
        parts = -scores[: first.size] * second.size, scores[first.size :] * first.size
        for side in (0, 1):
            for seed, score in zip(own_seeds[side].tolist(), parts[side].tolist(), strict=True):
                sums[side, seed] += score / scores.size
    variance = math.fsum(each**2 for each in sums.values()) * len(sums) / (len(sums) - 1)
    return math.fsum(sums.values()) / math.sqrt(variance) if variance else None


def two_sided_p(z: float | None) -> float:
    """Return the p-value of a normal score, or 1 without one."""
    return 1.0 if z is None else math.erfc(abs(z) / math.sqrt(2))


def _rank_scores(first: Floats, second: Floats) -> Floats:
    """Return the ranks of all runs, less their mean, over the number of runs plus one."""
    ordered = np.sort(both := np.concatenate([first, second]))
    twice = ordered.searchsorted(both, "left") + ordered.searchsorted(both, "right") - both.size
    return np.asarray(twice / 2 / (both.size + 1))
