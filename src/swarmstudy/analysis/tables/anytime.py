"""Results that count speed: expected running times, their distribution, AOCC and CEC's score."""

import math
from functools import reduce
from itertools import combinations

import numpy as np
import pandas as pd

from swarmstudy.analysis.rounding import rounded_alike
from swarmstudy.functions.cec.competition import SOLVED_ERROR
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, Ints, Runs, closeness, targets_of
from swarmstudy.trial.ordering import Standing, pairs_won, standing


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


def scores_by_problem(study: Study, runs: AllRuns) -> pd.DataFrame:
    """Both scores, with the rows of the summary: by problem, then by algorithm."""
    rows: list[tuple[float, float]] = []
    for problem in study.problems:
        cells = [runs[algorithm.label, problem.label] for algorithm in study.algorithms]
        budget = problem.stop.evaluations or max(int(c.checkpoints.max(initial=1)) for c in cells)
        with_runs = [cell for cell in cells if not cell.summary]
        has_only_summaries_to_beat = len(with_runs) == 1 and len(cells) > 1
        wins = iter([math.nan] if has_only_summaries_to_beat else _pairs_won(problem, with_runs))
        for cell in cells:
            area = _aocc(cell, budget) if problem.optimum_known and not cell.summary else math.nan
            rows.append((area, math.nan if cell.summary else next(wins)))
    return pd.DataFrame(rows, columns=["aocc", "cec_score"])


def total_scores(summary: pd.DataFrame) -> pd.DataFrame:
    """Each algorithm's mean AOCC and summed score."""
    groups = summary.groupby("algorithm", sort=False, as_index=False)
    summed = ("cec_score", lambda scores: scores.sum(min_count=1))  # empty if there are none
    return groups.agg(aocc=("aocc", "mean"), cec_score=summed)


def _aocc(runs: Runs, budget: int) -> float:
    """A run that ends early keeps its final error for the rest of the budget."""
    rest = np.maximum(budget - runs.evaluations, 0)
    return float(
        np.mean((runs.area + rest * closeness(runs.final_loss)) / (runs.evaluations + rest))
    )


def _pairs_won(problem: StudyProblem, cells: list[Runs]) -> list[float]:
    """How many pairs of runs each algorithm wins against all the others."""
    if all(_tells_speed(cell) and not cell.is_rounded for cell in cells):
        return pairs_won(*(_standings(problem, cell) for cell in cells))
    # What can be told apart then differs from one pair of algorithms to the next.
    wins = np.zeros(len(cells))
    for i, j in combinations(range(len(cells)), 2):
        pair = [_standings(problem, runs) for runs in rounded_alike(cells[i], cells[j])]
        if not (_tells_speed(cells[i]) and _tells_speed(cells[j])):
            pair = [[run.without_speed() for run in sample] for sample in pair]
        wins[[i, j]] += pairs_won(*pair)
    return [float(each) for each in wins]


def _tells_speed(runs: Runs) -> bool:
    return runs.trace == "whole" or SOLVED_ERROR in runs.timed_targets


def _standings(problem: StudyProblem, runs: Runs) -> list[Standing]:
    """Return the runs' standings by CEC's rule, which has its own error target and counts speed."""
    spent = runs.evaluations.astype(float)
    if targets_of(problem)[-1:] == (SOLVED_ERROR,):  # a run may have gone on after it got there
        spent = np.fmin(spent, runs.hits[:, -1])
    columns = runs.final_loss.tolist(), runs.violation.tolist(), spent.tolist()
    standings = [
        standing(loss, violation, after if problem.optimum_known and loss <= SOLVED_ERROR else None)
        for loss, violation, after in zip(*columns, strict=True)
    ]
    return runs.with_failed_last(standings)
