"""Compute how far each algorithm is behind each other one on every problem, and rank them.

The differences feed the signed-rank tests, and the ranks feed Friedman's test. A loss is a result
expressed so that lower is better. A summary is a published average without the individual runs.
"""

import math
import sys
from itertools import combinations

import numpy as np

from swarmstudy.analysis.final_results import (
    RELIABLE_DIGITS,
    AverageRankKey,
    average_rank_key,
    comparable_rank_keys,
    round_to_digits,
    samples_to_test,
)
from swarmstudy.analysis.rounding import match_precision
from swarmstudy.analysis.statistics.strata import a12
from swarmstudy.study.model import Average, Differences, Study
from swarmstudy.study.runs import AllRuns, Floats, Runs


def pairwise_differences(
    study: Study, runs: AllRuns, average: Average, kind: Differences
) -> Floats:
    """Return an array [problem, i, j] of how much worse algorithm i is than algorithm j.

    For average losses a and b, the difference is a − b if `kind` is "plain". If it is "relative",
    it is (a − b) / (|a| + |b|), so that a problem's units give it no extra weight. Two things come
    before the losses, and give the largest possible difference: first a larger share of invalid
    runs (infeasible or without a value), and then a larger mean constraint violation.

    If `kind` is "chance", or a trial failed, runs are compared in pairs instead: see
    `_difference_by_pairs`. Against a summary, which has no runs, "chance" means "relative".
    """
    count = len(study.algorithms)
    differences = np.zeros((len(study.problems), count, count))
    for row, problem in enumerate(study.problems):
        sides = [runs[algorithm.label, problem.label] for algorithm in study.algorithms]
        unrounded = [average_rank_key(side, average) for side in sides]
        for i, j in combinations(range(count), 2):
            difference = _difference(unrounded[i], unrounded[j], kind)
            if _uses_pairs_of_runs(sides[i], sides[j], kind):
                difference = _difference_by_pairs(sides[i], sides[j], kind)
            elif sides[i].is_rounded or sides[j].is_rounded:
                first, second = comparable_rank_keys(sides[i], sides[j], average)
                rounded = _difference(first, second, kind)
                # If rounding to the imported digits changes which average is better, call it a tie.
                difference = rounded if np.sign(rounded) == np.sign(difference) else 0.0
            differences[row, i, j] = difference
    return differences - differences.transpose(0, 2, 1)


def ranks_from_differences(differences: Floats) -> Floats:
    """Return an array [problem, algorithm] of ranks, where 1 is best and ties share their mean.

    Results that were imported with few digits can tie with two algorithms that differ from each
    other. All three then share a rank, since any order among them would break one of the two ties.
    """
    is_no_worse = differences <= 0
    for middle in range(differences.shape[1]):  # Warshall's transitive closure
        is_no_worse |= is_no_worse[:, :, [middle]] & is_no_worse[:, [middle], :]
    beaten_by, beats = (~is_no_worse).sum(axis=2), (~is_no_worse).sum(axis=1)
    return np.asarray((differences.shape[1] + 1 + beaten_by - beats) / 2)


def _uses_pairs_of_runs(first: Runs, second: Runs, kind: Differences) -> bool:
    """Return whether to compare the two sides run against run, and not by their averages."""
    is_wanted = kind == "chance" or first.failed_trials or second.failed_trials
    return bool(is_wanted and not (first.summary or second.summary))


def _difference_by_pairs(first: Runs, second: Runs, kind: Differences) -> float:
    """Return how much worse the first side is, judged by comparing every run with every other.

    The result is the share of such pairs that the first loses minus the share that it wins. If
    `kind` is "plain", only the sign comes from the pairs, and the magnitude is the gap between the
    mean losses.

    Unlike an average, this can include a failed trial, which has no value, without letting a single
    crash outweigh all other results.
    """
    net_losses = 1 - 2 * a12(*samples_to_test(*match_precision(first, second)))
    if kind != "plain" or not net_losses:
        return round_to_digits(net_losses, 10)
    a, b = (average_rank_key(runs, "mean") for runs in (first, second))
    gap = math.inf if 1 in (a.invalid_share, b.invalid_share) else abs(a.loss - b.loss)
    return math.copysign(max(gap, sys.float_info.min), net_losses)


def _difference(first: AverageRankKey, second: AverageRankKey, kind: Differences) -> float:
    """Return how much worse the first average is than the second; negative if it is better."""
    if (first.invalid_share, first.violation) != (second.invalid_share, second.violation):
        largest = math.inf if kind == "plain" else 1.0
        return largest if first > second else -largest
    if round_to_digits(first.loss, RELIABLE_DIGITS) == round_to_digits(
        second.loss, RELIABLE_DIGITS
    ):
        return 0.0
    if kind == "plain":
        return round_to_digits(first.loss - second.loss, RELIABLE_DIGITS)
    scale = max(abs(first.loss), abs(second.loss))
    a, b = first.loss / scale, second.loss / scale
    return round_to_digits((a - b) / (abs(a) + abs(b)), 10)
