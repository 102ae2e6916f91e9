"""Convert what the user's objective or constraint function returned into numbers.

Each `as_...` function raises UnusableValueError if `value` has the wrong type or shape. The
argument `function` is the user's function, and only supplies the name in the error message.
"""

import math
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.errors import UnusableValueError

UserFunction = Callable[..., Any]

# Advice for a function that returned a value for each column of its matrix, instead of each row.
COLUMNS_FOR_ROWS = (
    "It seems to take a point in each column, as in SciPy. Here each row is a point: "
    "sum over axis=1, or begin the function with `x = x.T`"
)


def unusable_value_error(function: UserFunction, expected: str, found: str) -> UnusableValueError:
    """Return the error that says what the function must return, and what it did return."""
    name = getattr(function, "__name__", "the objective")
    return UnusableValueError(f"{name} must return {expected}; it returned {found}")


def as_number(function: UserFunction, value: Any) -> float:
    """Return the objective value of one point as a float."""
    numbers = _real_numbers(value)
    if numbers is None or numbers.size != 1:
        raise unusable_value_error(function, "one real number", _short_repr(value))
    return float(numbers.item())


def as_values(function: UserFunction, value: Any, points: Matrix) -> Vector:
    """Return a vector with one objective value for each row of `points`.

    A scalar NaN or +inf means that all the points failed, and is repeated for each.
    """
    numbers, (n, d) = _real_numbers(value), points.shape
    if numbers is not None and numbers.shape in ((n,), (n, 1)):
        return numbers.ravel()
    if numbers is not None and numbers.ndim == 0 and _is_failure(numbers):
        return np.full(n, numbers)
    found = _short_repr(value) if numbers is None else f"an array of shape {numbers.shape}"
    if numbers is not None and numbers.shape == (d,):
        found += f". {COLUMNS_FOR_ROWS}"
    raise unusable_value_error(function, f"one real number for each of its {n} rows", found)


def as_constraints(function: UserFunction, value: Any) -> Vector:
    """Return the constraint values of one point as a vector."""
    numbers = _real_numbers(value, allow_booleans=False)
    # Any shape with at most one axis longer than 1 will do, such as a scalar or a column.
    if numbers is None or sum(length > 1 for length in numbers.shape) > 1:
        raise unusable_value_error(
            function, f"a vector of real numbers{_NO_BOOLEANS}", _short_repr(value)
        )
    return numbers.ravel()


def as_constraint_rows(function: UserFunction, value: Any, points: Matrix) -> Matrix:
    """Return a matrix with one row of constraint values for each row of `points`.

    A vector is taken as one constraint. A single NaN or +inf marks a failed evaluation, and may
    stand for one row or, as a scalar, for the whole result, which then has one column.
    """
    numbers, n = _real_numbers(value, allow_booleans=False), len(points)
    wanted = f"a matrix with a row of real numbers for each of its {n} rows"
    if numbers is None and isinstance(value, list | tuple) and len(value) == n:
        numbers = _stack_with_failed_rows(value)
    if numbers is None:
        raise unusable_value_error(function, wanted + _NO_BOOLEANS, _short_repr(value))
    if numbers.ndim == 0 and _is_failure(numbers):
        return np.full((n, 1), numbers)
    if numbers.ndim not in (1, 2) or len(numbers) != n:
        advice = "np.column_stack([g1, g2]) puts each constraint in a column"
        raise unusable_value_error(function, wanted, f"an array of shape {numbers.shape}. {advice}")
    return numbers[:, None] if numbers.ndim == 1 else numbers


def _is_failure(numbers: NDArray[Any]) -> bool:
    """Return whether the array is a single NaN or +inf, which marks a failed evaluation."""
    return numbers.size == 1 and not numbers.item() < math.inf


def _stack_with_failed_rows(items: Sequence[Any]) -> Matrix | None:
    """Stack rows of equal length into a matrix, expanding any row that is a single NaN or +inf.

    Return None if any row is not numeric, or if the rows that need no expanding differ in shape.
    """
    rows = [row for item in items if (row := _real_numbers(item, allow_booleans=False)) is not None]
    if len(rows) < len(items) or len({row.shape for row in rows if not _is_failure(row)}) > 1:
        return None
    return np.array(np.broadcast_arrays(*rows))


# Constraints may not be booleans. A function that returns `g(x) <= 0` gives True for a feasible
# point, but True would count as 1, which is a violation.
_NO_BOOLEANS = ", not true or false"


def _real_numbers(value: Any, allow_booleans: bool = True) -> NDArray[Any] | None:
    """Return the value as an array of real numbers, or None if it cannot be converted.

    Masked items become NaN. Booleans count as numbers only if `allow_booleans` is true.
    """
    numpy_ma = sys.modules.get("numpy.ma")  # masked arrays can exist only if this is imported
    try:
        if numpy_ma and isinstance(value, list | tuple) and any(map(numpy_ma.isMaskedArray, value)):
            value = numpy_ma.stack(value)
        numbers = np.asarray(value)
    except ValueError:  # a ragged sequence
        return None
    # The dtype kinds are: O object, f float, i signed integer, u unsigned integer, b boolean.
    if not allow_booleans and _contains_boolean(numbers if numbers.dtype.kind == "O" else value):
        return None
    if numbers.dtype.kind == "O":
        with suppress(TypeError, ValueError):
            numbers = np.array([_as_float(item) for item in numbers.flat]).reshape(numbers.shape)
    if numbers.dtype.kind not in ("fiub" if allow_booleans else "fiu"):
        return None
    if numpy_ma and numpy_ma.isMaskedArray(value):
        return np.where(numpy_ma.getmaskarray(value), math.nan, numbers)
    return numbers


def _contains_boolean(value: Any) -> bool:
    """Return whether the value is or contains a boolean.

    Pass the unconverted value, since NumPy turns a boolean among numbers into a number.
    """
    if isinstance(value, list | tuple):
        return any(not isinstance(item, float) and _contains_boolean(item) for item in value)
    if isinstance(value, np.ndarray):
        return (
            _contains_boolean(list(value.flat))
            if value.dtype.kind == "O"
            else value.dtype.kind == "b"
        )
    return isinstance(value, bool | np.bool_)


def _as_float(item: Any) -> float:
    """Return the item as a float, or +inf if its magnitude is too large for one."""
    try:
        return float(item)
    except OverflowError:
        return math.inf


def _short_repr(value: Any) -> str:
    """Return the value's repr on one line, cut to 80 characters."""
    return " ".join(repr(value).split())[:80]
