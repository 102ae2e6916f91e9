"""Build the tables that take speed into account, and not only the final result.

They hold the expected running time (ERT), the distribution of running times (ECDF), the area over
the convergence curve (AOCC) and the score of the CEC competitions. A target is a level of error,
and a run *hits* the target at the first evaluation with an error that low. `coco_targets` gives a
problem's targets, or none if its optimum is unknown. CEC's target is `SOLVED_ERROR`. Checkpoints
are the evaluation counts at which a run's progress was recorded.
"""

import math
from functools import reduce
from itertools import combinations

import numpy as np
import pandas as pd

from swarmstudy.analysis.rounding import match_precision
from swarmstudy.functions.cec.competition import SOLVED_ERROR
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, Ints, Runs, aocc_score, coco_targets
from swarmstudy.trial.ordering import RankKey, pairs_won, rank_key


def expected_running_times(study: Study, runs: AllRuns) -> pd.DataFrame:
    """Return a table of the ERT for each algorithm, problem and target.

    The ERT is the evaluations of all runs, each counted until it hit the target or ended, divided
    by the number of hits, or infinite if there are none. A target is left out if imported results
    do not show exactly when it was hit.
    """
    rows = []
    for problem in filter(coco_targets, study.problems):
        for algorithm in study.algorithms:
            result = runs[algorithm.label, problem.label]
            spent = (
                np.minimum(result.evaluations_to_targets, result.evaluations[:, None])
                .sum(axis=0)
                .tolist()
            )
            hit_counts = np.isfinite(result.evaluations_to_targets).sum(axis=0).tolist()
            rows += [
                (algorithm.label, problem.label, target, hits, total / hits if hits else np.inf)
                for target, hits, total in zip(
                    coco_targets(problem), hit_counts, spent, strict=True
                )
                if target in result.exact_targets
            ]
    return pd.DataFrame(rows, columns=["algorithm", "problem", "target", "hits", "ert"])


def runtime_distributions(study: Study, runs: AllRuns) -> pd.DataFrame:
    """Return a table of the share of all (run, target) pairs hit within each evaluation count.

    It has one such curve for each algorithm and number of dimensions, pooled over the problems.
    """
    by_dimensions: dict[int, list[StudyProblem]] = {}
    for problem in study.problems:
        if coco_targets(problem) and problem.settings.dimensions:
            by_dimensions.setdefault(problem.settings.dimensions, []).append(problem)
    rows = []
    for dimensions, problems in sorted(by_dimensions.items()):
        for algorithm in study.algorithms:
            results = [runs[algorithm.label, problem.label] for problem in problems]
            hit_times = np.sort(
                np.concatenate([result.evaluations_to_targets.ravel() for result in results])
            )
            counts = _common_checkpoints(results)
            shares = hit_times.searchsorted(counts, "right") / hit_times.size
            curve = zip(counts, shares, strict=True)
            rows += [(algorithm.label, dimensions, *point) for point in curve]
    return pd.DataFrame(rows, columns=["algorithm", "dimensions", "evaluations", "share"])


def _common_checkpoints(results: list[Runs]) -> Ints:
    """Return the evaluation counts at which the progress of all these runs is known."""
    # `trace_detail` is how much of each convergence curve is known: "whole", "checkpoints", "none".
    details = {runs.trace_detail for runs in results}
    if details == {"whole"}:  # every count is known, so take the checkpoints that go furthest
        return max((runs.checkpoints for runs in results), key=lambda counts: counts[-1])
    common: Ints = reduce(np.intersect1d, (runs.checkpoints for runs in results))
    return common[:0] if "none" in details else common


def scores_by_problem(study: Study, runs: AllRuns) -> pd.DataFrame:
    """Return the columns `aocc` and `cec_score`, with a row for each problem and algorithm.

    The rows are ordered by problem, and then by algorithm. Both scores are NaN for results that
    have only published statistics (`Runs.summary`) and no runs. The AOCC is also NaN if the optimum
    is unknown, and the CEC score if all the other algorithms have only such statistics.
    """
    rows: list[tuple[float, float]] = []
    for problem in study.problems:
        results = [runs[algorithm.label, problem.label] for algorithm in study.algorithms]
        budget = problem.stop.evaluations or max(
            int(result.checkpoints.max(initial=1)) for result in results
        )
        with_runs = [result for result in results if not result.summary]
        has_only_summaries_to_beat = len(with_runs) == 1 and len(results) > 1
        wins = iter([math.nan] if has_only_summaries_to_beat else _cec_scores(problem, with_runs))
        for result in results:
            area = (
                _aocc(result, budget) if problem.optimum_known and not result.summary else math.nan
            )
            rows.append((area, math.nan if result.summary else next(wins)))
    return pd.DataFrame(rows, columns=["aocc", "cec_score"])


def total_scores(summary: pd.DataFrame) -> pd.DataFrame:
    """Return a table of each algorithm's mean AOCC and summed CEC score over the problems.

    `summary` is a table with the column `algorithm` and the columns of `scores_by_problem`.
    """
    groups = summary.groupby("algorithm", sort=False, as_index=False)
    summed = ("cec_score", lambda scores: scores.sum(min_count=1))  # NaN if all are NaN
    return groups.agg(aocc=("aocc", "mean"), cec_score=summed)


def _aocc(runs: Runs, budget: int) -> float:
    """Return the runs' mean AOCC. A run that ends early keeps its final error until the budget."""
    # `aocc_score` maps an error to a score from 0 (worst) to 1. `aocc_sum` is the score of the best
    # error so far, summed over a run's evaluations.
    unspent = np.maximum(budget - runs.evaluations, 0)
    return float(
        np.mean(
            (runs.aocc_sum + unspent * aocc_score(runs.final_loss)) / (runs.evaluations + unspent)
        )
    )


def _cec_scores(problem: StudyProblem, results: list[Runs]) -> list[float]:
    """Return each algorithm's CEC score: the run-against-run comparisons that it wins.

    Every run is compared with every run of the other algorithms, and a tie counts half.
    """
    if all(_has_hit_times(result) and not result.is_rounded for result in results):
        return pairs_won(*(_cec_rank_keys(problem, result) for result in results))
    # Some results are rounded or lack hit times. So each pair of algorithms is compared at the
    # precision that both have, and by speed only if both have hit times.
    wins = np.zeros(len(results))
    for i, j in combinations(range(len(results)), 2):
        pair = [_cec_rank_keys(problem, runs) for runs in match_precision(results[i], results[j])]
        if not (_has_hit_times(results[i]) and _has_hit_times(results[j])):
            pair = [[run.without_speed() for run in sample] for sample in pair]
        wins[[i, j]] += pairs_won(*pair)
    return [float(score) for score in wins]


def _has_hit_times(runs: Runs) -> bool:
    """Return whether it is known how many evaluations the runs needed to reach CEC's target."""
    return runs.trace_detail == "whole" or SOLVED_ERROR in runs.exact_targets


def _cec_rank_keys(problem: StudyProblem, runs: Runs) -> list[RankKey]:
    """Return a sort key for each run, by CEC's rule. A lower key is better.

    Feasible runs that hit CEC's target come first, ordered by the evaluations that they needed.
    Then come other feasible runs by final result, infeasible runs by violation, and failed runs.
    """
    spent = runs.evaluations.astype(float)
    # A run may continue after it hits CEC's target, so use the time of the hit if that is recorded.
    if coco_targets(problem)[-1:] == (SOLVED_ERROR,):
        spent = np.fmin(spent, runs.evaluations_to_targets[:, -1])
    columns = runs.final_loss.tolist(), runs.violation.tolist(), spent.tolist()
    keys = [
        rank_key(loss, violation, cost if problem.optimum_known and loss <= SOLVED_ERROR else None)
        for loss, violation, cost in zip(*columns, strict=True)
    ]
    return runs.with_failed_last(keys)
