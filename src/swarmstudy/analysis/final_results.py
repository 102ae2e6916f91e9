"""Reduce the final results on one problem to the averages, sort keys and samples to compare.

A run's loss is its result expressed so that lower is better: its error (distance from the optimum)
if the optimum is known, or else its value, negated if maximised. Some imported algorithms have no
runs, but only a summary: statistics such as a mean and a standard deviation.
"""

import math
from typing import NamedTuple

import numpy as np

from swarmstudy.analysis.rounding import match_average_precision, match_precision
from swarmstudy.analysis.statistics.moments import Moments, mean, median, quantile, sd
from swarmstudy.study.model import Average
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats, Runs, in_user_sign
from swarmstudy.trial.ordering import FEASIBLE, dense_ranks

ERROR_FLOOR = 1e-8
# Averages are compared to this many significant digits, so that ties survive when a change of
# units disturbs the last bits.
RELIABLE_DIGITS = 13


def error_floor(problem: StudyProblem) -> float:
    """Return the smallest error to use in a ratio of errors, so that nothing is divided by 0."""
    return max(problem.stop.error or 0.0, ERROR_FLOOR)


def average_loss(runs: Runs, average: Average) -> float:
    """Return the mean or median loss over all runs. An infeasible run counts as infinite.

    Raise ValueError if `runs` is a summary that lacks this average.
    """
    if not runs.summary:
        return mean(runs.final_loss) if average == "mean" else median(runs.final_loss)
    loss = runs.summary.mean if average == "mean" else runs.summary.median
    if math.isnan(loss):
        raise ValueError(f"a summary without a {average} must be refused where the study is read")
    return loss


def average_and_spread(problem: StudyProblem, runs: Runs, average: Average) -> tuple[float, float]:
    """Return the mean and standard deviation, or the median and interquartile range.

    They cover the feasible runs only. They are of errors if the optimum is known, and otherwise of
    objective values (not negated for maximisation). A statistic that cannot be computed is NaN.
    """
    if runs.summary:
        centre = in_user_sign(problem, np.array(average_loss(runs, average))).item()
        return centre, runs.summary.sd if average == "mean" else math.nan
    results = in_user_sign(problem, runs.final_loss[runs.feasible])
    if not results.size:
        return math.nan, math.nan
    if average == "mean":
        return mean(results), sd(results)
    with np.errstate(invalid="ignore"):
        spread = float(quantile(results, 0.75) - quantile(results, 0.25))
    return median(results), spread if results.size > 1 else math.nan


def loss_moments(runs: Runs) -> Moments | None:
    """Return the mean, standard deviation and count of the losses, for a t-test.

    Return None unless both statistics are finite and there are known to be at least two runs.
    """
    if runs.summary:
        moments = Moments(runs.summary.mean, runs.summary.sd, runs.summary.count or 0)
    else:
        moments = Moments(mean(runs.final_loss), sd(runs.final_loss), runs.final_loss.size)
    return moments if moments.size > 1 and math.isfinite(moments.mean + moments.sd) else None


class AverageRankKey(NamedTuple):
    """The sort key of a set of runs, on which ranks are based. Lower is better."""

    invalid_share: float  # the share of runs that are infeasible, failed or have no value
    violation: float  # the mean constraint violation; a run without a value counts as infinite
    loss: float  # the average over the valid runs


def average_rank_key(runs: Runs, average: Average) -> AverageRankKey:
    """Return the sort key of these runs, using their mean or median.

    Invalid runs (infeasible, failed or without a value) count towards `invalid_share`, and only the
    others are averaged. The exception is a median of runs that are all feasible, where a run
    without a value is just an infinite loss. If that median is infinite, the general rule applies,
    with the mean. A summary counts as all valid if its average is finite, or else as all invalid.
    """
    if runs.summary or (average == "median" and runs.feasible.all()):
        if math.isfinite(loss := average_loss(runs, average)):
            return AverageRankKey(0.0, 0.0, loss)
        if runs.summary:  # a summary does not say how many runs failed
            return AverageRankKey(1.0, math.inf, 0.0)
    valid_losses = np.array([key.amount for key in runs.rank_keys if key.tier == FEASIBLE])
    violations = np.array([key.violation for key in runs.rank_keys])
    average_of = median if average == "median" and not runs.feasible.all() else mean
    return AverageRankKey(
        1 - len(valid_losses) / len(violations),
        round_to_digits(mean(violations), RELIABLE_DIGITS),
        average_of(valid_losses) if valid_losses.size else 0.0,
    )


def comparable_rank_keys(first: Runs, second: Runs, average: Average) -> list[AverageRankKey]:
    """Return the sort keys of two sets of runs, after rounding both to the same precision.

    If both sides have runs, each run is rounded before averaging. If either is a summary, the
    two averages are rounded instead, since a summary has only a rounded average.
    """
    if not (first.summary or second.summary):
        return [average_rank_key(runs, average) for runs in match_precision(first, second)]
    keys = [average_rank_key(runs, average) for runs in (first, second)]
    losses = match_average_precision([key.loss for key in keys], first, second)
    return [key._replace(loss=loss) for key, loss in zip(keys, losses, strict=True)]


def samples_to_test(first: Runs, second: Runs) -> tuple[Floats, Floats]:
    """Return the two samples that a test compares: the final losses, if all runs are feasible.

    Otherwise each run is replaced by its dense rank among the runs of both sides. A mean of such
    ranks is meaningless, so the worst rank is made infinite, which makes `two_samples.compare` use
    the Mann-Whitney test.
    """
    if first.feasible.all() and second.feasible.all():
        return first.final_loss, second.final_loss
    a, b = (np.array(ranks, float) for ranks in dense_ranks(first.rank_keys, second.rank_keys))
    worst = max(a.max(), b.max())
    return np.where(a == worst, np.inf, a), np.where(b == worst, np.inf, b)


def round_to_digits(value: float, digits: int) -> float:
    """Return the value rounded to this many significant digits."""
    return float(f"{value:.{digits}g}")
