"""What the order of single runs, `trial.ordering`, means for two contestants on one problem."""

import math
from typing import NamedTuple

import numpy as np

from swarmstudy.analysis.averages import average_loss
from swarmstudy.analysis.rounding import averages_alike, rounded_alike
from swarmstudy.analysis.statistics.moments import mean, median
from swarmstudy.study.model import Average
from swarmstudy.study.runs import Floats, Runs
from swarmstudy.trial.ordering import FEASIBLE, places

# Rounding to so many digits keeps ties tied when a change of units disturbs the last bits.
SURE_DIGITS = 13


class AverageStanding(NamedTuple):
    """Of two sets of runs, the one with the lower is the better. Ranks go by this."""

    lacking: float  # the share of runs that are infeasible, failed or without a value
    violation: float  # the mean, in which a run without a value counts as infinite
    loss: float  # the average over the other runs


def average_standing(runs: Runs, average: Average) -> AverageStanding:
    """Infeasible runs always count. Those without a value do not while the median is finite."""
    if runs.summary or (average == "median" and runs.feasible.all()):
        if math.isfinite(loss := average_loss(runs, average)):
            return AverageStanding(0.0, 0.0, loss)
        if runs.summary:  # it does not tell how many runs failed
            return AverageStanding(1.0, math.inf, 0.0)
    losses = np.array([run.amount for run in runs.standings if run.tier == FEASIBLE])
    violations = np.array([run.violation for run in runs.standings])
    middle = median if average == "median" and not runs.feasible.all() else mean
    return AverageStanding(
        1 - len(losses) / len(violations),
        to_digits(mean(violations), SURE_DIGITS),
        middle(losses) if losses.size else 0.0,
    )


def average_standings(first: Runs, second: Runs, average: Average) -> list[AverageStanding]:
    """Of both, rounded alike. A file of runs rounds each run, and a summary the average."""
    if not (first.summary or second.summary):
        return [average_standing(runs, average) for runs in rounded_alike(first, second)]
    pair = [average_standing(runs, average) for runs in (first, second)]
    losses = averages_alike([each.loss for each in pair], first, second)
    return [each._replace(loss=loss) for each, loss in zip(pair, losses, strict=True)]


def samples_to_test(first: Runs, second: Runs) -> tuple[Floats, Floats]:
    """The two samples that a test compares: the final losses, if all runs are feasible.

    Otherwise each run is replaced by its place in the order. The last place is made infinite,
    which makes `compare` use the rank test, since a mean of places means nothing.
    """
    if first.feasible.all() and second.feasible.all():
        return first.final_loss, second.final_loss
    own, other = (np.array(each, float) for each in places(first.standings, second.standings))
    last = max(own.max(), other.max())
    return np.where(own == last, np.inf, own), np.where(other == last, np.inf, other)


def to_digits(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
