"""Test pairs of algorithms against each other on each problem, and tabulate the results.

The p-values of one pair on all problems form a family, which is corrected for multiple comparisons.
A verdict is the test's result for one pair on one problem, with the winner. A size is a number of
dimensions; a study that has functions in several sizes also gets tables for each size. A summary is
a published mean and deviation without the individual runs.
"""

from collections.abc import Iterable
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from swarmstudy.analysis.effects import Effect, head_to_head_runs, overall_effect
from swarmstudy.analysis.final_results import comparable_rank_keys, loss_moments, samples_to_test
from swarmstudy.analysis.rounding import match_precision
from swarmstudy.analysis.statistics.bootstrap import a12_interval
from swarmstudy.analysis.statistics.corrections import adjust_p_values
from swarmstudy.analysis.statistics.strata import a12
from swarmstudy.analysis.statistics.two_samples import Significance, compare_all, t_test
from swarmstudy.study.model import Study, Test, reported_sizes, restrict_to_size
from swarmstudy.study.runs import AllRuns, Runs

# The columns of the comparisons table, in three groups.
_VERDICT = ["algorithm", "other", "problem", "statistic", "p", "p_adjusted", "winner"]
_DETAIL = ["rank", "threshold", "test"]
_EFFECT = ["a12", "a12_low", "a12_high"]


def compared_pairs(study: Study) -> list[tuple[str, str]]:
    """Return the label pairs to compare: the reference with each other algorithm, or all pairs."""
    labels = [algorithm.label for algorithm in study.algorithms]
    reference = study.comparison.reference
    if reference is None:
        return list(combinations(labels, 2))
    return [(reference, label) for label in labels if label != reference]


def verdicts(study: Study, runs: AllRuns, test: Test) -> pd.DataFrame:
    """Return a table with the test's result and winner for each pair and problem.

    The winner is "" if the difference is not significant. A row is omitted if a summary lacks what
    a test needs.
    """
    rows = []
    for algorithm, other in compared_pairs(study):
        by_problem = {
            p.label: (runs[algorithm, p.label], runs[other, p.label]) for p in study.problems
        }
        rows += _family_rows(study, algorithm, other, _test_each_problem(by_problem, test))
    return pd.DataFrame(rows, columns=_VERDICT + _DETAIL)


def _test_each_problem(
    by_problem: dict[str, tuple[Runs, Runs]], test: Test
) -> dict[str, Significance]:
    """Return the test's result for two algorithms' runs on each problem, by the problem's label.

    If either algorithm has only summaries, Welch's test replaces `test`, and a problem is omitted
    if `_test_moments` gives None for it.
    """
    if any(first.summary or second.summary for first, second in by_problem.values()):
        outcomes = {label: _test_moments(*pair) for label, pair in by_problem.items()}
        return {label: outcome for label, outcome in outcomes.items() if outcome}
    samples = [samples_to_test(*match_precision(*pair)) for pair in by_problem.values()]
    return dict(zip(by_problem, compare_all(samples, test), strict=True))


def _test_moments(first: Runs, second: Runs) -> Significance | None:
    """Return the result of Welch's test, the only test that a summary allows.

    The result is None if either side lacks a finite mean, a deviation or a run count above 1.
    """
    a, b = loss_moments(first), loss_moments(second)
    if not (a and b):
        return None
    # Round both means to the same precision, so that a table's rounding is not a difference.
    mean_a, mean_b = (key.loss for key in comparable_rank_keys(first, second, "mean"))
    return t_test(a._replace(mean=mean_a), b._replace(mean=mean_b), "welch")


def comparisons_for_subset(study: Study, runs: AllRuns, comparisons: pd.DataFrame) -> pd.DataFrame:
    """Return the comparisons table for a study that was cut down to some of its problems.

    The p-values are corrected over those problems alone. The effect sizes are copied from
    `comparisons`, the whole study's table.
    """
    is_included = comparisons["problem"].isin([problem.label for problem in study.problems])
    effects = comparisons.loc[is_included, _EFFECT].reset_index(drop=True)
    return verdicts(study, runs, study.comparison.test).join(effects)


def merge_size_tables(pooled: pd.DataFrame, by_size: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Return `pooled`, the whole study's table, with rows replaced by those of per-size tables.

    The report shows these merged verdicts. A per-size table corrects its p-values over fewer
    problems, so it can have wins that `pooled` lacks.
    """
    reindexed = [
        table.set_axis(pooled.index[pooled["problem"].isin(table["problem"])])
        for table in by_size
        if len(table)
    ]
    rows = pd.concat([*reindexed, pooled])
    return rows[~rows.index.duplicated()].sort_index()


def reported_verdicts(study: Study, runs: AllRuns, test: Test) -> pd.DataFrame:
    """Return the verdicts that the report would show for these runs and this test."""
    by_size = (
        verdicts(restrict_to_size(study, size), runs, test) for size in reported_sizes(study)
    )
    return merge_size_tables(verdicts(study, runs, test), by_size)


def comparisons_table(study: Study, runs: AllRuns) -> pd.DataFrame:
    """Return the verdicts of the study's test, with the A₁₂ effect size and its interval."""
    table = verdicts(study, runs, study.comparison.test)
    effects = [
        _a12_with_interval(runs[algorithm, problem], runs[other, problem])
        for algorithm, other, problem in table[["algorithm", "other", "problem"]].to_numpy()
    ]
    return table.join(pd.DataFrame(effects, columns=_EFFECT))


def _a12_with_interval(first: Runs, second: Runs) -> tuple[float, float, float]:
    """Return A₁₂ (the chance that a run of `first` wins) and the two ends of its interval.

    All three are NaN if either side is a summary.
    """
    if first.summary or second.summary:
        return np.nan, np.nan, np.nan
    samples = samples_to_test(*match_precision(first, second))
    return a12(*samples), *a12_interval(*samples)


def effects_table(study: Study, runs: AllRuns, tally: pd.DataFrame) -> pd.DataFrame:
    """Return a table of each pair's effect size over all problems.

    The pairs are those in the "algorithm" and "other" columns of `tally`.
    """
    rows = [
        (first, second, *overall_effect(head_to_head_runs(study, runs, first, second)))
        for first, second in tally[["algorithm", "other"]].to_numpy()
    ]
    return pd.DataFrame(rows, columns=["algorithm", "other", *Effect._fields])


def tally(comparisons: pd.DataFrame) -> pd.DataFrame:
    """Return a table with a row per pair: how often `algorithm` beat, tied or lost to `other`."""
    rows = [
        (algorithm, other, *(int((family["winner"] == w).sum()) for w in (algorithm, "", other)))
        for (algorithm, other), family in comparisons.groupby(["algorithm", "other"], sort=False)
    ]
    return pd.DataFrame(rows, columns=["algorithm", "other", "wins", "ties", "losses"])


def winners_grid(study: Study, comparisons: pd.DataFrame) -> pd.DataFrame:
    """Return a table of winners with a row per problem and a column per pair; "" is no winner."""
    pairs = compared_pairs(study)
    rows = comparisons[["algorithm", "other", "problem", "winner"]].to_numpy()
    winners = {(algorithm, other, problem): winner for algorithm, other, problem, winner in rows}
    return pd.DataFrame(
        [[p.label, *(winners.get((*pair, p.label), "") for pair in pairs)] for p in study.problems],
        columns=["problem", *(f"{algorithm} vs {other}" for algorithm, other in pairs)],
    )


def _family_rows(
    study: Study, algorithm: str, other: str, outcomes: dict[str, Significance]
) -> list[Any]:
    """Return the rows of the verdicts table for one pair, given its test results by problem.

    The p-values are corrected over these results. A row's rank is 1 for the largest p-value, and
    its threshold is the corrected significance level for that rank.
    """
    alpha, correction = study.comparison.alpha, study.comparison.correction
    adjusted = adjust_p_values([outcome.p for outcome in outcomes.values()], correction)
    largest_first = sorted(outcomes, key=lambda label: (-outcomes[label].p, label))
    ranks = {label: rank for rank, label in enumerate(largest_first, 1)}
    rows = []
    for (label, outcome), p_adjusted in zip(outcomes.items(), adjusted, strict=True):
        better = algorithm if outcome.first_is_better else other
        winner = better if p_adjusted <= alpha else ""
        divisor = {"holm": ranks[label], "bonferroni": len(outcomes), "none": 1}[correction]
        verdict = (algorithm, other, label, outcome.statistic, outcome.p, p_adjusted, winner)
        rows.append((*verdict, ranks[label], alpha / divisor, outcome.test))
    return rows
