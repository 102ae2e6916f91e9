"""What a user's function returned, as the numbers that were asked for, or a clear error."""

import math
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.errors import UnusableValueError

Function = Callable[..., Any]

COLUMNS_FOR_ROWS = (
    "It seems to take a point in each column, as in SciPy. Here each row is a point: "
    "sum over axis=1, or begin the function with `x = x.T`"
)


def unusable(function: Function, wanted: str, found: str) -> UnusableValueError:
    name = getattr(function, "__name__", "the objective")
    return UnusableValueError(f"{name} must return {wanted}; it returned {found}")


def as_number(function: Function, value: Any) -> float:
    numbers = _real_numbers(value)
    if numbers is None or numbers.size != 1:
        raise unusable(function, "one real number", _shortened(value))
    return float(numbers.item())


def as_values(function: Function, value: Any, points: Matrix) -> Vector:
    """One number for each of the points."""
    numbers, (n, d) = _real_numbers(value), points.shape
    if numbers is not None and numbers.shape in ((n,), (n, 1)):
        return numbers.ravel()
    if numbers is not None and numbers.ndim == 0 and _is_failure(numbers):
        return np.full(n, numbers)
    found = _shortened(value) if numbers is None else f"an array of shape {numbers.shape}"
    if numbers is not None and numbers.shape == (d,):
        found += f". {COLUMNS_FOR_ROWS}"
    raise unusable(function, f"one real number for each of its {n} rows", found)


def as_constraints(function: Function, value: Any) -> Vector:
    numbers = _real_numbers(value, truths=False)
    if numbers is None or sum(length > 1 for length in numbers.shape) > 1:
        raise unusable(function, f"a vector of real numbers{_NO_TRUTHS}", _shortened(value))
    return numbers.ravel()


def as_constraint_rows(function: Function, value: Any, points: Matrix) -> Matrix:
    """A row of constraint values for each of the points."""
    numbers, n = _real_numbers(value, truths=False), len(points)
    wanted = f"a matrix with a row of real numbers for each of its {n} rows"
    if numbers is None and isinstance(value, list | tuple) and len(value) == n:
        numbers = _with_failed_rows(value)
    if numbers is None:
        raise unusable(function, wanted + _NO_TRUTHS, _shortened(value))
    if numbers.ndim == 0 and _is_failure(numbers):
        return np.full((n, 1), numbers)
    if numbers.ndim not in (1, 2) or len(numbers) != n:
        advice = "np.column_stack([g1, g2]) puts each constraint in a column"
        raise unusable(function, wanted, f"an array of shape {numbers.shape}. {advice}")
    return numbers[:, None] if numbers.ndim == 1 else numbers


def _is_failure(numbers: NDArray[Any]) -> bool:
    """A lone NaN or inf, which stands for all the values that a failed simulation should give."""
    return numbers.size == 1 and not numbers.item() < math.inf


def _with_failed_rows(given: Sequence[Any]) -> Matrix | None:
    """From rows of one length, some of which are a lone NaN or inf. None from anything else."""
    rows = [row for each in given if (row := _real_numbers(each, truths=False)) is not None]
    if len(rows) < len(given) or len({row.shape for row in rows if not _is_failure(row)}) > 1:
        return None
    return np.array(np.broadcast_arrays(*rows))


# True would count as 1, which is violated: the opposite of what `g(x) <= 0` means.
_NO_TRUTHS = ", not true or false"


def _real_numbers(value: Any, truths: bool = True) -> NDArray[Any] | None:
    """An array of floats, with NaN for what is masked. None if the value is anything else."""
    masked = sys.modules.get("numpy.ma")
    try:
        if masked and isinstance(value, list | tuple) and any(map(masked.isMaskedArray, value)):
            value = masked.stack(value)
        numbers = np.asarray(value)
    except ValueError:  # parts of unlike shapes
        return None
    if not truths and _has_truth(numbers if numbers.dtype.kind == "O" else value):
        return None
    if numbers.dtype.kind == "O":
        with suppress(TypeError, ValueError):
            numbers = np.array([_as_float(item) for item in numbers.flat]).reshape(numbers.shape)
    if numbers.dtype.kind not in ("fiub" if truths else "fiu"):
        return None
    if masked and masked.isMaskedArray(value):
        return np.where(masked.getmaskarray(value), math.nan, numbers)
    return numbers


def _has_truth(value: Any) -> bool:
    """NumPy would make a number of it, if it stands beside one."""
    if isinstance(value, list | tuple):
        return any(not isinstance(item, float) and _has_truth(item) for item in value)
    if isinstance(value, np.ndarray):
        return _has_truth(list(value.flat)) if value.dtype.kind == "O" else value.dtype.kind == "b"
    return isinstance(value, bool | np.bool_)


def _as_float(item: Any) -> float:
    try:
        return float(item)
    except OverflowError:
        return math.inf


def _shortened(value: Any) -> str:
    return " ".join(repr(value).split())[:80]
