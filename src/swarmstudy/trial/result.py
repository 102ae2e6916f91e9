"""What a trial gives. All of it is strict JSON: a value that is not finite is None."""

from typing import Any, Literal, NotRequired, TypedDict

FORMAT = 1

Adaptation = Literal["scaled_variables", "seeding_ignored", "numpy_1_names"]
StopReason = Literal["error", "evaluations", "iterations", "returned"]
Cause = Literal["exception", "crash", "timeout"]


class History(TypedDict):
    """Columns with one entry per recorded iteration. Iteration 0 is the first population."""

    iteration: list[int]
    evaluations: list[int]
    best_value: list[float | None]
    generation_mean: list[float | None]  # over the finite values met in that iteration
    generation_best: list[float | None]
    best_x: NotRequired[list[list[float] | None]]


class Samples(TypedDict):
    """The points that a 2-D trial evaluated, evenly thinned if there were many."""

    iteration: list[int]
    x: list[list[float]]


class Diversity(TypedDict):
    evaluations: list[int]  # at the end of each window of points
    spread: list[float | None]  # as a share of the box's width


class Helper(TypedDict):
    """A file of the user's that a trial ran, though no import statement shows where it is."""

    path: str  # relative to the study file
    absolute: NotRequired[str]  # only for a file outside the study's folder, which may move alone
    digest: str


class StoredFailure(TypedDict):
    """What the file of a failed trial has under `failure`. See `run_trial.failed_result`."""

    cause: Cause
    detail: str  # one line, with the point if one is known
    timeout: float | None  # the trial is tried again once this changes


class Result(TypedDict):
    """A trial's file holds this and the labels `algorithm` and `problem`."""

    format: int
    seed: int
    type: str
    parameters: dict[str, Any]
    function: str
    best_value: float | None  # in the user's sign; None if no finite value was met
    best_x: list[float] | None
    optimum: float | None
    error: float | None  # never negative; see `error_of`
    success: bool  # the stop rule `error` was met
    evaluations: int
    iterations: int
    seconds: float  # of wall time
    stop_reason: StopReason
    clipped: int  # points of a user's algorithm that were moved into the bounds
    # (evaluations, best value) of those improvements that `search.grid` needs, and the last.
    trace: list[tuple[int, float]]  # with constraints, of feasible points only
    # Files of release 0.1.0 lack these two, and are of problems without constraints.
    feasible: NotRequired[bool]
    violation: NotRequired[float | None]  # summed over the constraints, at `best_x`
    constraints: NotRequired[list[float | None]]  # their values at `best_x`, if there are any
    equalities: NotRequired[list[float | None]]
    # Files of releases before 0.3.0 lack these two.
    failures: NotRequired[int]  # evaluations with no finite value, or with a NaN constraint
    # The constraints, if any, that only ever gave 0 or 1. Counted from 0, with equalities last.
    zero_or_one: NotRequired[list[int]]
    # Files of releases before 0.4.0 lack these three.
    cpu_seconds: NotRequired[float]
    cpu: NotRequired[str]
    # (evaluations, best value, violation) at some shares of the budget, before the trial's end.
    interim: NotRequired[list[tuple[int, float | None, float | None]]]
    form: NotRequired[dict[str, Any]]  # of an algorithm that was called by its arguments' names
    adaptations: NotRequired[list[Adaptation]]
    history: NotRequired[History]
    samples: NotRequired[Samples]
    diversity: NotRequired[Diversity]
    fingerprint: str  # of the code that ran
    key: str  # of code and settings: a stored trial is current while this is
    versions: dict[str, str]
    helpers: NotRequired[list[Helper]]


def optimum_slack(optimum: float, target: float | None) -> float:
    """How far a value may beat the stated optimum without disproving it: it may be rounded."""
    return max(target or 0.0, 1e-3 * abs(optimum), 1e-4)


def error_of(excess: float, optimum: float, target: float | None) -> float | None:
    """From how much worse than the optimum a value is. None if it disproves the optimum."""
    return max(0.0, excess) if excess >= -optimum_slack(optimum, target) else None
