"""Read a study's trial files into arrays, and into the table with a row for each trial."""

import pandas as pd

from swarmstudy.analysis.runs import AllRuns, gather
from swarmstudy.study.model import Study
from swarmstudy.trial.store import read_trial

_COLUMNS = ("seed", "best_value", "error", "success", "evaluations", "iterations", "seconds")


def read_runs(study: Study) -> AllRuns:
    return {
        (algorithm.label, problem.label): gather(
            problem,
            [read_trial(study.trial_path(algorithm, problem, s)) for s in sorted(problem.seeds)],
        )
        for algorithm in study.algorithms
        for problem in study.problems + study.moved_problems
    }


def trials_table(study: Study, runs: AllRuns) -> pd.DataFrame:
    cells = [(a.label, p.label) for a in study.algorithms for p in study.problems]
    rows = [
        (*cell, *row)
        for cell in cells
        for row in zip(*(getattr(runs[cell], name).tolist() for name in _COLUMNS), strict=True)
    ]
    return pd.DataFrame(rows, columns=["algorithm", "problem", *_COLUMNS])
