"""Turn trials, as their files have them, into `Runs`."""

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
    Summary,
    closeness,
    excess_of,
    loss_of,
    standings_of,
    targets_of,
)
from swarmstudy.trial.settings import Stop


def gather(problem: StudyProblem, trials: Sequence[Mapping[str, Any]]) -> Runs:
    """From the contents of the trial files."""

    def column(name: str, kind: type = float) -> Any:
        return np.array([trial[name] for trial in trials], dtype=kind)

    best_value, optimum = column("best_value"), column("optimum")
    failed = np.array(["failure" in trial for trial in trials])
    evaluations, iterations = (
        np.array([trial[name] or 0 for trial in trials], np.int64)
        for name in ("evaluations", "iterations")
    )
    stop_reasons = tuple(trial["stop_reason"] for trial in trials)
    budget = _budget(problem.stop, evaluations, iterations, np.array(stop_reasons))
    evaluations[failed] = budget or max(evaluations.max(), 1)
    longest = max(int(evaluations.max()), 1)
    checkpoints = np.array([count for count in CHECKPOINTS if count < longest] + [longest])
    feasible = np.array([trial.get("feasible", True) for trial in trials])
    violation = np.fmin(np.array([t.get("violation", 0.0) for t in trials], dtype=float), np.inf)
    loss = np.where(feasible, loss_of(problem, best_value, optimum), np.inf)
    counts, values = _traces(trials)
    traced = loss_of(problem, values, optimum[:, None])
    at_checkpoints = [row.searchsorted(checkpoints, "right") - 1 for row in counts]
    losses = np.take_along_axis(traced, np.array(at_checkpoints), axis=1)
    # Along a trace the error only falls, so its first hit of a target can be searched for.
    errors = np.fmin.accumulate(
        np.fmin(excess_of(problem, values, optimum[:, None]), np.inf), axis=1
    )
    targets = np.array(targets_of(problem))
    at_hits = [(-row).searchsorted(-targets) for row in errors]
    hits = np.take_along_axis(counts, np.minimum(at_hits, counts.shape[1] - 1), axis=1)
    held_for = np.diff(np.minimum(counts, evaluations[:, None] + 1), axis=1)
    area = (closeness(traced[:, :-1]) * held_for).sum(axis=1)

    ranked = list(zip(failed, standings_of(loss, violation), evaluations.tolist(), strict=True))
    best = ranked.index(min(ranked))  # of equals, the quickest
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
        clipped=column("clipped", np.int64),
        failures=np.array([trial.get("failures") for trial in trials], dtype=float),
        stop_reason=stop_reasons,
        feasible=feasible,
        violation=violation,
        parameters=trials[0].get("parameters", {}),
        releases=tuple(trial["versions"].get("swarmstudy", "") for trial in trials),
        zero_or_one=_zero_or_one(trials),
        copies=_copies(problem, trials),
        final_loss=loss,
        checkpoints=checkpoints,
        checkpoint_losses=losses,
        hits=hits,
        area=area,
        best=best,
        best_x=np.array(trials[best]["best_x"] or [], dtype=float),
        best_constraints=(
            np.array(trials[best].get("constraints", []), dtype=float),
            np.array(trials[best].get("equalities", []), dtype=float),
        ),
        best_path=_best_path(problem, trials[best].get("history", {})),
        histories=tuple(_columns(trial["history"]) for trial in trials if "history" in trial),
        samples=next((_columns(trial["samples"]) for trial in trials if "samples" in trial), {}),
        diversities=tuple(_columns(trial["diversity"]) for trial in trials if "diversity" in trial),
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


def only_summary(problem: StudyProblem, summary: Summary, **known: Any) -> Runs:
    """For a contestant without runs. `known` may give its `budget` and `rounding`."""
    floats: Any = np.empty(0)
    ints, truths = floats.astype(np.int64), floats.astype(np.bool_)
    runs = Runs(
        seed=ints,
        evaluations=ints,
        iterations=ints,
        clipped=ints,
        checkpoints=ints,
        best_value=floats,
        optimum=floats,
        error=floats,
        seconds=floats,
        violation=floats,
        final_loss=floats,
        area=floats,
        best_x=floats,
        failures=floats,
        cpu_seconds=floats,
        success=truths,
        feasible=truths,
        stop_reason=(),
        parameters={},
        releases=(),
        zero_or_one=(),
        copies=0,
        checkpoint_losses=np.empty((0, 0)),
        hits=np.empty((0, len(targets_of(problem)))),
        best=0,
        best_constraints=(floats, floats),
        best_path={},
        histories=(),
        samples={},
        diversities=(),
        versions=frozenset(),
        budget=None,
        error_target=_error_target(problem),
        trace="none",
        timed_targets=(),
        has_values=not (problem.optimum_known and math.isnan(summary.optimum)),
        summary=_like_runs(problem, summary),
    )
    return replace(runs, **known)


def _error_target(problem: StudyProblem) -> float:
    return (problem.stop.error or 0.0) if problem.optimum_known else 0.0


def _like_runs(problem: StudyProblem, summary: Summary) -> Summary:
    """Apply the rules of `loss_of`, or else a summary would be set against something unlike it."""
    losses: dict[str, Any] = summary.losses
    if problem.optimum_known:
        target = _error_target(problem)
        losses = {name: 0.0 if error <= target else error for name, error in losses.items()}
    elif not math.isnan(summary.optimum):  # a run has disproved it, so values are compared
        losses = {name: problem.sign * summary.optimum + error for name, error in losses.items()}
    return replace(summary, **losses)


def _zero_or_one(trials: Sequence[Mapping[str, Any]]) -> tuple[int, ...]:
    named = {column for trial in trials for column in trial.get("zero_or_one", ())}
    for trial in trials if named else ():
        values = [*trial.get("constraints", ()), *trial.get("equalities", ())]
        named -= {column for column, value in enumerate(values) if value not in (0, 1, None)}
    return tuple(sorted(named))


def _copies(problem: StudyProblem, trials: Sequence[Mapping[str, Any]]) -> int:
    """Independent runs can be alike too, if they begin at the optimum or have few points to try.

    So a run must have improved on its way, and have ended where chance would not lead it twice.
    """
    settings = problem.settings
    discrete = settings.discrete_coordinates

    def is_telling(trial: Mapping[str, Any]) -> bool:
        sides = enumerate(zip(settings.lower, trial["best_x"], settings.upper, strict=False))
        return any(lower < x < upper and j not in discrete for j, (lower, x, upper) in sides)

    by_result: dict[Any, list[Mapping[str, Any]]] = {}
    for trial in trials:
        if len(trial["trace"]) > 1 and trial["best_x"]:
            by_result.setdefault(tuple(trial["trace"][-1]), []).append(trial)
    alike = (group for group in by_result.values() if len(group) > 1)
    ways = [repr((t["trace"], t["best_x"])) for group in alike for t in group if is_telling(t)]
    return len(ways) - len(set(ways))


def _budget(stop: Stop, evaluations: Ints, iterations: Ints, reasons: Any) -> float | None:
    """The evaluations that the stop rules allow, or None if the runs don't tell."""
    exhausted = np.isin(reasons, ["evaluations", "iterations"])
    if exhausted.any():
        return float(evaluations[exhausted].mean())
    if stop.iterations is None:
        return stop.evaluations
    evaluations, iterations = evaluations[reasons != "failure"], iterations[reasons != "failure"]
    if not iterations.size or iterations.min() < 20:  # the first population would distort the rate
        return None
    allowed = evaluations.sum() / (iterations + 1).sum() * (stop.iterations + 1)
    return float(min(allowed, stop.evaluations or np.inf))


def _traces(trials: Sequence[Mapping[str, Any]]) -> tuple[Floats, Floats]:
    """Evaluations and values, as [run, step]. Steps without a value, at 0 and inf, pad each row."""
    shape = len(trials), max(len(trial["trace"]) for trial in trials) + 2
    counts, values = np.full(shape, np.inf), np.full(shape, np.nan)
    counts[:, 0] = 0
    for row, trial in enumerate(trials):
        if steps := len(trial["trace"]):
            at = row, slice(1, steps + 1)
            counts[at], values[at] = zip(*trial["trace"], strict=True)
    return counts, values


def _columns(record: Mapping[str, Any]) -> Columns:
    return {name: np.array(cells, float) for name, cells in record.items() if name != "best_x"}


def _best_path(problem: StudyProblem, history: Mapping[str, Any]) -> Columns:
    if "best_x" not in history:
        return {}
    unknown = [None] * problem.settings.dimensions
    points = np.array([point or unknown for point in history["best_x"]], dtype=float)
    return _columns(history) | {"best_x": points}
