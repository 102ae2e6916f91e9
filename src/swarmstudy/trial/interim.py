"""Work out a stored trial's result after fewer evaluations than it used in total.

This lets a study compare runs at a fraction of the budget. The result comes from the trial's
`interim` list, which has (evaluations, best value, constraint violation) at a few preset counts, or
else from its `trace`, a list of (evaluations, best value so far).
"""

import math
from typing import Any, NamedTuple

from swarmstudy.search.grid import CHECKPOINTS
from swarmstudy.trial.result import error_of
from swarmstudy.trial.store import StoredTrial

_WHOLE_RUN_FIELDS = ("history", "samples", "diversity", "constraints", "equalities", "failures")


class InterimResult(NamedTuple):
    """The value and constraint violation of the best point so far. Each is None if not finite."""

    best_value: float | None
    violation: float | None


def result_after(trial: StoredTrial, evaluations: int) -> InterimResult | None:
    """Return the trial's result after `evaluations`, or None if the stored data do not give it.

    For a trial that failed, or had ended by then, this is its final result.
    """
    if _has_ended(trial, evaluations):
        return InterimResult(trial["best_value"], trial.get("violation", 0.0))
    for count, value, violation in trial.get("interim", ()):
        if count == evaluations:
            return InterimResult(value, violation)
    # The trace has only feasible points. It omits some improvements, so it is exact only at the
    # fixed evaluation counts in CHECKPOINTS, or after its last entry.
    values = [value for count, value in trial["trace"] if count <= evaluations]
    is_exact = evaluations in CHECKPOINTS or len(values) == len(trial["trace"])
    return InterimResult(values[-1], 0.0) if values and is_exact else None


def truncate_trial(
    trial: StoredTrial, evaluations: int, sign: float, target: float | None
) -> StoredTrial:
    """Return a copy of the trial as if it had stopped after at most `evaluations`.

    The copy has no best point, timings or other data that describe only the whole run. `sign` is -1
    for a maximised problem and otherwise 1. `target` is the error (the difference from the optimal
    value) at which a trial stops. Raise ValueError if the result at that count is not stored.
    """
    truncated: dict[str, Any] = {key: trial[key] for key in trial if key not in _WHOLE_RUN_FIELDS}
    truncated |= {"best_x": None, "seconds": None, "cpu_seconds": None}
    if _has_ended(trial, evaluations):
        return truncated
    result = result_after(trial, evaluations)
    if result is None:
        raise ValueError(
            f"the stored trial has no result after {evaluations} evaluations, so it must be run "
            "again"
        )
    value, optimum, is_feasible = result.best_value, trial["optimum"], result.violation == 0
    trace = [entry for entry in trial["trace"] if entry[0] <= evaluations]  # (count, value)
    error = None
    if value is not None and is_feasible:
        _, last_value = trace[-1] if trace else (0, math.nan)
        if value != last_value:
            trace.append((evaluations, value))
        if optimum is not None:
            error = error_of(sign * (value - optimum), optimum, target)
    return truncated | {
        **result._asdict(),
        "feasible": is_feasible,
        "error": error,
        "success": False,  # reaching the target would have ended the trial
        "evaluations": evaluations,
        "stop_reason": "evaluations",
        "trace": trace,
    }


def _has_ended(trial: StoredTrial, evaluations: int) -> bool:
    """Return whether the trial failed, or used no more than `evaluations`."""
    return "failure" in trial or trial["evaluations"] <= evaluations
