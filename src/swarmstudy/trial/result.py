"""What a trial gives. All of it is strict JSON: a value that is not finite is None."""

from typing import Any, Literal, NotRequired, TypedDict

FORMAT = 1

StopReason = Literal["error", "evaluations", "iterations", "returned"]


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
    error: float | None  # never negative; None without an optimum or a best value
    success: bool  # the stop rule `error` was met
    evaluations: int
    iterations: int
    seconds: float
    stop_reason: StopReason
    clipped: int  # points of a user's algorithm that were moved into the bounds
    # (evaluations, best value) of those improvements that `search.grid` needs, and the last.
    trace: list[tuple[int, float]]
    history: NotRequired[History]
    samples: NotRequired[Samples]
    fingerprint: str  # of the code that ran
    key: str  # of code and settings: a stored trial is current while this is
    versions: dict[str, str]
