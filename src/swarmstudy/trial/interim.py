"""Tell what a stored trial had found part of the way through, where its file says so exactly."""

import math
from typing import Any, NamedTuple

from swarmstudy.search.grid import CHECKPOINTS
from swarmstudy.trial.result import error_of
from swarmstudy.trial.store import StoredTrial

_OF_THE_WHOLE_RUN = ("history", "samples", "diversity", "constraints", "equalities", "failures")


class InterimResult(NamedTuple):
    """The best point's value and violation. Each is None if it is not finite, as in the file."""

    best_value: float | None
    violation: float | None


def result_after(trial: StoredTrial, evaluations: int) -> InterimResult | None:
    """Return the trial's result after so many evaluations, or None if its file does not tell."""
    if _has_ended(trial, evaluations):
        return InterimResult(trial["best_value"], trial.get("violation", 0.0))
    for count, value, violation in trial.get("interim", ()):
        if count == evaluations:
            return InterimResult(value, violation)
    # A trace has only feasible points, and omits the improvements between its checkpoints.
    values = [value for count, value in trial["trace"] if count <= evaluations]
    is_exact = evaluations in CHECKPOINTS or len(values) == len(trial["trace"])
    return InterimResult(values[-1], 0.0) if values and is_exact else None


def as_it_stood(
    trial: StoredTrial, evaluations: int, sign: float, target: float | None
) -> StoredTrial:
    """Return the trial as it stood after so many evaluations, without its point and its times."""
    cut: dict[str, Any] = {key: trial[key] for key in trial if key not in _OF_THE_WHOLE_RUN}
    cut |= {"best_x": None, "seconds": None, "cpu_seconds": None}
    if _has_ended(trial, evaluations):
        return cut
    result = result_after(trial, evaluations)
    if result is None:
        raise ValueError(f"a trial without a result after {evaluations} evaluations must be due")
    value, optimum, is_feasible = result.best_value, trial["optimum"], result.violation == 0
    trace = [step for step in trial["trace"] if step[0] <= evaluations]
    error = None
    if value is not None and is_feasible:
        if value != (trace[-1][1] if trace else math.nan):
            trace.append((evaluations, value))
        if optimum is not None:
            error = error_of(sign * (value - optimum), optimum, target)
    return cut | {
        **result._asdict(),
        "feasible": is_feasible,
        "error": error,
        "success": False,  # a success would have ended it
        "evaluations": evaluations,
        "stop_reason": "evaluations",
        "trace": trace,
    }


def _has_ended(trial: StoredTrial, evaluations: int) -> bool:
    """Tell whether the final result holds. A failed trial counts as failed throughout."""
    return "failure" in trial or trial["evaluations"] <= evaluations
