"""Say by how much one algorithm beats another, over all problems together."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from swarmstudy.analysis.averages import error_floor
from swarmstudy.analysis.rounding import rounded_alike
from swarmstudy.analysis.standings import samples_to_test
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

Meeting = tuple[StudyProblem, Runs, Runs]  # of two algorithms on one problem


class Effect(NamedTuple):
    """How the first of two algorithms does against the second. What is unknown is NaN."""

    chance: float = math.nan  # that a run of the first beats one of the second
    chance_low: float = math.nan
    chance_high: float = math.nan
    p: float = math.nan  # van Elteren's, two-sided
    error_ratio: float = math.nan  # the first's over the second's

    def swapped(self) -> "Effect":
        """Return the effect from the second algorithm's side."""
        chances = 1 - self.chance, 1 - self.chance_high, 1 - self.chance_low
        return Effect(*chances, self.p, 1 / self.error_ratio)


def meetings(study: Study, runs: AllRuns, first: str, second: str) -> list[Meeting]:
    """Return the runs of these two algorithms on each problem."""
    return [(p, runs[first, p.label], runs[second, p.label]) for p in study.problems]


def effect_of(problems: Sequence[Meeting]) -> Effect:
    """Return the effect over these problems. A summary of runs can give only a ratio of errors."""
    logs = log_error_ratios(problems)
    ratio = 10 ** min(max(fmean(logs), -308), 308) if logs else math.nan
    if any(first.summary or second.summary for _, first, second in problems):
        return Effect(error_ratio=ratio)
    samples = _samples(problems)
    return Effect(*win_chance(samples), two_sided_p(van_elteren_z(samples)), ratio)


def p_by_seed(problems: Sequence[Meeting]) -> float:
    """Return a p-value which allows for a seed that is lucky on several problems at once."""
    seeds = [(first.seed, second.seed) for _, first, second in problems]
    return two_sided_p(z_by_seed(_samples(problems), seeds))


def _samples(problems: Sequence[Meeting]) -> list[Samples]:
    return [samples_to_test(*rounded_alike(first, second)) for _, first, second in problems]


def log_error_ratios(problems: Sequence[Meeting]) -> list[float]:
    """Return log₁₀ of the ratio of the median errors, for each problem that has both.

    Infeasible and failed runs count as infinite, so a median is lacking if half the runs are such.
    """
    logs = []
    for problem, *pair in problems:
        medians = [
            each.summary.median if each.summary else median(each.final_loss) for each in pair
        ]
        if problem.optimum_known and all(map(math.isfinite, medians)):
            first, second = (math.log10(max(each, error_floor(problem))) for each in medians)
            logs.append(first - second)
    return logs
