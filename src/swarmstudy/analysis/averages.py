"""The average and spread of a contestant's final results, from its runs or from its summary."""

import math

import numpy as np

from swarmstudy.analysis.statistics.moments import Moments, mean, median, quantile, sd
from swarmstudy.study.model import Average
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs, in_user_sign

ERROR_FLOOR = 1e-8


def error_floor(problem: StudyProblem) -> float:
    """Return the least error that counts in a ratio of errors, which must not divide by 0."""
    return max(problem.stop.error or 0.0, ERROR_FLOOR)


def average_loss(runs: Runs, average: Average) -> float:
    """Over all runs, so an infeasible one counts as infinite."""
    if not runs.summary:
        return mean(runs.final_loss) if average == "mean" else median(runs.final_loss)
    loss = runs.summary.mean if average == "mean" else runs.summary.median
    if math.isnan(loss):
        raise ValueError(f"a summary without a {average} must be refused where the study is read")
    return loss


def average_and_spread(problem: StudyProblem, runs: Runs, average: Average) -> tuple[float, float]:
    """Of the feasible runs, in the user's sign. The spread is the sd or interquartile range."""
    if runs.summary:
        middle = in_user_sign(problem, np.array(average_loss(runs, average))).item()
        return middle, runs.summary.sd if average == "mean" else math.nan
    results = in_user_sign(problem, runs.final_loss[runs.feasible])
    if not results.size:
        return math.nan, math.nan
    if average == "mean":
        return mean(results), sd(results)
    with np.errstate(invalid="ignore"):
        spread = float(quantile(results, 0.75) - quantile(results, 0.25))
    return median(results), spread if results.size > 1 else math.nan


def moments_of(runs: Runs) -> Moments | None:
    """Of the final losses. None unless all three are known and finite."""
    if runs.summary:
        found = Moments(runs.summary.mean, runs.summary.sd, runs.summary.count or 0)
    else:
        found = Moments(mean(runs.final_loss), sd(runs.final_loss), runs.final_loss.size)
    return found if found.size > 1 and math.isfinite(found.mean + found.sd) else None
