"""Evaluate a user's `numba.njit` objective or constraints from a compiled loop over many points.

This avoids a call from Python for each point.
"""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numba
import numpy as np

from swarmstudy.native.language import Integers, Matrix, Vector
from swarmstudy.storage.files import checksum_of_strings
from swarmstudy.trial.errors import note_numba_division, note_point
from swarmstudy.trial.jit import numba_cache
from swarmstudy.trial.own import returned_values
from swarmstudy.trial.runner.activity import NO_ROW
from swarmstudy.trial.runner.objective import Buffers, Constraints, Fill, Objective

# The Numba types of a point, a matrix of points, and the array with the current point's index.
POINT, POINTS, ROW = numba.float64[::1], numba.float64[:, ::1], numba.int64[::1]
REAL = numba.types.Float | numba.types.Integer

function: Any = None  # in the loops below, `_compile_loop` makes this name the user's function


def _fill_values(points: Matrix, values: Vector, n: int, row: Integers) -> int:
    """Evaluate the first `n` points into `values`, and return `n`.

    `row[0]` holds the index of the current point, so that the point can be reported after an error.
    At the end it is set to NO_ROW.
    """
    for i in range(n):
        row[0] = i
        values[i] = function(points[i])
    row[0] = NO_ROW
    return n


def _fill_constraints(points: Matrix, rows: Matrix, row: Integers) -> int:
    """Write each point's constraint values into `rows`, and return the width of `rows`.

    A lone NaN or +inf marks a failed evaluation, and fills the point's whole row. If a point
    otherwise has more or fewer values than the width, stop and return its number of values instead.
    `row[0]` holds the index of the current point, for error messages.
    """
    width = rows.shape[1]
    for i in range(len(points)):
        row[0] = i
        values = np.atleast_1d(np.asarray(function(points[i])))
        if len(values) == width:
            for k in range(width):
                rows[i, k] = values[k]
        elif width and len(values) == 1 and not values[0] < np.inf:
            for k in range(width):
                rows[i, k] = values[0]
        else:
            return len(values)
    return int(width)


def _compile_loop(loop: Any, jitted: Any, *types: Any) -> Callable[..., Any]:
    """Return a copy of `loop` that calls `jitted`, compiled for these argument types.

    A closure would be simpler, but Numba cannot cache one.
    """
    loop_globals = {"__name__": __name__, "np": np, "NO_ROW": NO_ROW, "function": jitted}
    copy = FunctionType(loop.__code__, loop_globals)
    # Numba finds machine code by name, so each function of the user's needs its own name here.
    copy.__qualname__ += checksum_of_strings(jitted.py_func.__module__, jitted.py_func.__qualname__)
    return numba_cache.compiled(numba.njit(copy), types)


def _return_type(jitted: Any) -> Any:
    """Compile the user's function for a single point, and return its Numba return type."""
    numba_cache.compiled(jitted, (POINT,))
    matching = (s for s in jitted.nopython_signatures if s.args[:1] == (POINT,))
    return next(matching, jitted.nopython_signatures[0]).return_type


@cache
def objective(jitted: Any) -> Objective:
    """Return an Objective, which evaluates blocks of points, for a jitted function of a point.

    The Objective's `bind(buffers)` returns `fill(n)`, which evaluates the first `n` of
    `buffers.points` into `buffers.values` and returns `n`. Raise an error if the jitted function's
    return type is not that of one real number.
    """
    return_type = _return_type(jitted)
    if not isinstance(return_type, REAL | numba.types.Boolean | numba.types.Optional):
        raise returned_values.unusable_value_error(jitted, "one real number", str(return_type))
    loop = _compile_loop(_fill_values, jitted, POINTS, POINT, numba.int64, ROW)

    def bind(buffers: Buffers) -> Fill:
        points, values, row = buffers.points, buffers.values, buffers.position

        def fill(n: int) -> int:
            try:
                loop(points, values, n, row)
            except Exception as error:
                _add_error_notes(error, jitted, points[row[0]])
                raise
            return n

        return fill

    return Objective(bind)


def _add_error_notes(error: Exception, jitted: Any, x: Vector) -> None:
    """Add notes to an error from `jitted`, with the function's name, the point and any advice."""
    code = jitted.py_func.__code__  # compiled code leaves no frames in a traceback
    error.add_note(f"It was raised in {code.co_name} ({code.co_filename}), or in what that calls.")
    note_point(error, x)
    note_numba_division(error)


@cache
def _constraint_loop(jitted: Any) -> Callable[..., int]:
    """Return `_fill_constraints` compiled for this function, after checking its return type."""
    return_type = _return_type(jitted)
    # The types of a tuple's members, of an array's elements, or of a single number.
    item_types = getattr(return_type, "types", [getattr(return_type, "dtype", return_type)])
    is_real = all(isinstance(item_type, REAL) for item_type in item_types)
    if not is_real or getattr(return_type, "ndim", 1) > 1:
        raise returned_values.unusable_value_error(
            jitted, "a vector of real numbers", str(return_type)
        )
    return _compile_loop(_fill_constraints, jitted, POINTS, POINTS, ROW)


def constraints(jitted: Any) -> Constraints:
    """Return a function from a matrix of points to a matrix of their constraint values.

    That function raises an error if `jitted` returns different numbers of values for two points.
    """
    loop, row, width = _constraint_loop(jitted), np.zeros(1, np.int64), 0

    def constraint_rows(points: Matrix) -> Matrix:
        nonlocal width
        # `width`, the number of constraints, starts at 0, and the loop is rerun whenever it grows.
        # The first point sets the width. A width of 1 may grow again, as the one value may have
        # been the NaN or inf of a failed evaluation.
        while True:
            rows = np.empty((len(points), width))
            try:
                length = loop(points.copy(), rows, row)
            except Exception as error:
                _add_error_notes(error, jitted, points[row[0]])
                raise
            if length == width:
                return rows
            if length < width or width > 1:
                lengths = f"{width} and then {length}"
                raise returned_values.unusable_value_error(
                    jitted, "equally many values for every point", lengths
                )
            width = length

    return constraint_rows


def compile_vectorised(jitted: Any) -> None:
    """Compile a user's function of a matrix now, so that compiling is not timed in the search."""
    numba_cache.compiled(jitted, (POINTS,))
