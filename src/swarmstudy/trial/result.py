"""The structure of a trial's result, as stored in its JSON file, and how its error is defined.

A trial is one run of an algorithm on a problem, with one seed. Its file is strict JSON, so a value
that is not finite is stored as None.
"""

from typing import Any, Literal, NotRequired, TypedDict

FORMAT = 1  # the version of the file format

# The ways in which swarmstudy may have adapted a user's code: mapping its variables from [0, 1] to
# the bounds, disabling its own seeding calls, and restoring names that NumPy 2 removed.
Adaptation = Literal["scaled_variables", "seeding_ignored", "numpy_1_names"]
# What ended the trial: the target error, a limit on evaluations or iterations, or the algorithm
# returning by itself.
StopReason = Literal["error", "evaluations", "iterations", "returned"]
Cause = Literal["exception", "crash", "timeout"]  # why a trial failed


class History(TypedDict):
    """Columns with one entry per recorded iteration. Iteration 0 is the first population."""

    iteration: list[int]
    evaluations: list[int]
    best_value: list[float | None]  # the best so far; None until a point is feasible
    generation_mean: list[float | None]  # over the finite values seen in that iteration
    generation_best: list[float | None]
    best_x: NotRequired[list[list[float] | None]]


class Samples(TypedDict):
    """The points that a 2-D trial evaluated, evenly thinned if there were many."""

    iteration: list[int]
    x: list[list[float]]


class Diversity(TypedDict):
    """How widely the evaluated points were spread, in each window of consecutive evaluations."""

    evaluations: list[int]  # the count at the end of each window
    # The mean distance of a coordinate from its median, as a fraction of that coordinate's range.
    spread: list[float | None]


class Helper(TypedDict):
    """A file of the user's code that a trial ran, but that no import statement reveals."""

    path: str  # relative to the study file
    absolute: NotRequired[str]  # for a file outside the study's folder, in case the study is moved
    digest: str  # the file's checksum


class StoredFailure(TypedDict):
    """The `failure` field in the file of a failed trial. See `run_trial.failed_result`."""

    cause: Cause
    detail: str  # a one-line description, with the point being evaluated if that is known
    timeout: float | None  # the time limit in force; the trial is retried if this changes


class Result(TypedDict):
    """A trial's result. Its file holds these fields, plus the labels `algorithm` and `problem`."""

    format: int
    seed: int
    type: str  # the algorithm, as the study file names it
    parameters: dict[str, Any]
    function: str
    best_value: float | None  # as the function returned it; None if no finite value was seen
    best_x: list[float] | None
    optimum: float | None
    error: float | None  # never negative; see `error_of`
    success: bool  # the trial reached the target error
    evaluations: int
    iterations: int
    seconds: float  # of wall time
    stop_reason: StopReason
    clipped: int  # how many points of a user's algorithm were moved into the bounds
    # (evaluations, best value) for the last improvement, and for enough earlier ones to give the
    # best value at each of `search.grid.CHECKPOINTS` and the first hit of each of its `TARGETS`.
    trace: list[tuple[int, float]]  # with constraints, of feasible points only
    # Files of release 0.1.0, which had no constraints, lack `feasible` and `violation`.
    feasible: NotRequired[bool]
    violation: NotRequired[float | None]  # summed over the constraints, at `best_x`
    constraints: NotRequired[list[float | None]]  # their values at `best_x`, if there are any
    equalities: NotRequired[list[float | None]]
    # Files of releases before 0.3.0 lack `failures` and `zero_or_one`.
    failures: NotRequired[int]  # evaluations with no finite value, or with a NaN constraint
    # The indices of constraints that returned only 0 and 1, and so may be Booleans by mistake.
    # Equalities are numbered last.
    zero_or_one: NotRequired[list[int]]
    # Files of releases before 0.4.0 lack `cpu_seconds`, `cpu` and `interim`.
    cpu_seconds: NotRequired[float]
    cpu: NotRequired[str]  # the processor's name
    # (evaluations, best value, violation) at some fractions of the budget, before the trial's end.
    interim: NotRequired[list[tuple[int, float | None, float | None]]]
    # How bounds and points were passed to and from a user's algorithm; see `settings.Form`.
    form: NotRequired[dict[str, Any]]
    adaptations: NotRequired[list[Adaptation]]
    history: NotRequired[History]
    samples: NotRequired[Samples]
    diversity: NotRequired[Diversity]
    fingerprint: str  # a hash of the code that ran
    key: str  # a hash of code, settings and seed; the trial is run again if it changes
    versions: dict[str, str]  # of Python and libraries, by name
    helpers: NotRequired[list[Helper]]


def optimum_slack(optimum: float, target: float | None) -> float:
    """Return how far a value may beat the stated optimum before that optimum counts as wrong.

    Some slack is needed because a stated optimum may be rounded. `target` is the error at which a
    trial stops, if any.
    """
    return max(target or 0.0, 1e-3 * abs(optimum), 1e-4)


def error_of(excess: float, optimum: float, target: float | None) -> float | None:
    """Return the error of a value that is `excess` worse than the optimum, clipped at 0.

    Return None if the value beats the optimum by more than `optimum_slack`, since the stated
    optimum is then wrong.
    """
    return max(0.0, excess) if excess >= -optimum_slack(optimum, target) else None
