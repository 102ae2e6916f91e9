"""The types, decorators and primitive operations for writing compiled algorithms and functions.

Compiled code is written in Numba's subset of Python, without Numba's memory manager. Such code
cannot allocate, so it takes its arrays from the module `swarmstudy.search.memory`, and uses loops
in place of array expressions and slice assignment.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]
Integers = NDArray[np.int64]
Decorated = TypeVar("Decorated", bound=Callable[..., Any])

# The functions that are marked `@compiled` and `@disjoint`, for the compiler to find.
COMPILED: list[Callable[..., Any]] = []
DISJOINT: list[Callable[..., Any]] = []


def compiled(function: Decorated) -> Decorated:
    """Mark a function as callable from compiled code, and return it unchanged."""
    COMPILED.append(function)
    return function


def disjoint(function: Decorated) -> Decorated:
    """Mark a function as `compiled`, and promise that no array it writes overlaps another argument.

    Without the promise, the compiled code checks for overlap at each call. In a function that runs
    once per point, that check takes longer than the function's loop.
    """
    DISJOINT.append(function)
    return compiled(function)


# The functions below are stubs that work in compiled code only. `native.lowering` implements them.


def array_at(address: int, shape: int | tuple[int, int], dtype: Any) -> Any:
    """Return a C-ordered array that is a view of the memory at this address."""


def address_of(array: NDArray[Any]) -> Any:
    """Return the address of the array's first element."""


def fma(a: float, b: float, c: float) -> Any:
    """Return a·b + c with a single rounding, which gives the same result on every CPU."""


def bits_of(x: float) -> Any:
    """Return a float64's bits as an int64."""


def float_from_bits(bits: Any) -> Any:
    """Return the float64 that has these 64 bits."""


def ordered_sum(terms: Vector) -> Any:
    """Return the sum, added in the same order on every CPU.

    The terms are spread over eight running sums, which are then added pairwise.
    """


def ordered_sum_of_squares(x: Vector) -> Any:
    """Return the sum of the squares, added in the order of `ordered_sum`."""


def ordered_product(terms: Vector) -> Any:
    """Return the product, multiplied in the order of `ordered_sum`."""


def call_entry(address: int, arguments: tuple[int, ...]) -> Any:
    """Call the compiled function at this address with these integers.

    Return 0, or nonzero if it raised an exception. The function's own result is discarded.
    """


def call_python(identity: int, arguments: tuple[int, ...]) -> Any:
    """Call the Python callable whose `id()` is `identity` with these integers.

    Return its integer result, or -1 if it raised an exception.
    """
