"""Results by evaluations spent: expected running times and the distribution of runtimes."""

from functools import reduce

import numpy as np
import pandas as pd

from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, Ints, Runs, targets_of


def expected_running_times(study: Study, runs: AllRuns) -> pd.DataFrame:
    """All runs' evaluations, up to the hit or to their end, divided by the number of hits."""
    rows = []
    for problem in filter(targets_of, study.problems):
        for algorithm in study.algorithms:
            cell = runs[algorithm.label, problem.label]
            spent = np.minimum(cell.hits, cell.evaluations[:, None]).sum(axis=0).tolist()
            reached = np.isfinite(cell.hits).sum(axis=0).tolist()
            rows += [
                (algorithm.label, problem.label, target, hits, total / hits if hits else np.inf)
                for target, hits, total in zip(targets_of(problem), reached, spent, strict=True)
                if target in cell.timed_targets
            ]
    return pd.DataFrame(rows, columns=["algorithm", "problem", "target", "hits", "ert"])


def runtime_distributions(study: Study, runs: AllRuns) -> pd.DataFrame:
    """The share of all (problem, seed, target) reached within a number of evaluations."""
    by_size: dict[int, list[StudyProblem]] = {}
    for problem in study.problems:
        if targets_of(problem) and problem.settings.dimensions:
            by_size.setdefault(problem.settings.dimensions, []).append(problem)
    rows = []
    for dimensions, problems in sorted(by_size.items()):
        for algorithm in study.algorithms:
            cells = [runs[algorithm.label, problem.label] for problem in problems]
            hits = np.sort(np.concatenate([cell.hits.ravel() for cell in cells]))
            counts = _known_counts(cells)
            shares = hits.searchsorted(counts, "right") / hits.size
            rows += [(algorithm.label, dimensions, *at) for at in zip(counts, shares, strict=True)]
    return pd.DataFrame(rows, columns=["algorithm", "dimensions", "evaluations", "share"])


def _known_counts(cells: list[Runs]) -> Ints:
    """The counts of evaluations at which all of these runs' results are known."""
    traces = {cell.trace for cell in cells}
    if traces == {"whole"}:
        return max((cell.checkpoints for cell in cells), key=lambda counts: counts[-1])
    shared: Ints = reduce(np.intersect1d, (cell.checkpoints for cell in cells))
    return shared[:0] if "none" in traces else shared
