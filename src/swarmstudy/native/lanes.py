"""A SIMD vector of eight floats, for compiled code that cannot rely on automatic vectorisation.

The type is `Lanes`, and each of its eight positions is a lane. `abs` and + - * / work lane by lane,
and one operand may be a plain number. `<`, `>` and `==` give a `Mask` for `where` and `any_of`.
`<<`, `>>` and `^` work on the bits of each float. A CPU with shorter vectors needs several
instructions for an operation, but gets the same result.

The functions here are stubs for compiled code only. The module `lane_lowering` implements them.
"""

from typing import Any, TypeAlias

from swarmstudy.native.language import Vector

LANES = 8
Lanes: TypeAlias = Any  # LANES floats
Mask: TypeAlias = Any  # LANES booleans


def broadcast(x: float) -> Lanes:
    """Return a vector with x in every lane."""


def lane(x: Lanes, index: int) -> Any:
    """Return the float in the lane with this index."""


def load(array: Vector, start: int) -> Lanes:
    """Return array[start : start + LANES]. All of those elements must exist."""


def store(array: Vector, start: int, x: Lanes) -> None:
    """Write x to array[start : start + LANES]."""


def load_partial(array: Vector, start: int, count: int) -> Lanes:
    """Return the same as `load`, but read at most `count` elements and set other lanes to 0."""


def transposed(square: tuple[Lanes, ...]) -> Any:
    """Return the transpose of a LANES × LANES matrix. Both matrices are tuples of rows."""


def where(mask: Mask, chosen: Lanes, otherwise: Lanes) -> Lanes:
    """Return `chosen` in the lanes where the mask is true, and `otherwise` in the rest."""


def any_of(mask: Mask) -> Any:
    """Return whether the mask is true in any lane."""


def fma(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    """Return a·b + c, with a single rounding."""


def add_bits(a: Lanes, b: Lanes) -> Lanes:
    """Add the floats' bit patterns as integers modulo 2⁶⁴, and return the sums' bits as floats."""


def sqrt(x: Lanes) -> Lanes:
    """Return the square roots, which are correctly rounded and so the same on every CPU."""


def rint(x: Lanes) -> Lanes:
    """Round each lane to the nearest whole number, with ties going to the even one."""
