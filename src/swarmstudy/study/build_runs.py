"""Build `Runs`, the arrays that the analysis works on, from the contents of trial files.

A trial's trace is its list of improvements, as (evaluations, best value so far). A loss is a result
for which lower is better: the error if the optimum is known, and otherwise the objective value,
negated if the problem is maximised.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from swarmstudy.search.grid import CHECKPOINTS
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import (
    Columns,
    FailedRun,
    Floats,
    Ints,
    Runs,
    RunSummary,
    aocc_score,
    coco_targets,
    excess_over_optimum,
    loss_of,
    rank_keys_of,
)
from swarmstudy.trial.settings import Stop


def runs_from_trials(problem: StudyProblem, trials: Sequence[Mapping[str, Any]]) -> Runs:
    """Return the `Runs` of one algorithm on the problem, given its parsed trial files."""

    def column(name: str, dtype: type = float) -> Any:
        """Return the field `name` of every trial, as an array."""
        return np.array([trial[name] for trial in trials], dtype=dtype)

    best_value, optimum = column("best_value"), column("optimum")
    failed = np.array(["failure" in trial for trial in trials])
    evaluations, iterations = (
        np.array([trial[name] or 0 for trial in trials], np.int64)
        for name in ("evaluations", "iterations")
    )
    stop_reasons = tuple(trial["stop_reason"] for trial in trials)
    budget = _estimate_budget(problem.stop, evaluations, iterations, np.array(stop_reasons))
    # A failed trial counts as having used the whole budget.
    evaluations[failed] = budget or max(evaluations.max(), 1)
    longest = max(int(evaluations.max()), 1)
    checkpoints = np.array([count for count in CHECKPOINTS if count < longest] + [longest])
    feasible = np.array([trial.get("feasible", True) for trial in trials])
    # Here and below, fmin with infinity turns NaN (null in the file) into infinity.
    violation = np.fmin(np.array([t.get("violation", 0.0) for t in trials], dtype=float), np.inf)
    final_loss = np.where(feasible, loss_of(problem, best_value, optimum), np.inf)

    # The best loss so far at each checkpoint.
    counts, values = _padded_traces(trials)
    trace_losses = loss_of(problem, values, optimum[:, None])
    checkpoint_steps = [row.searchsorted(checkpoints, "right") - 1 for row in counts]
    checkpoint_losses = np.take_along_axis(trace_losses, np.array(checkpoint_steps), axis=1)

    # The evaluations to reach each target. The error never rises along a trace, so a binary search
    # finds the first step that reaches a target.
    errors = np.fmin.accumulate(
        np.fmin(excess_over_optimum(problem, values, optimum[:, None]), np.inf), axis=1
    )
    targets = np.array(coco_targets(problem))
    target_steps = [(-row).searchsorted(-targets) for row in errors]
    evaluations_to_targets = np.take_along_axis(
        counts, np.minimum(target_steps, counts.shape[1] - 1), axis=1
    )

    # The area over the convergence curve: each step's score, times the evaluations that it lasted.
    step_lengths = np.diff(np.minimum(counts, evaluations[:, None] + 1), axis=1)
    area = (aocc_score(trace_losses[:, :-1]) * step_lengths).sum(axis=1)

    sort_keys = list(
        zip(failed, rank_keys_of(final_loss, violation), evaluations.tolist(), strict=True)
    )
    best_row = sort_keys.index(min(sort_keys))  # ties go to the run with the fewest evaluations
    return Runs(
        seed=column("seed", np.int64),
        best_value=best_value,
        optimum=optimum,
        error=column("error"),
        success=column("success", bool),
        evaluations=evaluations,
        iterations=iterations,
        seconds=column("seconds"),
        cpu_seconds=np.array([trial.get("cpu_seconds") for trial in trials], dtype=float),
        clipped_points=column("clipped", np.int64),
        failed_evaluations=np.array([trial.get("failures") for trial in trials], dtype=float),
        stop_reason=stop_reasons,
        feasible=feasible,
        violation=violation,
        parameters=trials[0].get("parameters", {}),
        releases=tuple(trial["versions"].get("swarmstudy", "") for trial in trials),
        boolean_constraints=_boolean_constraints(trials),
        duplicate_run_count=_count_duplicate_runs(problem, trials),
        final_loss=final_loss,
        checkpoints=checkpoints,
        checkpoint_losses=checkpoint_losses,
        evaluations_to_targets=evaluations_to_targets,
        aocc_sum=area,
        best_row=best_row,
        best_x=np.array(trials[best_row]["best_x"] or [], dtype=float),
        best_constraints=(
            np.array(trials[best_row].get("constraints", []), dtype=float),
            np.array(trials[best_row].get("equalities", []), dtype=float),
        ),
        best_run_history=_history_with_points(problem, trials[best_row].get("history", {})),
        histories=tuple(_float_columns(trial["history"]) for trial in trials if "history" in trial),
        samples=next(
            (_float_columns(trial["samples"]) for trial in trials if "samples" in trial), {}
        ),
        diversities=tuple(
            _float_columns(trial["diversity"]) for trial in trials if "diversity" in trial
        ),
        versions=frozenset(item for trial in trials for item in trial["versions"].items()),
        budget=budget,
        error_target=_error_target(problem),
        failed_trials=tuple(
            FailedRun(trial["seed"], trial["failure"]["cause"], trial["failure"]["detail"])
            for trial in trials
            if "failure" in trial
        ),
        processors=frozenset(trial["cpu"] for trial in trials if "cpu" in trial),
    )


def runs_from_summary(problem: StudyProblem, summary: RunSummary, **overrides: Any) -> Runs:
    """Return `Runs` with no rows, for an algorithm of which only statistics are known.

    `overrides` sets further fields, such as `budget` and `rounding`.
    """
    no_floats: Any = np.empty(0)
    no_ints, no_bools = no_floats.astype(np.int64), no_floats.astype(np.bool_)
    runs = Runs(
        seed=no_ints,
        evaluations=no_ints,
        iterations=no_ints,
        clipped_points=no_ints,
        checkpoints=no_ints,
        best_value=no_floats,
        optimum=no_floats,
        error=no_floats,
        seconds=no_floats,
        violation=no_floats,
        final_loss=no_floats,
        aocc_sum=no_floats,
        best_x=no_floats,
        failed_evaluations=no_floats,
        cpu_seconds=no_floats,
        success=no_bools,
        feasible=no_bools,
        stop_reason=(),
        parameters={},
        releases=(),
        boolean_constraints=(),
        duplicate_run_count=0,
        checkpoint_losses=np.empty((0, 0)),
        evaluations_to_targets=np.empty((0, len(coco_targets(problem)))),
        best_row=0,
        best_constraints=(no_floats, no_floats),
        best_run_history={},
        histories=(),
        samples={},
        diversities=(),
        versions=frozenset(),
        budget=None,
        error_target=_error_target(problem),
        trace_detail="none",
        exact_targets=(),
        has_values=not (problem.optimum_known and math.isnan(summary.optimum)),
        summary=_normalise_summary(problem, summary),
    )
    return replace(runs, **overrides)


def _error_target(problem: StudyProblem) -> float:
    """Return the error up to which a run's loss counts as 0."""
    return (problem.stop.error or 0.0) if problem.optimum_known else 0.0


def _normalise_summary(problem: StudyProblem, summary: RunSummary) -> RunSummary:
    """Return the summary with its statistics converted to losses, like those of runs.

    With a known optimum, an error within the target becomes 0. If some run has beaten the stated
    optimum, errors are meaningless, so they are converted back to objective values (negated if the
    problem is maximised).
    """
    losses: dict[str, Any] = summary.losses
    if problem.optimum_known:
        target = _error_target(problem)
        losses = {name: 0.0 if error <= target else error for name, error in losses.items()}
    elif not math.isnan(summary.optimum):  # a run has beaten the stated optimum
        losses = {name: problem.sign * summary.optimum + error for name, error in losses.items()}
    return replace(summary, **losses)


def _boolean_constraints(trials: Sequence[Mapping[str, Any]]) -> tuple[int, ...]:
    """Return the indices of the constraints that only ever returned 0 or 1.

    Some trial must list the constraint under "zero_or_one", and no trial may have another value for
    it at its best point.
    """
    flagged = {index for trial in trials for index in trial.get("zero_or_one", ())}
    for trial in trials if flagged else ():
        values = [*trial.get("constraints", ()), *trial.get("equalities", ())]
        flagged -= {index for index, value in enumerate(values) if value not in (0, 1, None)}
    return tuple(sorted(flagged))


def _count_duplicate_runs(problem: StudyProblem, trials: Sequence[Mapping[str, Any]]) -> int:
    """Return the number of runs that have the same trace and best point as an earlier run.

    Independent runs can also be identical, if they start at the optimum or have few points to try.
    So a run counts only if it improved at least once, and ended with a continuous coordinate off
    the bounds, which two runs are unlikely to share by chance.
    """
    settings = problem.settings
    discrete = settings.discrete_coordinates

    def ends_inside_bounds(trial: Mapping[str, Any]) -> bool:
        """Return whether a continuous coordinate of the best point is strictly within bounds."""
        coordinates = enumerate(zip(settings.lower, trial["best_x"], settings.upper, strict=False))
        return any(lower < x < upper and j not in discrete for j, (lower, x, upper) in coordinates)

    by_last_step: dict[Any, list[Mapping[str, Any]]] = {}
    for trial in trials:
        if len(trial["trace"]) > 1 and trial["best_x"]:
            by_last_step.setdefault(tuple(trial["trace"][-1]), []).append(trial)
    tied_groups = (group for group in by_last_step.values() if len(group) > 1)
    signatures = [
        repr((t["trace"], t["best_x"]))
        for group in tied_groups
        for t in group
        if ends_inside_bounds(t)
    ]
    return len(signatures) - len(set(signatures))


def _estimate_budget(
    stop: Stop, evaluations: Ints, iterations: Ints, stop_reasons: Any
) -> float | None:
    """Return the evaluations that the stop rules allow a run, or None if that is unknown.

    This is the mean over the runs that used up their budget. If none did, it is the limit on
    evaluations, or an estimate from the limit on iterations and the evaluations per iteration.
    """
    exhausted = np.isin(stop_reasons, ["evaluations", "iterations"])
    if exhausted.any():
        return float(evaluations[exhausted].mean())
    if stop.iterations is None:
        return stop.evaluations
    finished = stop_reasons != "failure"
    evaluations, iterations = evaluations[finished], iterations[finished]
    # In a short run, the initial population would distort the evaluations per iteration.
    if not iterations.size or iterations.min() < 20:
        return None
    allowed = evaluations.sum() / (iterations + 1).sum() * (stop.iterations + 1)
    return float(min(allowed, stop.evaluations or np.inf))


def _padded_traces(trials: Sequence[Mapping[str, Any]]) -> tuple[Floats, Floats]:
    """Return the traces' evaluation counts and their values, as two arrays of [run, step].

    Each row starts with a step at 0 evaluations, and is padded with steps at infinity. Those extra
    steps have the value NaN.
    """
    shape = len(trials), max(len(trial["trace"]) for trial in trials) + 2
    counts, values = np.full(shape, np.inf), np.full(shape, np.nan)
    counts[:, 0] = 0
    for row, trial in enumerate(trials):
        if steps := len(trial["trace"]):
            cells = row, slice(1, steps + 1)
            counts[cells], values[cells] = zip(*trial["trace"], strict=True)
    return counts, values


def _float_columns(record: Mapping[str, Any]) -> Columns:
    """Return the record's lists as float arrays, leaving out `best_x`."""
    return {name: np.array(cells, float) for name, cells in record.items() if name != "best_x"}


def _history_with_points(problem: StudyProblem, history: Mapping[str, Any]) -> Columns:
    """Return a run's per-iteration history as arrays, or {} if it lacks the points `best_x`."""
    if "best_x" not in history:
        return {}
    missing_point = [None] * problem.settings.dimensions
    points = np.array([point or missing_point for point in history["best_x"]], dtype=float)
    return _float_columns(history) | {"best_x": points}
