"""Run Kudela's audit for optimisers that do well only if the optimum is at the box's centre.

Each algorithm was also run on copies of the problems with the optimum moved off centre. Kudela's
ratio of the mean errors can be huge by chance, when one run of many misses the target. So an
algorithm counts as biased only if a rank test also finds its moved runs worse.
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

Errors = tuple[Floats, Floats]  # of the centred runs, and of the moved ones


def centre_bias_tables(study: Study, runs: AllRuns) -> dict[str, pd.DataFrame]:
    """Return the audit's two tables, by name.

    "bias" has a verdict for each algorithm, and "bias_problems" the ratio and p-value on each
    problem.
    """
    moved_versions = {moved.moved_from: moved for moved in study.moved_problems}
    verdicts, details = [], []
    for algorithm in study.algorithms:
        label, used = algorithm.label, []
        for problem in study.problems:
            errors = _errors(runs, algorithm, problem, moved_versions.get(problem.label))
            if isinstance(errors, str):
                details.append((label, problem.label, math.nan, math.nan, errors))
            else:
                details.append(
                    (label, problem.label, _error_ratio([errors]), _p_value([errors]), "")
                )
                used.append(errors)
        ratio, p = (_error_ratio(used), _p_value(used)) if used else (math.nan, math.nan)
        biased = ratio > BIASED_ABOVE and p <= study.comparison.alpha
        verdicts.append((label, ratio, biased, p, len(used)))
    return {
        "bias": pd.DataFrame(verdicts, columns=["algorithm", "ratio", "biased", "p", "problems"]),
        "bias_problems": pd.DataFrame(
            details, columns=["algorithm", "problem", "ratio", "p", "skipped"]
        ),
    }


def _errors(
    runs: AllRuns, algorithm: Contestant, problem: StudyProblem, moved: StudyProblem | None
) -> Errors | str:
    """Return the errors on the centred and the moved problem, or the reason to skip the problem.

    Errors are raised to a small positive floor, so that their ratio is finite.
    """
    if not algorithm.has_trials:
        return "imported results"
    if not problem.optimum_known or (moved and not moved.optimum_known):
        return "optimum unknown"
    if moved is None:
        return "no central optimum to move"
    floor = error_floor(problem)
    centred, shifted = (
        np.maximum(runs[algorithm.label, p.label].final_loss, floor) for p in (problem, moved)
    )
    if np.isinf(centred).any() or np.isinf(shifted).any():
        return "a run without a finite error"
    return centred, shifted


def _error_ratio(problems: list[Errors]) -> float:
    """Return the geometric mean, over the problems, of mean moved error over mean centred error."""
    logs = [math.log10(mean(moved)) - math.log10(mean(centred)) for centred, moved in problems]
    return float(10 ** min(fmean(logs), 308))


def _p_value(problems: list[Errors]) -> float:
    """Return the p-value of van Elteren's one-sided test that the moved runs are worse."""
    z = van_elteren_z(problems)
    return 1.0 if z is None else float(stats.norm.sf(z))
