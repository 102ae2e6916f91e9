"""What is known about a built-in function, and how a family's file declares one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

Box = tuple[float, float]


@dataclass(frozen=True)
class Function:
    name: str
    formula: str
    bounds: Box | tuple[Box, ...]  # the default: one box for all coordinates, or one for each
    dimensions: Sequence[int] = range(1, 100_001)  # those that it is defined for
    maximize: bool = False
    # Both by dimension. None where unknown, or where each instance has its own.
    optimum: Callable[[int], float] | None = None
    optimum_x: Callable[[int], Sequence[float]] | None = None
    better_outside: bool = False  # beyond the default bounds there are better values
    instances: bool = False  # BBOB: takes `instance`, and each trial learns its optimum
    extra: str | None = None  # the optional extra that it needs
    group: str | None = None
    kernel: Callable[..., Any] | None = None  # None for the outside suites


def function(formula: str, bounds: Any, **facts: Any) -> Callable[[Callable[..., Any]], Function]:
    """Declare `kernel(points, values, work)` as the built-in function of that name.

    It is compiled. It fills `values` from the rows of `points`, and may overwrite `work`,
    which has the shape of `points`.
    """
    return lambda kernel: Function(kernel.__name__, formula, bounds, kernel=kernel, **facts)
