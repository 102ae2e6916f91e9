"""Build the tables of descriptive statistics for each algorithm on each problem.

A problem's `sign` is 1 if it is minimised and -1 if it is maximised. A *value* is a run's best
objective value, and its *error* is the distance from the optimum. A *loss* is a result expressed so
that lower is better: the error if the optimum is known, and otherwise sign × value. A run succeeds
if it reaches the problem's *error target*. It has *failed* if it raised an error, crashed or timed
out.
"""

import json
import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from swarmstudy.analysis.statistics.bootstrap import mean_interval, median_interval
from swarmstudy.analysis.statistics.moments import mean, median, sd
from swarmstudy.analysis.tables import anytime
from swarmstudy.analysis.tables.imports import with_imports_marked
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, Floats, Runs, RunSummary, value_losses

_STATISTICS = ("mean", "sd", "sem", "best", "median", "worst")
# The columns that come before and after the statistics in the summary table.
_LEADING_COLUMNS = ("runs_without_value", "successes", "success_rate")
_TRAILING_COLUMNS = ("ert", "feasible_runs", "feasible_rate", "violation_mean")
_COUNTS = ("runs", "runs_without_value", "successes", "feasible_runs")
_EMPTY = np.empty(0)


def summarise(study: Study, runs: AllRuns) -> pd.DataFrame:
    """Return the summary table, with a row for each problem and algorithm.

    A row has statistics, scores for speed, and the values of any parameters that a grid varies.
    """
    table = pd.DataFrame(
        {"algorithm": algorithm.label, "problem": problem.label, "group": problem.group or ""}
        | _summary_row(problem, runs[algorithm.label, problem.label])
        for problem in study.problems
        for algorithm in study.algorithms
    ).astype(dict.fromkeys(_COUNTS, "Int64"))
    return table.join([anytime.scores_by_problem(study, runs), _grid_columns(study)])


def success_grid(study: Study, summary: pd.DataFrame) -> pd.DataFrame:
    """Return success rates, with a column per algorithm and a row per problem.

    `summary` is the table from `summarise`. Problems without an error target are left out.
    """
    rates = summary["success_rate"].to_numpy().reshape(len(study.problems), -1)
    return pd.DataFrame(
        [
            [problem.label, *row]
            for problem, row in zip(study.problems, rates, strict=True)
            if problem.stop.error is not None
        ],
        columns=["problem", *(algorithm.label for algorithm in study.algorithms)],
    )


def best_points(study: Study, runs: AllRuns) -> pd.DataFrame:
    """Return a table of the best run of each algorithm on each problem, with its best point.

    Algorithms that have only a paper's summary are left out. The values of the inequality and
    equality constraints at the point are given as JSON lists.
    """
    rows = []
    for problem in study.problems:
        for algorithm in study.algorithms_with_runs:
            results = runs[algorithm.label, problem.label]
            best_run = [
                column[results.best_row]
                for column in (results.seed, results.best_value, results.seconds)
            ]
            rows.append([algorithm.label, problem.label, *best_run, results.best_x.tolist()])
            rows[-1] += [results.feasible[results.best_row], results.violation[results.best_row]]
            rows[-1] += [_as_json(values) for values in results.best_constraints]
    columns = ["algorithm", "problem", "seed", "best_value", "seconds", "best_x"]
    columns += ["feasible", "violation", "constraints", "equalities"]
    return with_imports_marked(study, runs, pd.DataFrame(rows, columns=columns))


def _as_json(values: Floats) -> str:
    """Return the values as a JSON list, with null for NaN."""
    return json.dumps([None if math.isnan(value) else value for value in values.tolist()])


def _grid_columns(study: Study) -> pd.DataFrame:
    """Return the summary table's columns for the parameters that a parameter grid varies.

    Each is named "parameter_<name>", and is numeric if all its values are numbers.
    """
    points = [
        {f"parameter_{name}": value for name, value in a.grid_point} for a in study.algorithms
    ]
    table = pd.DataFrame(points * len(study.problems))
    for name in table:
        with suppress(ValueError):
            table[name] = pd.to_numeric(table[name])
    return table


def _summary_row(problem: StudyProblem, runs: Runs) -> dict[str, Any]:
    """Return the summary table's statistics for one algorithm on one problem, by column.

    Values and errors cover the feasible runs, and a successful run counts as exactly the optimum.
    Evaluations, iterations and seconds cover the successful runs or, if the problem has no error
    target, the runs that did not fail. If there is only a paper's summary, its statistics are used
    instead.
    """
    values = problem.sign * value_losses(problem, runs)[runs.feasible]
    errors = runs.final_loss[runs.feasible] if problem.optimum_known else _EMPTY
    has_target = problem.stop.error is not None
    statistics = describe(values, problem.sign) | _intervals(values)
    statistics |= _with_prefix("error", describe(errors) | _intervals(errors))
    is_included = runs.success if has_target else ~runs.failed
    for cost in ("evaluations", "iterations", "seconds"):
        statistics |= _with_prefix(cost, describe(getattr(runs, cost)[is_included].astype(float)))

    row = {"runs": runs.count, **dict.fromkeys(_LEADING_COLUMNS, math.nan), **statistics}
    row |= dict.fromkeys(_TRAILING_COLUMNS, math.nan)
    return row | (
        _published_columns(problem, runs.summary)
        if runs.summary
        else _count_columns(runs, has_target)
    )


def _count_columns(runs: Runs, has_target: bool) -> dict[str, float]:
    """Return the columns on missing values, feasibility and, given an error target, success.

    "ert" is the expected running time: the evaluations of all runs, divided by the successes.
    """
    counts = {
        "runs_without_value": int(np.isnan(runs.best_value).sum()),
        "feasible_runs": int(runs.feasible.sum()),
        "feasible_rate": float(runs.feasible.mean()),
        "violation_mean": mean(runs.violation[~runs.failed]) if not runs.all_failed else math.nan,
    }
    if has_target:
        successes = counts["successes"] = int(runs.success.sum())
        counts["success_rate"] = successes / runs.success.size
        counts["ert"] = float(runs.evaluations.sum()) / successes if successes else math.inf
    return counts


def _published_columns(problem: StudyProblem, summary: RunSummary) -> dict[str, float]:
    """Return the statistics in a paper's summary, by column.

    The summary holds losses. They are converted to objective values and, if the optimum is known,
    also given as errors.
    """
    losses = summary.losses
    spread = {"sd": summary.sd, "sem": summary.sd / math.sqrt(summary.count or math.nan)}
    origin = summary.optimum if problem.optimum_known else 0.0  # the value whose loss is 0
    values = {name: origin + problem.sign * loss for name, loss in losses.items()} | spread
    return values | (_with_prefix("error", losses | spread) if problem.optimum_known else {})


def describe(values: Floats, sign: float = 1.0) -> dict[str, float]:
    """Return the mean, sd, standard error ("sem"), best, median and worst value, by name.

    With a sign of -1, the highest value is the best. All are NaN if there are no values.
    """
    if not values.size:
        return dict.fromkeys(_STATISTICS, math.nan)
    spread = sd(values)
    best, worst = sign * (sign * values).min(), sign * (sign * values).max()
    statistics = mean(values), spread, spread / math.sqrt(values.size), best, median(values), worst
    return dict(zip(_STATISTICS, statistics, strict=True))


def _intervals(values: Floats) -> dict[str, float]:
    """Return the ends of the 95% bootstrap intervals of the mean and the median, by column."""
    names = ("mean_low", "mean_high", "median_low", "median_high")
    return dict(zip(names, (*mean_interval(values), *median_interval(values)), strict=True))


def _with_prefix(prefix: str, statistics: Mapping[str, float]) -> dict[str, float]:
    return {f"{prefix}_{name}": value for name, value in statistics.items()}
