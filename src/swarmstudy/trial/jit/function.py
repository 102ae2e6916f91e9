"""A user's function under `numba.njit`, called from a compiled loop over a block of points."""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numba
import numpy as np

from swarmstudy.native.language import Integers, Matrix, Vector
from swarmstudy.storage.files import digest
from swarmstudy.trial.errors import note_numba_division, note_point
from swarmstudy.trial.jit import numba_cache
from swarmstudy.trial.own import returned_values
from swarmstudy.trial.runner.activity import NO_ROW
from swarmstudy.trial.runner.objective import Buffers, Constraints, Fill, Objective

POINT, POINTS, ROW = numba.float64[::1], numba.float64[:, ::1], numba.int64[::1]
REAL = numba.types.Float | numba.types.Integer

function: Any = None  # stands for the user's function in the loops below; see `_around`


def _fill_values(points: Matrix, values: Vector, n: int, row: Integers) -> int:
    """Both loops keep in `row[0]` where they are, in case the function raises."""
    for i in range(n):
        row[0] = i
        values[i] = function(points[i])
    row[0] = NO_ROW
    return n


def _fill_constraints(points: Matrix, rows: Matrix, row: Integers) -> int:
    """Returns the first length that does not fit the rows, or else theirs."""
    width = rows.shape[1]
    for i in range(len(points)):
        row[0] = i
        values = np.atleast_1d(np.asarray(function(points[i])))
        if len(values) == width:
            for k in range(width):
                rows[i, k] = values[k]
        elif width and len(values) == 1 and not values[0] < np.inf:  # a failed simulation
            for k in range(width):
                rows[i, k] = values[0]
        else:
            return len(values)
    return int(width)


def _around(loop: Any, own: Any, *types: Any) -> Callable[..., Any]:
    """The loop, compiled to call this function. A closure would do, but Numba cannot cache one."""
    names = {"__name__": __name__, "np": np, "NO_ROW": NO_ROW, "function": own}
    copy = FunctionType(loop.__code__, names)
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
    loop = _around(_fill_values, own, POINTS, POINT, numba.int64, ROW)

    def bind(buffers: Buffers) -> Fill:
        points, values, row = buffers.points, buffers.values, buffers.position

        def fill(n: int) -> int:
            try:
                loop(points, values, n, row)
            except Exception as error:
                _explain(error, own, points[row[0]])
                raise
            return n

        return fill

    return Objective(bind)


def _explain(error: Exception, own: Any, x: Vector) -> None:
    code = own.py_func.__code__  # compiled code leaves no frames in a traceback
    error.add_note(f"It was raised in {code.co_name} ({code.co_filename}), or in what that calls.")
    note_point(error, x)
    note_numba_division(error)


@cache
def _constraint_loop(own: Any) -> Callable[..., int]:
    kind = _result_type(own)
    parts = getattr(kind, "types", [getattr(kind, "dtype", kind)])
    if not all(isinstance(part, REAL) for part in parts) or getattr(kind, "ndim", 1) > 1:
        raise returned_values.unusable(own, "a vector of real numbers", str(kind))
    return _around(_fill_constraints, own, POINTS, POINTS, ROW)


def constraints(own: Any) -> Constraints:
    loop, row, width = _constraint_loop(own), np.zeros(1, np.int64), 0

    def rows_of(points: Matrix) -> Matrix:
        nonlocal width
        # The first point tells the width. If that point failed, a later one tells it again.
        while True:
            rows = np.empty((len(points), width))
            try:
                length = loop(points.copy(), rows, row)
            except Exception as error:
                _explain(error, own, points[row[0]])
                raise
            if length == width:
                return rows
            if length < width or width > 1:
                found = f"{width} and then {length}"
                raise returned_values.unusable(own, "equally many values for every point", found)
            width = length

    return rows_of


def compile_vectorised(own: Any) -> None:
    """Here and now, so that it is not timed."""
    numba_cache.compiled(own, (POINTS,))
