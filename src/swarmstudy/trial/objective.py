"""Every kind of Python objective as one kind: a callback that fills a block of values."""

import math
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np

from swarmstudy.native.language import Matrix, Vector

# Given room for points and values, it makes the callback that evaluates the first n and returns n.
Objective = Callable[[Matrix, Vector], Callable[[int], int]]


def _unusable(function: Callable[..., Any], wanted: str, found: str) -> TypeError:
    name = getattr(function, "__name__", "the objective")
    return TypeError(f"{name} must return {wanted}; it returned {found}")


def _as_float(function: Callable[..., Any], value: Any) -> float:
    number = np.asarray(value)
    if value is not None and number.size == 1 and number.dtype.kind in "fiubO":
        try:
            return float(number.item())
        except OverflowError:
            return math.inf
        except TypeError:
            pass
    raise _unusable(function, "one real number", repr(value)[:80])


def pointwise(
    function: Callable[..., Any], meets_target: Callable[[float], bool] | None
) -> Objective:
    """Stops at the target, so the function is called exactly as often as the trial counts."""

    def bind(points: Matrix, values: Vector) -> Callable[[int], int]:
        first = points[0]

        def fill(n: int) -> int:
            # Copies, which the function may keep or alter. A lone point skips NumPy's iterator.
            for i, x in enumerate((first.copy(),) if n == 1 else points[:n].copy()):
                value = function(x)
                if not isinstance(value, float):
                    value = _as_float(function, value)
                values[i] = value
                if meets_target and meets_target(value):
                    values[i + 1 : n] = math.nan
                    break
            return n

        return fill

    return bind


def vectorised(function: Callable[..., Any]) -> Objective:
    if is_jitted(function):
        with suppress(RuntimeError):  # it was declared with its types, and is compiled already
            function.compile("(float64[:, ::1],)")  # type: ignore[attr-defined]

    def fill(points: Matrix, values: Vector, n: int) -> int:
        result = np.asarray(function(points[:n].copy()))
        if result.shape not in ((n,), (n, 1)) or result.dtype.kind not in "fiub":
            wanted = f"one real number for each of its {n} rows"
            raise _unusable(function, wanted, f"{result.dtype} values of shape {result.shape}")
        values[:n] = result.ravel()
        return n

    return lambda points, values: partial(fill, points, values)


def is_jitted(function: Callable[..., Any]) -> bool:
    return "numba" in sys.modules and bool(sys.modules["numba"].extending.is_jitted(function))


@cache
def jitted(function: Callable[..., Any]) -> Objective:
    """The loop over the points is compiled too, here and now so that it is not timed."""
    import numba

    def fill(points: Matrix, values: Vector, n: int) -> int:
        for i in range(n):
            values[i] = function(points[i])
        return n

    compiled = numba.njit("int64(float64[:, ::1], float64[::1], int64)")(fill)
    return lambda points, values: partial(compiled, points, values)
