"""Every kind of Python objective as one kind: a function that fills a block of values."""

import math
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np

from swarmstudy.native.language import Matrix, Vector

Fill = Callable[[Matrix, Vector], None]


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


def pointwise(function: Callable[..., Any], meets_target: Callable[[float], bool] | None) -> Fill:
    """Stops at the target, so the function is called exactly as often as the trial counts."""

    def fill(points: Matrix, values: Vector) -> None:
        # Copied, since the function may keep or alter its argument.
        for i, x in enumerate(points.copy()):
            value = function(x)
            if not isinstance(value, float):
                value = _as_float(function, value)
            values[i] = value
            if meets_target and meets_target(value):
                values[i + 1 :] = math.nan
                return

    return fill


def vectorised(function: Callable[..., Any]) -> Fill:
    if is_jitted(function):
        with suppress(RuntimeError):  # it was declared with its types, and is compiled already
            function.compile("(float64[:, ::1],)")  # type: ignore[attr-defined]

    def fill(points: Matrix, values: Vector) -> None:
        result = np.asarray(function(points.copy()))
        if (
            result.shape not in ((len(points),), (len(points), 1))
            or result.dtype.kind not in "fiub"
        ):
            wanted = f"one real number for each of its {len(points)} rows"
            raise _unusable(function, wanted, f"{result.dtype} values of shape {result.shape}")
        values[:] = result.ravel()

    return fill


def is_jitted(function: Callable[..., Any]) -> bool:
    return "numba" in sys.modules and bool(sys.modules["numba"].extending.is_jitted(function))


@cache
def jitted(function: Callable[..., Any]) -> Fill:
    """The loop over the points is compiled too, here and now so that it is not timed."""
    import numba

    def fill(points: Matrix, values: Vector) -> None:
        for i in range(len(points)):
            values[i] = function(points[i])

    return numba.njit("void(float64[:, ::1], float64[::1])")(fill)  # type: ignore[no-any-return]
