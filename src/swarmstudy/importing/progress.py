"""Decide whether a series of imported numbers is one run's progress or independent runs.

The best result so far keeps falling, as in 9.1, 4.0, 2.2, 0.7, whereas the results of independent
runs are almost never in that order.
"""

import math
from collections.abc import Sequence

import numpy as np

from swarmstudy.study.runs import Floats

# Numbers count as progress if the probability of their order arising by chance is below a limit.
# The first limit is for all series together, if none ever rises; seven falling numbers are enough.
# The second is for any one series, which may rise at times.
_MAX_JOINT_PROBABILITY, _MAX_SINGLE_PROBABILITY = 1e-3, 1e-6
_MIN_DISTINCT_VALUES = 4  # for tests that allow ties; 5, 5, 0, 0, 0 may well be independent runs
# The warning for numbers that are labelled as runs, but look like progress.
SORTED_RUNS_CAUTION = (
    "each run is better than the one before, as in one run's progress; check that they are "
    "independent runs"
)


def look_like_progress(series: Sequence[Floats], may_rise: bool = False) -> bool:
    """Return whether the series fall too steadily to be independent runs.

    With `may_rise`, higher may be better, so steadily rising series count too.
    """
    return _fall_steadily(series) or (may_rise and _fall_steadily([-values for values in series]))


def is_monotonic(results: Floats) -> bool:
    """Return whether the results never rise or never fall, ignoring NaN."""
    steps = np.diff(results[~np.isnan(results)])
    return not ((steps > 0).any() and (steps < 0).any())


def only_improves(results: Floats, may_rise: bool) -> bool:
    """Return whether the results never rise or, with `may_rise`, never fall. NaN is ignored."""
    steps = np.diff(results[~np.isnan(results)])
    return not (steps > 0).any() or (may_rise and not (steps < 0).any())


def _fall_steadily(series: Sequence[Floats]) -> bool:
    """Return whether all series together, or any one alone, fall too steadily to be chance."""
    series = [values[np.isfinite(values)] for values in series]
    log_probabilities = list(map(_log_probability_of_order, series))
    none_rises = not any((values[1:] > values[:-1]).any() for values in series)
    if none_rises and sum(log_probabilities) < math.log(_MAX_JOINT_PROBABILITY):
        return True
    return bool(log_probabilities) and min(log_probabilities) < math.log(
        _MAX_SINGLE_PROBABILITY / len(log_probabilities)
    )


def _log_probability_of_order(numbers: Floats) -> float:
    """Estimate the log probability that numbers in random order fall as steadily as these.

    The result is the lowest of the estimates that apply.
    """
    falls, rises = int((numbers[1:] < numbers[:-1]).sum()), int((numbers[1:] > numbers[:-1]).sum())
    # For n numbers in random order, the probability of this few rises is at most (rises + 1)ⁿ/n!.
    # This bound also detects the progress of several runs, listed one after another.
    n = falls + rises + 1
    estimates = [0.0, n * math.log(rises + 1) - math.lgamma(n + 1)]
    _, ranks, tie_counts = np.unique(numbers, return_inverse=True, return_counts=True)
    if tie_counts.size >= _MIN_DISTINCT_VALUES and not rises:  # a falling curve with long plateaus
        estimates.append(
            sum(math.lgamma(tie_count + 1) for tie_count in tie_counts)
            - math.lgamma(numbers.size + 1)
        )
    elif tie_counts.size >= _MIN_DISTINCT_VALUES:
        # A noisy curve: use the normal tail probability of its rank correlation with position.
        trend = np.corrcoef(np.arange(numbers.size), ranks)[0, 1]
        estimates.append(-(min(trend, 0.0) ** 2) * (numbers.size - 1) / 2)
    return min(estimates)


def are_consistently_ordered(runs: Floats) -> bool:
    """Return whether two runs keep their order on too many problems for it to be chance.

    `runs` is indexed [problem, run]. One of the two must never be above the other. Such "runs" are
    probably statistics, such as the best and the worst.
    """
    # below[i, j] is the number of problems on which run i is lower than run j.
    below = (runs[:, :, None] < runs[:, None, :]).sum(axis=0)
    problem_count = int(below[below.T == 0].max())
    # Each comparison is a coin toss, and any pair of runs could be the one.
    return bool(0.5**problem_count * runs.shape[1] ** 2 < _MAX_JOINT_PROBABILITY)
