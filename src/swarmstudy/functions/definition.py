"""What is known about a built-in function, and how a family's file declares one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from swarmstudy.native.language import compiled
from swarmstudy.system.errors import SwarmstudyError

Box = tuple[float, float]
WORK_ROWS = 3
TWO_OR_MORE = range(2, 100_001)


class DataError(SwarmstudyError):
    """A file that a built-in function reads is missing or damaged."""


@dataclass(frozen=True)
class Variable:
    """A coordinate of a design problem."""

    symbol: str  # as papers have it; what follows an underscore is a subscript
    meaning: str
    lower: float
    upper: float
    step: float = 0.0  # it takes only multiples of this, unless that is 0
    choices: tuple[float, ...] = ()  # or only these values, which no step gives; in rising order


@dataclass(frozen=True)
class Function:
    name: str
    formula: str
    bounds: Box | tuple[Box, ...]  # the default: one box for all coordinates, or one for each
    dimensions: Sequence[int] = range(1, 100_001)  # those that it is defined for
    # Why it lacks a size in which its suite is usually run. The suite then goes without it.
    gaps: Mapping[int, str] = field(default_factory=dict, hash=False)
    maximize: bool = False
    # Both take the number of dimensions. None if unknown, or if each instance has its own.
    optimum: Callable[[int], float] | None = None
    optimum_x: Callable[[int], Sequence[float]] | None = None
    better_outside: bool = False  # beyond the default bounds there are better values
    instances: bool = False  # BBOB: takes `instance`, and each trial learns its optimum
    extra: str | None = None  # the optional extra that it needs
    group: str | None = None
    kernel: Callable[..., Any] | None = None  # None if another library computes it
    variables: tuple[Variable, ...] = ()  # only a design problem has them
    constraint_counts: tuple[int, int] = (0, 0)  # of inequalities and of equalities
    sources: tuple[str, ...] = ()  # modules that decide its values, beyond those the kernel imports
    # Both take the number of dimensions, and are for a function with data files or a library of its
    # own. `load` makes its `kernels.Kernel`.
    load: Callable[[int], Any] | None = None
    check_data: Callable[[int], object] | None = None  # raises DataError

    @property
    def step(self) -> tuple[float, ...] | None:
        """Of each coordinate. None if none has one."""
        steps = tuple(float(variable.step) for variable in self.variables)
        return steps if any(steps) else None

    def choices(self, lower: Sequence[float], upper: Sequence[float]) -> dict[int, list[float]]:
        """By coordinate, for those that have choices: the ones within these bounds."""
        return {
            j: [value for value in variable.choices if lower[j] <= value <= upper[j]]
            for j, variable in enumerate(self.variables)
            if variable.choices
        }


def everywhere(coordinate: float) -> Callable[[int], Sequence[float]]:
    return lambda dimensions: [coordinate] * dimensions


def function(formula: str, bounds: Any, **facts: Any) -> Callable[[Callable[..., Any]], Function]:
    """Declare `kernel(points, values, work)` as the built-in function of that name.

    It is compiled, and fills `values` from the rows of `points`. `work` is its scratch space:
    WORK_ROWS rows, each as long as all the points together. Unless `facts` say otherwise, the
    optimum is 0 at the origin.
    """
    facts = {"optimum": lambda _: 0.0, "optimum_x": everywhere(0.0)} | facts
    return lambda kernel: Function(
        kernel.__name__, formula, bounds, kernel=compiled(kernel), **facts
    )
