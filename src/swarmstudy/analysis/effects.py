"""Estimate by how much one algorithm beats another, over all problems together.

There are two measures: the chance that a run of one beats a run of the other (Vargha and Delaney's
A₁₂, averaged over the problems), and the ratio of their errors (distances from the optimum).
"""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from swarmstudy.analysis.final_results import error_floor, samples_to_test
from swarmstudy.analysis.rounding import match_precision
from swarmstudy.analysis.statistics.moments import median
from swarmstudy.analysis.statistics.strata import (
    Samples,
    two_sided_p,
    van_elteren_z,
    win_chance,
    z_by_seed,
)
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, Runs

HeadToHeadRuns = tuple[StudyProblem, Runs, Runs]  # a problem, and two algorithms' runs on it


class Effect(NamedTuple):
    """How the first of two algorithms does against the second. Unknown values are NaN."""

    chance: float = math.nan  # that a run of the first beats a run of the second
    chance_low: float = math.nan  # the ends of that chance's 95% interval
    chance_high: float = math.nan
    p: float = math.nan  # of van Elteren's two-sided test (a stratified rank-sum test)
    error_ratio: float = math.nan  # geometric mean of the first's median error over the second's

    def swapped(self) -> "Effect":
        """Return the effect of the second algorithm against the first."""
        chances = 1 - self.chance, 1 - self.chance_high, 1 - self.chance_low
        return Effect(*chances, self.p, 1 / self.error_ratio)


def head_to_head_runs(study: Study, runs: AllRuns, first: str, second: str) -> list[HeadToHeadRuns]:
    """Return each problem with the runs on it of the algorithms labelled `first` and `second`."""
    return [(p, runs[first, p.label], runs[second, p.label]) for p in study.problems]


def overall_effect(problems: Sequence[HeadToHeadRuns]) -> Effect:
    """Return the first algorithm's effect against the second, over these problems.

    If either has only a published summary and no runs, only the ratio of errors can be known.
    """
    log_ratios = log_error_ratios(problems)
    # Limit the exponent to the range of a float.
    ratio = 10 ** min(max(fmean(log_ratios), -308), 308) if log_ratios else math.nan
    if any(first.summary or second.summary for _, first, second in problems):
        return Effect(error_ratio=ratio)
    samples = _samples(problems)
    return Effect(*win_chance(samples), two_sided_p(van_elteren_z(samples)), ratio)


def p_by_seed(problems: Sequence[HeadToHeadRuns]) -> float:
    """Return the p-value of a two-sided test of the algorithms, with each seed as one observation.

    This test allows for correlation between runs with the same seed on different problems.
    """
    seeds = [(first.seed, second.seed) for _, first, second in problems]
    return two_sided_p(z_by_seed(_samples(problems), seeds))


def _samples(problems: Sequence[HeadToHeadRuns]) -> list[Samples]:
    """Return the two samples to test on each problem, rounded to the same precision."""
    return [samples_to_test(*match_precision(first, second)) for _, first, second in problems]


def log_error_ratios(problems: Sequence[HeadToHeadRuns]) -> list[float]:
    """Return log₁₀ of the first algorithm's median error over the second's, for each problem.

    A median below `error_floor` counts as that floor. A problem is omitted if its optimum is
    unknown, or if either median is missing or infinite, as when at least half of an algorithm's
    runs are infeasible or failed.
    """
    log_ratios = []
    for problem, *pair in problems:
        medians = [
            runs.summary.median if runs.summary else median(runs.final_loss) for runs in pair
        ]
        if problem.optimum_known and all(map(math.isfinite, medians)):
            first, second = (math.log10(max(m, error_floor(problem))) for m in medians)
            log_ratios.append(first - second)
    return log_ratios
