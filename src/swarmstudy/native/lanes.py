"""Eight floats as one value, for compiled code that must not rely on the compiler to vectorise it.

`Lanes` take + - * / and `abs`, with each other or with a number, lane by lane. `<`, `>` and `==`
give a mask for `where` and `any_of`. `<<`, `>>` and `^` work on the bits of each float. A CPU with
shorter vectors takes several steps, to the same result.

All of this exists in compiled code only; `lane_lowering` gives it its meaning.
"""

from typing import Any, TypeAlias

from swarmstudy.native.language import Vector

LANES = 8
Lanes: TypeAlias = Any
Mask: TypeAlias = Any


def spread(x: float) -> Lanes:
    """x in every lane."""


def lane(x: Lanes, index: int) -> Any:
    """The float in one lane."""


def load(array: Vector, start: int) -> Lanes:
    """array[start : start + LANES], which must all exist."""


def store(array: Vector, start: int, x: Lanes) -> None:
    """array[start : start + LANES] = x"""


def load_some(array: Vector, start: int, count: int) -> Lanes:
    """As `load`, but reads no more than `count` elements. Any further lanes are 0."""


def transposed(square: tuple[Lanes, ...]) -> Any:
    """Transpose a square of LANES × LANES floats, which is given and returned as rows."""


def where(mask: Mask, chosen: Lanes, otherwise: Lanes) -> Lanes:
    """As NumPy's `where`."""


def any_of(mask: Mask) -> Any:
    """Whether it is true in some lane."""


def fma(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    """a·b + c, rounded once."""


def add_bits(a: Lanes, b: Lanes) -> Lanes:
    """Add the bits of the floats as whole numbers, modulo 2⁶⁴."""


def sqrt(x: Lanes) -> Lanes:
    """Exactly rounded, so the same on every CPU."""


def nearest(x: Lanes) -> Lanes:
    """The nearest whole number, and the even one at a tie."""
