"""Compare algorithms across problems, by mean ranks, Friedman's test and Wilcoxon's test.

In the functions that build tables, `ranks` is an array [problem, algorithm] in which 1 is best, and
`differences` is an array [problem, i, j] of how much worse algorithm i is than algorithm j.
"""

import math
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from swarmstudy.analysis.differences import pairwise_differences
from swarmstudy.analysis.statistics.corrections import adjust_p_values
from swarmstudy.analysis.tables.comparisons import compared_pairs
from swarmstudy.study.model import Average, Differences, Study
from swarmstudy.study.runs import AllRuns, Floats

_MAX_EXACT_SIZE = 50  # up to this many non-zero differences, the signed-rank test is exact


def mean_ranks(study: Study, ranks: Floats) -> pd.DataFrame:
    """Return a table of each algorithm's mean rank over the problems, best first."""
    labels = [algorithm.label for algorithm in study.algorithms]
    table = pd.DataFrame({"algorithm": labels, "mean_rank": ranks.mean(axis=0)})
    return table.sort_values(["mean_rank", "algorithm"], ignore_index=True)


def friedman(ranks: Floats) -> pd.DataFrame:
    """Return a one-row table with Friedman's χ², corrected for ties, and Iman and Davenport's F.

    The column "p" is the p-value of F. The table is empty if there are fewer than two problems or
    algorithms.
    """
    columns = ["problems", "algorithms", "chi2", "chi2_p", "f", "p"]
    n, k = ranks.shape
    if n < 2 or k < 2:
        return pd.DataFrame(columns=columns)
    centred = ranks - (k + 1) / 2
    # Sums of squares: of all the centred ranks, and of each algorithm's sum of centred ranks.
    total, between = float((centred**2).sum()), float((centred.sum(axis=0) ** 2).sum())
    chi2 = (k - 1) * between / total if total else 0.0
    if total and between == n * total:
        # Every problem gives the same order. F is infinite, so p is computed exactly, from the
        # number of possible orders.
        tie_sizes = np.unique(ranks[0], return_counts=True)[1]
        order_count = math.factorial(k) // math.prod(math.factorial(tied) for tied in tie_sizes)
        f, p = math.inf, (1 / order_count) ** (n - 1)
    else:
        f = (n - 1) * chi2 / (n * (k - 1) - chi2)
        p = float(stats.f.sf(f, k - 1, (k - 1) * (n - 1)))
    return pd.DataFrame([(n, k, chi2, float(stats.chi2.sf(chi2, k - 1)), f, p)], columns=columns)


def wilcoxon(study: Study, differences: Floats) -> pd.DataFrame:
    """Return a table of signed-rank tests of all pairs of algorithms, with Holm's correction."""
    return _signed_rank_table(
        study, differences, list(combinations(range(len(study.algorithms)), 2))
    )


def control_table(study: Study, runs: AllRuns) -> pd.DataFrame:
    """Return a table of signed-rank tests of the reference (control) against each other algorithm.

    If the study names no reference algorithm, all pairs are tested.
    """
    labels = [algorithm.label for algorithm in study.algorithms]
    pairs = [(labels.index(first), labels.index(second)) for first, second in compared_pairs(study)]
    return _signed_rank_table(
        study, pairwise_differences(study, runs, *verdict_basis(study)), pairs
    )


def verdict_basis(study: Study) -> tuple[Average, Differences]:
    """Return the average and the kind of difference by which the report decides who wins overall.

    Both are arguments of `pairwise_differences`. Without a reference algorithm, they are the
    study's settings. With one, the average is the mean, and the kind is "plain" (a − b) unless the
    study asks for "chance" (comparing runs in pairs).
    """
    settings = study.comparison
    if settings.reference is None:
        return settings.rank_by, settings.differences
    return "mean", "chance" if settings.differences == "chance" else "plain"


def _signed_rank_table(
    study: Study, differences: Floats, pairs: list[tuple[int, int]]
) -> pd.DataFrame:
    """Return a table of signed-rank tests of these pairs of algorithms, with Holm's correction.

    `pairs` holds indexes into `study.algorithms`. "r_plus" and "r_minus" are the rank sums of the
    problems that the first of a pair wins and loses. "winner" is "" unless the adjusted p is
    significant. The table is empty if there is only one problem.
    """
    labels = [algorithm.label for algorithm in study.algorithms]
    pairs = pairs if len(differences) > 1 else []
    outcomes = [_signed_rank_test(differences[:, i, j]) for i, j in pairs]
    adjusted = adjust_p_values([p for _, _, p in outcomes], "holm")
    rows = []
    for (i, j), (won, lost, p), p_adjusted in zip(pairs, outcomes, adjusted, strict=True):
        winner = labels[i if won > lost else j] if p_adjusted <= study.comparison.alpha else ""
        rows.append((labels[i], labels[j], won, lost, p, p_adjusted, winner))
    columns = ["algorithm", "other", "r_plus", "r_minus", "p", "p_adjusted", "winner"]
    return pd.DataFrame(rows, columns=columns)


def _signed_rank_test(differences: Floats) -> tuple[float, float, float]:
    """Return the rank sums of the negative and the positive differences, and the two-sided p.

    `differences` has one number for each problem, and a negative one is a win. Zeros are dropped.
    """
    unequal = differences[differences != 0]
    ranks = stats.rankdata(np.abs(unequal))
    won, lost = float(ranks[unequal < 0].sum()), float(ranks[unequal > 0].sum())
    if unequal.size > _MAX_EXACT_SIZE:
        return won, lost, float(stats.wilcoxon(np.sign(unequal) * ranks).pvalue)
    # The exact null distribution is built here, since SciPy's takes seconds if ranks are tied.
    # chances[k] is the probability of a rank sum of k / 2, since tied ranks may end in .5.
    chances = np.zeros(round(2 * ranks.sum()) + 1)
    chances[0] = 1
    for rank in ranks:
        chances = (chances + np.roll(chances, round(2 * rank))) / 2
    return won, lost, min(1.0, 2 * float(chances[: round(2 * min(won, lost)) + 1].sum()))
