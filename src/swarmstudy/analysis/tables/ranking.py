"""Compare algorithms across problems: mean ranks, Friedman's test and Wilcoxon's."""

import math
import sys
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from swarmstudy.analysis.rounding import rounded_alike
from swarmstudy.analysis.standings import (
    SURE_DIGITS,
    AverageStanding,
    average_standing,
    average_standings,
    samples_to_test,
    to_digits,
)
from swarmstudy.analysis.statistics.corrections import adjust
from swarmstudy.analysis.statistics.two_samples import a12
from swarmstudy.analysis.tables.comparisons import pairs_of
from swarmstudy.study.model import Average, Differences, Study
from swarmstudy.study.runs import AllRuns, Floats, Runs

_MOST_EXACT = 50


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


def mean_ranks(study: Study, ranks: Floats) -> pd.DataFrame:
    labels = [algorithm.label for algorithm in study.algorithms]
    table = pd.DataFrame({"algorithm": labels, "mean_rank": ranks.mean(axis=0)})
    return table.sort_values(["mean_rank", "algorithm"], ignore_index=True)


def friedman(ranks: Floats) -> pd.DataFrame:
    """Friedman's χ², corrected for ties, and Iman and Davenport's F. No row if untestable."""
    columns = ["problems", "algorithms", "chi2", "chi2_p", "f", "p"]
    n, k = ranks.shape
    if n < 2 or k < 2:
        return pd.DataFrame(columns=columns)
    centred = ranks - (k + 1) / 2
    total, between = float((centred**2).sum()), float((centred.sum(axis=0) ** 2).sum())
    chi2 = (k - 1) * between / total if total else 0.0
    if total and between == n * total:
        # Every problem gives the same order. F is infinite, so count the orders instead.
        ties = np.unique(ranks[0], return_counts=True)[1]
        orders = math.factorial(k) // math.prod(math.factorial(tied) for tied in ties)
        f, p = math.inf, (1 / orders) ** (n - 1)
    else:
        f = (n - 1) * chi2 / (n * (k - 1) - chi2)
        p = float(stats.f.sf(f, k - 1, (k - 1) * (n - 1)))
    return pd.DataFrame([(n, k, chi2, float(stats.chi2.sf(chi2, k - 1)), f, p)], columns=columns)


def wilcoxon(study: Study, differences: Floats) -> pd.DataFrame:
    """Signed-rank tests of all pairs, as one family under Holm's correction."""
    return _tested(study, differences, list(combinations(range(len(study.algorithms)), 2)))


def control(study: Study, runs: AllRuns) -> pd.DataFrame:
    """The reference against each rival, as one family."""
    labels = [algorithm.label for algorithm in study.algorithms]
    pairs = [(labels.index(first), labels.index(second)) for first, second in pairs_of(study)]
    return _tested(study, differences_of(study, runs, *verdict_basis(study)), pairs)


def verdict_basis(study: Study) -> tuple[Average, Differences]:
    """Return the average and the kind of differences that the answer's verdicts rest on."""
    how = study.comparison
    if how.reference is None:
        return how.rank_by, how.differences
    return "mean", "chance" if how.differences == "chance" else "plain"


def _tested(study: Study, differences: Floats, pairs: list[tuple[int, int]]) -> pd.DataFrame:
    labels = [algorithm.label for algorithm in study.algorithms]
    pairs = pairs if len(differences) > 1 else []
    outcomes = [_signed_ranks(differences[:, i, j]) for i, j in pairs]
    adjusted = adjust([p for _, _, p in outcomes], "holm")
    rows = []
    for (i, j), (won, lost, p), p_adjusted in zip(pairs, outcomes, adjusted, strict=True):
        winner = labels[i if won > lost else j] if p_adjusted <= study.comparison.alpha else ""
        rows.append((labels[i], labels[j], won, lost, p, p_adjusted, winner))
    columns = ["algorithm", "other", "r_plus", "r_minus", "p", "p_adjusted", "winner"]
    return pd.DataFrame(rows, columns=columns)


def _signed_ranks(differences: Floats) -> tuple[float, float, float]:
    """Return the rank sums of the negative and the positive differences, and the two-sided p."""
    unequal = differences[differences != 0]
    ranks = stats.rankdata(np.abs(unequal))
    won, lost = float(ranks[unequal < 0].sum()), float(ranks[unequal > 0].sum())
    if unequal.size > _MOST_EXACT:
        return won, lost, float(stats.wilcoxon(np.sign(unequal) * ranks).pvalue)
    # With tied ranks SciPy tries every choice of signs, which takes seconds for each pair.
    chances = np.zeros(round(2 * ranks.sum()) + 1)  # of each rank sum, in halves
    chances[0] = 1
    for rank in ranks:
        chances = (chances + np.roll(chances, round(2 * rank))) / 2
    return won, lost, min(1.0, 2 * float(chances[: round(2 * min(won, lost)) + 1].sum()))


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
