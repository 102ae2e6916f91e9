"""Describe the runs of each algorithm on each problem."""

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
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, Floats, Runs, Summary, value_losses

_FIGURES = ("mean", "sd", "sem", "best", "median", "worst")
_BEFORE_FIGURES = ("runs_without_value", "successes", "success_rate")
_AFTER_FIGURES = ("ert", "feasible_runs", "feasible_rate", "violation_mean")
_COUNTS = ("runs", "runs_without_value", "successes", "feasible_runs")
_NOTHING = np.empty(0)


def summarise(study: Study, runs: AllRuns) -> pd.DataFrame:
    described = pd.DataFrame(
        {"algorithm": algorithm.label, "problem": problem.label, "group": problem.group or ""}
        | _row(problem, runs[algorithm.label, problem.label])
        for problem in study.problems
        for algorithm in study.algorithms
    ).astype(dict.fromkeys(_COUNTS, "Int64"))
    return described.join([anytime.scores_by_problem(study, runs), _grid_columns(study)])


def success_grid(study: Study, summary: pd.DataFrame) -> pd.DataFrame:
    """Success rates with a column for each algorithm, for the problems that have a target."""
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
    rows = []
    for problem in study.problems:
        for algorithm in study.algorithms_with_runs:
            cell = runs[algorithm.label, problem.label]
            facts = [column[cell.best] for column in (cell.seed, cell.best_value, cell.seconds)]
            rows.append([algorithm.label, problem.label, *facts, cell.best_x.tolist()])
            rows[-1] += [cell.feasible[cell.best], cell.violation[cell.best]]
            rows[-1] += [_as_json(values) for values in cell.best_constraints]
    columns = ["algorithm", "problem", "seed", "best_value", "seconds", "best_x"]
    columns += ["feasible", "violation", "constraints", "equalities"]
    return pd.DataFrame(rows, columns=columns)


def _as_json(values: Floats) -> str:
    return json.dumps([None if math.isnan(value) else value for value in values.tolist()])


def _grid_columns(study: Study) -> pd.DataFrame:
    """A column for each parameter that a grid varies: of numbers, if all its values are."""
    points = [{f"parameter_{name}": value for name, value in a.grid} for a in study.algorithms]
    table = pd.DataFrame(points * len(study.problems))
    for name in table:
        with suppress(ValueError):
            table[name] = pd.to_numeric(table[name])
    return table


def _row(problem: StudyProblem, runs: Runs) -> dict[str, Any]:
    values = problem.sign * value_losses(problem, runs)[runs.feasible]
    errors = runs.final_loss[runs.feasible] if problem.optimum_known else _NOTHING
    has_target = problem.stop.error is not None
    figures = describe(values, problem.sign) | _intervals(values)
    figures |= _prefixed("error", describe(errors) | _intervals(errors))
    counted = runs.success if has_target else ~runs.failed
    for cost in ("evaluations", "iterations", "seconds"):
        figures |= _prefixed(cost, describe(getattr(runs, cost)[counted].astype(float)))

    row = {"runs": runs.count, **dict.fromkeys(_BEFORE_FIGURES, math.nan), **figures}
    row |= dict.fromkeys(_AFTER_FIGURES, math.nan)
    return row | (_as_given(problem, runs.summary) if runs.summary else _counted(runs, has_target))


def _counted(runs: Runs, has_target: bool) -> dict[str, float]:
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


def _as_given(problem: StudyProblem, summary: Summary) -> dict[str, float]:
    losses = summary.losses
    spread = {"sd": summary.sd, "sem": summary.sd / math.sqrt(summary.count or math.nan)}
    origin = summary.optimum if problem.optimum_known else 0.0
    values = {name: origin + problem.sign * loss for name, loss in losses.items()} | spread
    return values | (_prefixed("error", losses | spread) if problem.optimum_known else {})


def describe(values: Floats, sign: float = 1.0) -> dict[str, float]:
    """Return the mean, spread, best, median and worst. With a sign of -1, the highest is best."""
    if not values.size:
        return dict.fromkeys(_FIGURES, math.nan)
    spread = sd(values)
    best, worst = sign * (sign * values).min(), sign * (sign * values).max()
    figures = mean(values), spread, spread / math.sqrt(values.size), best, median(values), worst
    return dict(zip(_FIGURES, figures, strict=True))


def _intervals(values: Floats) -> dict[str, float]:
    names = ("mean_low", "mean_high", "median_low", "median_high")
    return dict(zip(names, (*mean_interval(values), *median_interval(values)), strict=True))


def _prefixed(prefix: str, figures: Mapping[str, float]) -> dict[str, float]:
    return {f"{prefix}_{name}": figure for name, figure in figures.items()}
