"""Compare pairs of algorithms problem by problem. A family is one pair over all problems."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import pandas as pd
from statsmodels.stats.multitest import multipletests

from swarmstudy.analysis.bootstrap import a12_interval
from swarmstudy.analysis.runs import AllRuns
from swarmstudy.analysis.two_samples import a12, compare
from swarmstudy.study.model import Correction, Study, Test

_VERDICT = ["algorithm", "other", "problem", "statistic", "p", "p_adjusted", "winner"]
_DETAIL = ["rank", "threshold", "test"]


def pairs_of(study: Study) -> list[tuple[str, str]]:
    labels = [algorithm.label for algorithm in study.algorithms]
    reference = study.comparison.reference
    if reference is None:
        return list(combinations(labels, 2))
    return [(reference, label) for label in labels if label != reference]


def adjust(p_values: Sequence[float], correction: Correction) -> list[float]:
    if correction == "none" or not p_values:
        return list(p_values)
    return [float(p) for p in multipletests(p_values, method=correction)[1]]


def verdicts(study: Study, runs: AllRuns, test: Test) -> pd.DataFrame:
    rows = [row for pair in pairs_of(study) for row in _family(study, runs, *pair, test)]
    return pd.DataFrame(rows, columns=_VERDICT + _DETAIL)


def comparisons_table(study: Study, runs: AllRuns) -> pd.DataFrame:
    """The verdicts of the study's test, with effect sizes."""
    table = verdicts(study, runs, study.comparison.test)
    samples = [
        (runs[algorithm, problem].loss, runs[other, problem].loss)
        for algorithm, other, problem in table[_VERDICT[:3]].to_numpy()
    ]
    effects = [(a12(*pair), *a12_interval(*pair)) for pair in samples]
    return table.join(pd.DataFrame(effects, columns=["a12", "a12_low", "a12_high"]))


def tally(comparisons: pd.DataFrame) -> pd.DataFrame:
    """The +/=/− count of each pair, from the side of `algorithm`."""
    rows = [
        (algorithm, other, *(int((family["winner"] == w).sum()) for w in (algorithm, "", other)))
        for (algorithm, other), family in comparisons.groupby(["algorithm", "other"], sort=False)
    ]
    return pd.DataFrame(rows, columns=["algorithm", "other", "wins", "ties", "losses"])


def winners_grid(study: Study, comparisons: pd.DataFrame) -> pd.DataFrame:
    pairs = pairs_of(study)
    winners = comparisons["winner"].to_numpy().reshape(len(pairs), len(study.problems)).T
    return pd.DataFrame(
        [[problem.label, *row] for problem, row in zip(study.problems, winners, strict=True)],
        columns=["problem", *(f"{algorithm} vs {other}" for algorithm, other in pairs)],
    )


def _family(study: Study, runs: AllRuns, algorithm: str, other: str, test: Test) -> list[Any]:
    alpha, correction = study.comparison.alpha, study.comparison.correction
    outcomes = {
        p.label: compare(runs[algorithm, p.label].loss, runs[other, p.label].loss, test)
        for p in study.problems
    }
    adjusted = adjust([outcome.p for outcome in outcomes.values()], correction)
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
