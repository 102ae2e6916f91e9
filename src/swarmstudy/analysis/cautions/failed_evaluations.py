"""Evaluations that gave no number."""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs

# Some built-in problems are undefined in a corner of their box, which is no news.
FEW_OF_A_BUILT_IN = 0.01


def find(evidence: Evidence) -> Iterator[Caution]:
    study, runs = evidence.study, evidence.runs
    cells = [
        (algorithm.label, problem.label)
        for algorithm in study.algorithms_to_run
        for problem in study.problems
        if _is_worth_telling(problem, runs[algorithm.label, problem.label])
    ]
    if cells:
        failed, total = np.sum([_counted(runs[cell]) for cell in cells], axis=0)
        yield Caution(
            f"{failed:,} of {total:,} evaluations failed ({evidence.named_cells(cells)}).",
            "They gave NaN or inf, and counted as worse than any number. So the results also tell "
            "which algorithm copes best with failures. tables/trials.csv counts them for each run.",
        )


def _is_worth_telling(problem: StudyProblem, runs: Runs) -> bool:
    failed, total = _counted(runs)
    return failed > (FEW_OF_A_BUILT_IN * total if problem.settings.built_in else 0)


def _counted(runs: Runs) -> tuple[int, int]:
    """The failures and the evaluations of those runs whose failures were counted."""
    known = ~np.isnan(runs.failures)
    return int(runs.failures[known].sum()), int(runs.evaluations[known].sum())
