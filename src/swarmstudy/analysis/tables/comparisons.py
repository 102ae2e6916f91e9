"""Compare pairs of algorithms problem by problem. A family is one pair over all problems."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from swarmstudy.analysis.averages import moments_of
from swarmstudy.analysis.effects import Effect, effect_of, meetings
from swarmstudy.analysis.rounding import rounded_alike
from swarmstudy.analysis.standings import average_standings, samples_to_test
from swarmstudy.analysis.statistics.bootstrap import a12_interval
from swarmstudy.analysis.statistics.corrections import adjust
from swarmstudy.analysis.statistics.strata import a12
from swarmstudy.analysis.statistics.two_samples import Significance, compare_all, t_test
from swarmstudy.study.model import Study, Test, of_size, sizes_of
from swarmstudy.study.runs import AllRuns, Runs

_VERDICT = ["algorithm", "other", "problem", "statistic", "p", "p_adjusted", "winner"]
_DETAIL = ["rank", "threshold", "test"]
_EFFECT = ["a12", "a12_low", "a12_high"]


def pairs_of(study: Study) -> list[tuple[str, str]]:
    labels = [algorithm.label for algorithm in study.algorithms]
    reference = study.comparison.reference
    if reference is None:
        return list(combinations(labels, 2))
    return [(reference, label) for label in labels if label != reference]


def verdicts(study: Study, runs: AllRuns, test: Test) -> pd.DataFrame:
    """A row for each pair and problem, unless a summary tells too little for a test."""
    rows = []
    for algorithm, other in pairs_of(study):
        cells = {p.label: (runs[algorithm, p.label], runs[other, p.label]) for p in study.problems}
        rows += _family(study, algorithm, other, _tested(cells, test))
    return pd.DataFrame(rows, columns=_VERDICT + _DETAIL)


def _tested(cells: dict[str, tuple[Runs, Runs]], test: Test) -> dict[str, Significance]:
    """By the problem's label."""
    if any(first.summary or second.summary for first, second in cells.values()):
        outcomes = {label: _by_moments(*pair) for label, pair in cells.items()}
        return {label: outcome for label, outcome in outcomes.items() if outcome}
    samples = [samples_to_test(*rounded_alike(*pair)) for pair in cells.values()]
    return dict(zip(cells, compare_all(samples, test), strict=True))


def _by_moments(first: Runs, second: Runs) -> Significance | None:
    """Welch's test, which is the one that a summary allows."""
    own, other = moments_of(first), moments_of(second)
    if not (own and other):
        return None
    own_mean, other_mean = (each.loss for each in average_standings(first, second, "mean"))
    return t_test(own._replace(mean=own_mean), other._replace(mean=other_mean), "welch")


def narrowed(study: Study, runs: AllRuns, comparisons: pd.DataFrame) -> pd.DataFrame:
    """The rows of `comparisons` for this part of a study, with p corrected over those alone."""
    kept = comparisons["problem"].isin([problem.label for problem in study.problems])
    effects = comparisons.loc[kept, _EFFECT].reset_index(drop=True)
    return verdicts(study, runs, study.comparison.test).join(effects)


def as_shown(pooled: pd.DataFrame, of_sizes: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The pooled rows, but each size's own where it has them: those are what the answer shows.

    A size's correction runs over fewer problems, so it can have wins that the pool lacks.
    """
    own = [
        part.set_axis(pooled.index[pooled["problem"].isin(part["problem"])])
        for part in of_sizes
        if len(part)
    ]
    rows = pd.concat([*own, pooled])
    return rows[~rows.index.duplicated()].sort_index()


def verdicts_as_shown(study: Study, runs: AllRuns, test: Test) -> pd.DataFrame:
    of_sizes = (verdicts(of_size(study, size), runs, test) for size in sizes_of(study))
    return as_shown(verdicts(study, runs, test), of_sizes)


def comparisons_table(study: Study, runs: AllRuns) -> pd.DataFrame:
    """The verdicts of the study's test, with effect sizes."""
    table = verdicts(study, runs, study.comparison.test)
    effects = [
        _effect(runs[algorithm, problem], runs[other, problem])
        for algorithm, other, problem in table[["algorithm", "other", "problem"]].to_numpy()
    ]
    return table.join(pd.DataFrame(effects, columns=_EFFECT))


def _effect(first: Runs, second: Runs) -> tuple[float, float, float]:
    if first.summary or second.summary:
        return np.nan, np.nan, np.nan
    samples = samples_to_test(*rounded_alike(first, second))
    return a12(*samples), *a12_interval(*samples)


def effects_table(study: Study, runs: AllRuns, tally: pd.DataFrame) -> pd.DataFrame:
    """Return the effect of each pair that the tally has."""
    rows = [
        (first, second, *effect_of(meetings(study, runs, first, second)))
        for first, second in tally[["algorithm", "other"]].to_numpy()
    ]
    return pd.DataFrame(rows, columns=["algorithm", "other", *Effect._fields])


def tally(comparisons: pd.DataFrame) -> pd.DataFrame:
    """The +/=/− count of each pair, from the side of `algorithm`."""
    rows = [
        (algorithm, other, *(int((family["winner"] == w).sum()) for w in (algorithm, "", other)))
        for (algorithm, other), family in comparisons.groupby(["algorithm", "other"], sort=False)
    ]
    return pd.DataFrame(rows, columns=["algorithm", "other", "wins", "ties", "losses"])


def winners_grid(study: Study, comparisons: pd.DataFrame) -> pd.DataFrame:
    pairs = pairs_of(study)
    decided = comparisons[["algorithm", "other", "problem", "winner"]].to_numpy()
    winners = {(algorithm, other, problem): winner for algorithm, other, problem, winner in decided}
    return pd.DataFrame(
        [[p.label, *(winners.get((*pair, p.label), "") for pair in pairs)] for p in study.problems],
        columns=["problem", *(f"{algorithm} vs {other}" for algorithm, other in pairs)],
    )


def _family(
    study: Study, algorithm: str, other: str, outcomes: dict[str, Significance]
) -> list[Any]:
    alpha, correction = study.comparison.alpha, study.comparison.correction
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
