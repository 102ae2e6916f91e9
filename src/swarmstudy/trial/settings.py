"""Everything that decides a trial apart from its seed. Labels are deliberately absent."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

Vector = tuple[float, ...]


@dataclass(frozen=True)
class Plugin:
    """The user's own callable, `file.py:name` or `module:name`."""

    reference: str  # as typed
    directory: str  # absolute; files are relative to it, and modules are looked for there first


# A built-in's name, a plug-in, or (from `swarmstudy.optimize` only) the callable itself.
Code = str | Plugin | Callable[..., Any]


@dataclass(frozen=True)
class Stop:
    """The first rule met ends the trial. `evaluations` or `iterations` is always set."""

    evaluations: int | None = None
    iterations: int | None = None
    error: float | None = None  # needs a known optimum; met when error <= this


@dataclass(frozen=True)
class AlgorithmSettings:
    type: Code
    parameters: Mapping[str, Any] = field(default_factory=dict)  # checked, defaults filled in


@dataclass(frozen=True)
class ProblemSettings:
    function: Code
    dimensions: int
    lower: Vector  # -inf where there is no bound
    upper: Vector
    start_lower: Vector  # finite, within the bounds
    start_upper: Vector
    offset: Vector | None = None  # the function is evaluated at x - offset
    maximize: bool = False
    # In the user's sign. None if unknown, and for BBOB, where each instance has its own.
    optimum: float | None = None
    optimum_of_instance: bool = False  # BBOB: the instance's optimum holds for this problem
    instance: int | None = None  # BBOB only; None means seed + 1
    vectorized: bool = False  # the user's function takes a matrix and returns a vector


@dataclass(frozen=True)
class Recording:
    """What a trial keeps beyond its trace, because a figure asks for it."""

    history: bool = False  # best, generation mean and generation best, by iteration
    iterations: tuple[int, ...] = ()  # iterations that the history must include
    coordinates: bool = False  # the history also holds the best point
    samples_seed: int | None = None  # this seed's trial keeps the points it tried (2-D only)


@dataclass(frozen=True)
class TrialSettings:
    algorithm: AlgorithmSettings
    problem: ProblemSettings
    stop: Stop
    recording: Recording = Recording()
