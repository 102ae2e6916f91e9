"""Compute how far each algorithm is behind each other one on every problem, and rank them.

The differences feed the signed-rank tests, and the ranks feed Friedman's test. A loss is a result
expressed so that lower is better. A summary is a published average without the individual runs. A
side is one algorithm's runs, or its summary, on one problem.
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

    For average losses a and b, the difference is a − b if `kind` is "plain". If `kind` is
    "relative", it is (a − b) / (|a| + |b|), so that a problem's units give that problem no extra
    weight. Two criteria take precedence over the losses: first the share of invalid runs
    (infeasible or without a value), and then the mean constraint violation. If either differs, the
    difference is ±∞ for "plain" and otherwise ±1.

    If `kind` is "chance", or a run failed (crashed or timed out), `_difference_by_pairs` compares
    individual runs instead. A summary has no runs, so it is always compared by its average, and
    "chance" then means "relative".
    """
    count = len(study.algorithms)
    differences = np.zeros((len(study.problems), count, count))
    for row, problem in enumerate(study.problems):
        sides = [runs[algorithm.label, problem.label] for algorithm in study.algorithms]
        unrounded_keys = [average_rank_key(side, average) for side in sides]
        for i, j in combinations(range(count), 2):
            difference = _difference(unrounded_keys[i], unrounded_keys[j], kind)
            if _uses_pairs_of_runs(sides[i], sides[j], kind):
                difference = _difference_by_pairs(sides[i], sides[j], kind)
            elif sides[i].is_rounded or sides[j].is_rounded:
                first, second = comparable_rank_keys(sides[i], sides[j], average)
                rounded = _difference(first, second, kind)
                # Call it a tie if rounding both sides to the same precision changes the sign.
                difference = rounded if np.sign(rounded) == np.sign(difference) else 0.0
            differences[row, i, j] = difference
    return differences - differences.transpose(0, 2, 1)  # only i < j was filled in


def ranks_from_differences(differences: Floats) -> Floats:
    """Return an array [problem, algorithm] of ranks: 1 is best, and ties share their mean rank.

    `differences` comes from `pairwise_differences`. An algorithm whose results were imported with
    few digits can tie with two others that differ from each other. All three then share a rank,
    since any order among them would break one of the two ties.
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
    """Return how much worse the first side is, by pairing each of its runs with each of the second.

    The result is the share of pairs that the first side loses minus the share that it wins. If
    `kind` is "plain", only the sign comes from the pairs. The magnitude is then the gap between the
    mean losses, which is kept above 0, and is infinite if either side has no valid run.

    Unlike an average, this can include a failed run, which has no value, without letting a single
    crash outweigh all other results.
    """
    net_share_lost = 1 - 2 * a12(*samples_to_test(*match_precision(first, second)))
    if kind != "plain" or not net_share_lost:
        return round_to_digits(net_share_lost, 10)  # so that floating-point error breaks no ties
    a, b = (average_rank_key(runs, "mean") for runs in (first, second))
    gap = math.inf if 1 in (a.invalid_share, b.invalid_share) else abs(a.loss - b.loss)
    return math.copysign(max(gap, sys.float_info.min), net_share_lost)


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
    scale = max(abs(first.loss), abs(second.loss))  # dividing by this prevents overflow
    a, b = first.loss / scale, second.loss / scale
    return round_to_digits((a - b) / (abs(a) + abs(b)), 10)
