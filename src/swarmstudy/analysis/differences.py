"""By how much one algorithm is behind another on each problem, and the ranks that follow."""

import math
import sys
from itertools import combinations

import numpy as np

from swarmstudy.analysis.rounding import rounded_alike
from swarmstudy.analysis.standings import (
    SURE_DIGITS,
    AverageStanding,
    average_standing,
    average_standings,
    samples_to_test,
    to_digits,
)
from swarmstudy.analysis.statistics.strata import a12
from swarmstudy.study.model import Average, Differences, Study
from swarmstudy.study.runs import AllRuns, Floats, Runs


def differences_of(study: Study, runs: AllRuns, average: Average, kind: Differences) -> Floats:
    """[problem, i, j]: by how much algorithm i is worse than j.

    For average losses a and b it is a − b if plain, and (a − b) / (|a| + |b|) if relative, so
    that no problem weighs more for its units. More runs that are infeasible or without a
    value is worse outright, and with equally many, so is a larger mean violation.
    With `chance`, and where a trial failed, see `_difference_by_pairs`. A summary has no runs to
    pair, so with one the differences are then relative.
    """
    size = len(study.algorithms)
    differences = np.zeros((len(study.problems), size, size))
    for row, problem in enumerate(study.problems):
        cells = [runs[algorithm.label, problem.label] for algorithm in study.algorithms]
        unrounded = [average_standing(cell, average) for cell in cells]
        for i, j in combinations(range(size), 2):
            difference = _difference(unrounded[i], unrounded[j], kind)
            if _go_by_pairs_of_runs(cells[i], cells[j], kind):
                difference = _difference_by_pairs(cells[i], cells[j], kind)
            elif cells[i].is_rounded or cells[j].is_rounded:
                first, second = average_standings(cells[i], cells[j], average)
                rounded = _difference(first, second, kind)
                # Rounding each run can turn the averages round. It may only ever make a tie.
                difference = rounded if np.sign(rounded) == np.sign(difference) else 0.0
            differences[row, i, j] = difference
    return differences - differences.transpose(0, 2, 1)


def ranks_of(differences: Floats) -> Floats:
    """[problem, algorithm]: 1 is best, and ties share the mean of their ranks.

    A file with few digits can tie with two algorithms that differ from each other. All three then
    share a rank, since any order among them would set the file apart from one of the two.
    """
    is_no_worse = differences <= 0
    for middle in range(differences.shape[1]):  # Warshall's transitive closure
        is_no_worse |= is_no_worse[:, :, [middle]] & is_no_worse[:, [middle], :]
    beaten_by, beats = (~is_no_worse).sum(axis=2), (~is_no_worse).sum(axis=1)
    return np.asarray((differences.shape[1] + 1 + beaten_by - beats) / 2)


def _go_by_pairs_of_runs(first: Runs, second: Runs, kind: Differences) -> bool:
    is_wanted = kind == "chance" or first.failed_trials or second.failed_trials
    return bool(is_wanted and not (first.summary or second.summary))


def _difference_by_pairs(first: Runs, second: Runs, kind: Differences) -> float:
    """Return by how much the first is worse, where the one that wins fewer pairs of runs is worse.

    A failed trial has no value to average. To rank by the count of failures instead would let one
    chance crash outweigh all results, and contradict the test on that problem.
    """
    excess = 1 - 2 * a12(*samples_to_test(*rounded_alike(first, second)))
    if kind != "plain" or not excess:
        return to_digits(excess, 10)
    own, other = (average_standing(runs, "mean") for runs in (first, second))
    gap = math.inf if 1 in (own.lacking, other.lacking) else abs(own.loss - other.loss)
    return math.copysign(max(gap, sys.float_info.min), excess)


def _difference(first: AverageStanding, second: AverageStanding, kind: Differences) -> float:
    if (first.lacking, first.violation) != (second.lacking, second.violation):
        largest = math.inf if kind == "plain" else 1.0
        return largest if first > second else -largest
    if to_digits(first.loss, SURE_DIGITS) == to_digits(second.loss, SURE_DIGITS):
        return 0.0
    if kind == "plain":
        return to_digits(first.loss - second.loss, SURE_DIGITS)
    size = max(abs(first.loss), abs(second.loss))
    a, b = first.loss / size, second.loss / size
    return to_digits((a - b) / (abs(a) + abs(b)), 10)
