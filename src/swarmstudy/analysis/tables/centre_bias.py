"""Test for centre bias: doing well only if the optimum is at the centre of the search space.

Each algorithm was also run on "moved" copies of the problems, whose optimum is off centre. Kudela's
measure of bias is the mean error on the moved problem divided by that on the centred one. This
ratio can be huge by chance, when one run of many misses the error target. So an algorithm counts as
biased only if a rank test also finds its runs on the moved problems worse.
"""

import math
from statistics import fmean

import numpy as np
import pandas as pd
from scipy import stats

from swarmstudy.analysis.final_results import error_floor
from swarmstudy.analysis.statistics.moments import mean
from swarmstudy.analysis.statistics.strata import van_elteren_z
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, Floats

BIASED_ABOVE = 10.0  # the ratio of moved to centred error that indicates a bias

Errors = tuple[Floats, Floats]  # each run's final error on a problem, and on its moved copy


def centre_bias_tables(study: Study, runs: AllRuns) -> dict[str, pd.DataFrame]:
    """Return the tables "bias" and "bias_problems", by name.

    "bias" gives each algorithm's ratio and p-value over all usable problems, the number of those
    problems, and whether the algorithm is biased. "bias_problems" gives the ratio and p-value on
    each problem, or the reason why the problem was skipped.
    """
    moved_versions = {moved.moved_from: moved for moved in study.moved_problems}
    algorithm_rows, problem_rows = [], []
    for algorithm in study.algorithms:
        label, usable_errors = algorithm.label, []
        for problem in study.problems:
            errors = _errors(runs, algorithm, problem, moved_versions.get(problem.label))
            if isinstance(errors, str):
                problem_rows.append((label, problem.label, math.nan, math.nan, errors))
            else:
                problem_rows.append(
                    (label, problem.label, _error_ratio([errors]), _p_value([errors]), "")
                )
                usable_errors.append(errors)
        ratio, p = (
            (_error_ratio(usable_errors), _p_value(usable_errors))
            if usable_errors
            else (math.nan, math.nan)
        )
        biased = ratio > BIASED_ABOVE and p <= study.comparison.alpha
        algorithm_rows.append((label, ratio, biased, p, len(usable_errors)))
    return {
        "bias": pd.DataFrame(
            algorithm_rows, columns=["algorithm", "ratio", "biased", "p", "problems"]
        ),
        "bias_problems": pd.DataFrame(
            problem_rows, columns=["algorithm", "problem", "ratio", "p", "skipped"]
        ),
    }


def _errors(
    runs: AllRuns, algorithm: Contestant, problem: StudyProblem, moved: StudyProblem | None
) -> Errors | str:
    """Return the errors on the centred and the moved problem, or the reason to skip the problem.

    Errors below a small positive floor count as that floor, so that their ratio is finite.
    """
    if not algorithm.has_trials:
        return "imported results"
    if not problem.optimum_known or (moved and not moved.optimum_known):
        return "optimum unknown"
    if moved is None:
        return "no central optimum to move"
    floor = error_floor(problem)
    centred_errors, moved_errors = (
        np.maximum(runs[algorithm.label, p.label].final_loss, floor) for p in (problem, moved)
    )
    if np.isinf(centred_errors).any() or np.isinf(moved_errors).any():
        return "a run without a finite error"
    return centred_errors, moved_errors


def _error_ratio(problems: list[Errors]) -> float:
    """Return the geometric mean, over the problems, of mean moved error over mean centred error."""
    logs = [math.log10(mean(moved)) - math.log10(mean(centred)) for centred, moved in problems]
    return float(10 ** min(fmean(logs), 308))  # a float overflows just above 1e308


def _p_value(problems: list[Errors]) -> float:
    """Return the one-sided p-value of van Elteren's test that moving the optimum worsens errors.

    The test is a rank-sum test stratified by problem. The p-value is 1 if all runs tie.
    """
    z = van_elteren_z(problems)
    return 1.0 if z is None else float(stats.norm.sf(z))
