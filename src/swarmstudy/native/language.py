"""What compiled code is written with.

It is Numba's subset of Python without its memory manager: arrays come from
`search.memory`, and there are loops in place of array expressions and slice assignment.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Matrix = NDArray[np.float64]
Integers = NDArray[np.int64]
Decorated = TypeVar("Decorated", bound=Callable[..., Any])

COMPILED: list[Callable[..., Any]] = []
DISJOINT: list[Callable[..., Any]] = []


def compiled(function: Decorated) -> Decorated:
    """Make a function callable from compiled code."""
    COMPILED.append(function)
    return function


def disjoint(function: Decorated) -> Decorated:
    """`compiled`, with a promise that no array that it writes to overlaps another argument.

    Without the promise, the compiled code checks for overlap at each call. In a function that runs
    once per point, that check takes longer than its loop.
    """
    DISJOINT.append(function)
    return compiled(function)


# The primitives below exist in compiled code only; `lowering` gives them their meaning.


def array_at(address: int, shape: int | tuple[int, int], dtype: Any) -> Any:
    """A view of memory as a C-ordered array."""


def address_of(array: NDArray[Any]) -> Any:
    """Where an array's data starts."""


def fma(a: float, b: float, c: float) -> Any:
    """a·b + c, rounded once, so the same on every CPU."""


def bits_of(x: float) -> Any:
    """A float64's bits as an int64."""


def float_from(bits: Any) -> Any:
    """The float64 with these 64 bits."""


def ordered_sum(terms: Vector) -> Any:
    """Σ terms, in one order on every CPU: eight running sums, which are then added pairwise."""


def ordered_sum_of_squares(x: Vector) -> Any:
    """Σ x², in the order of `ordered_sum`."""


def ordered_product(terms: Vector) -> Any:
    """Π terms, in the order of `ordered_sum`."""


def call_entry(address: int, arguments: tuple[int, ...]) -> Any:
    """Call an entry point of another compiled library. Nonzero if it raised."""


def call_python(identity: int, arguments: tuple[int, ...]) -> Any:
    """Call the Python object with this `id`, which returns an int. -1 if it raised."""
