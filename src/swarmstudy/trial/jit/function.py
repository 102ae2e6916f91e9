"""A user's function under `numba.njit`, called from a compiled loop over a block of points."""

from collections.abc import Callable
from functools import cache, partial
from types import FunctionType
from typing import Any

import numba
import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.storage.files import digest
from swarmstudy.trial.jit import numba_cache
from swarmstudy.trial.own import returned_values
from swarmstudy.trial.runner.objective import Constraints, Objective

POINT, POINTS = numba.float64[::1], numba.float64[:, ::1]
REAL = numba.types.Float | numba.types.Integer

function: Any = None  # stands for the user's function in the loops below; see `_around`


def _fill_values(points: Matrix, values: Vector, n: int) -> int:
    for i in range(n):
        values[i] = function(points[i])
    return n


def _fill_constraints(points: Matrix, rows: Matrix) -> int:
    """Returns the first length that differs from that of the rows, or else theirs."""
    for i in range(len(points)):
        values = np.atleast_1d(np.asarray(function(points[i])))
        if len(values) != rows.shape[1]:
            return len(values)
        for k in range(len(values)):
            rows[i, k] = values[k]
    return int(rows.shape[1])


def _around(loop: Any, own: Any, *types: Any) -> Callable[..., Any]:
    """The loop, compiled to call this function. A closure would do, but Numba cannot cache one."""
    copy = FunctionType(loop.__code__, {"__name__": __name__, "np": np, "function": own})
    # Machine code is found by this name, so loops round different functions must differ in it.
    copy.__qualname__ += digest(own.py_func.__module__, own.py_func.__qualname__)
    return numba_cache.compiled(numba.njit(copy), types)


def _result_type(own: Any) -> Any:
    numba_cache.compiled(own, (POINT,))
    exact = (s for s in own.nopython_signatures if s.args[:1] == (POINT,))
    return next(exact, own.nopython_signatures[0]).return_type


@cache
def objective(own: Any) -> Objective:
    if not isinstance(kind := _result_type(own), REAL | numba.types.Boolean | numba.types.Optional):
        raise returned_values.unusable(own, "one real number", str(kind))
    fill = _around(_fill_values, own, POINTS, POINT, numba.int64)
    return Objective(lambda buffers: partial(fill, buffers.points, buffers.values))


@cache
def _constraint_loop(own: Any) -> Callable[..., int]:
    kind = _result_type(own)
    parts = getattr(kind, "types", [getattr(kind, "dtype", kind)])
    if not all(isinstance(part, REAL) for part in parts) or getattr(kind, "ndim", 1) > 1:
        raise returned_values.unusable(own, "a vector of real numbers", str(kind))
    return _around(_fill_constraints, own, POINTS, POINTS)


def constraints(own: Any) -> Constraints:
    fill, width = _constraint_loop(own), -1

    def rows_of(points: Matrix) -> Matrix:
        nonlocal width
        if width < 0:
            width = fill(points[:1].copy(), np.empty((1, 0)))
        rows = np.empty((len(points), width))
        if (length := fill(points, rows)) != width:
            found = f"{width} and then {length}"
            raise returned_values.unusable(own, "equally many values for every point", found)
        return rows

    return rows_of


def compile_vectorised(own: Any) -> None:
    """Here and now, so that it is not timed."""
    numba_cache.compiled(own, (POINTS,))
