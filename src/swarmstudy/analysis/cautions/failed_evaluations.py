"""Warn in the report about evaluations of the objective function that gave NaN or infinity."""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs

# On a built-in problem, this share of the evaluations may fail without a caution, since some of
# those problems are undefined in a corner of their bounds.
BUILT_IN_FAILURE_SHARE = 0.01


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield one caution if any pairs of algorithm and problem had too many failed evaluations.

    It names those pairs, and counts their evaluations.
    """
    study, runs = evidence.study, evidence.runs
    pairs = [
        (algorithm.label, problem.label)
        for algorithm in study.algorithms_to_run
        for problem in study.problems
        if _has_too_many_failures(problem, runs[algorithm.label, problem.label])
    ]
    if pairs:
        failed, total = np.sum([_failure_counts(runs[pair]) for pair in pairs], axis=0)
        yield Caution(
            f"{failed:,} of {total:,} evaluations failed ({evidence.pair_names(pairs)}).",
            "They gave NaN or inf, and counted as worse than any number. So the results also tell "
            "which algorithm copes best with failures. tables/trials.csv counts them for each run.",
        )


def _has_too_many_failures(problem: StudyProblem, runs: Runs) -> bool:
    """Return whether any evaluation failed, or on a built-in problem more than a small share."""
    failed, total = _failure_counts(runs)
    return failed > (BUILT_IN_FAILURE_SHARE * total if problem.settings.built_in else 0)


def _failure_counts(runs: Runs) -> tuple[int, int]:
    """Return the number of failed evaluations, and the total number of evaluations.

    Runs that did not record their failures are left out of both.
    """
    was_counted = ~np.isnan(runs.failed_evaluations)
    return int(runs.failed_evaluations[was_counted].sum()), int(runs.evaluations[was_counted].sum())
