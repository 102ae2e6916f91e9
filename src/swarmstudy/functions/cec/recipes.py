"""Recipes: the building blocks with which `tables` defines each CEC benchmark function.

A recipe is a basic function, a hybrid of basic functions, or a composition of basic functions and
hybrids. A function's shift vector is the point to which its origin is moved.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from itertools import accumulate
from typing import NamedTuple

from swarmstudy.functions.cec.formula import Formula

# Powers are computed in decimal arithmetic, as the last bit of a float power may depend on the CPU.
_DECIMAL = Context(prec=30)


@dataclass(frozen=True)
class BasicFunction:
    """A basic function such as Rastrigin's, with the scaling and constants that CEC gives it."""

    formula: Formula
    scale: float = 1.0  # maps CEC's search range of ±100 to the function's usual range
    # Returns the constants that the formula needs, given the number of coordinates.
    constants: Callable[[int], Sequence[float]] = lambda _: ()
    rotated: bool = True


class Hybrid:
    """A sum of basic functions, each applied to its own share of the coordinates.

    The coordinates are rotated and shuffled first. Each part is (share, basic function).
    """

    def __init__(self, *parts: tuple[float, BasicFunction]) -> None:
        self.parts = parts

    def sizes(self, dimensions: int) -> list[int]:
        """Return the number of coordinates in each part, rounded up. The last gets the rest."""
        earlier = [math.ceil(share * dimensions) for share, _ in self.parts[:-1]]
        return [*earlier, dimensions - sum(earlier)]


class Hybrid2020(Hybrid):
    """A hybrid as in CEC 2020: the first part, not the last, gets the remaining coordinates."""

    def __init__(self, hybrid: Hybrid, sizes_in_5_d: Sequence[int] = ()) -> None:
        super().__init__(*hybrid.parts)
        self.sizes_in_5_d = list(sizes_in_5_d)  # given if rounding would leave a part empty in 5-D

    def sizes(self, dimensions: int) -> list[int]:
        """Return the number of coordinates in each part."""
        if dimensions == 5 and self.sizes_in_5_d:
            return self.sizes_in_5_d
        later = [math.ceil(share * dimensions) for share, _ in self.parts[1:]]
        return [dimensions - sum(later), *later]


class CompositionComponent(NamedTuple):
    """One of the functions that a `Composition` blends."""

    function: BasicFunction | Hybrid
    sigma: float  # σ, which sets how slowly its weight falls with distance
    height: float  # λ, the factor by which its value is multiplied
    bias: float  # added to its value


class Composition:
    """A weighted mean of components. The nearer a component's shift vector, the more it weighs."""

    def __init__(self, *components: tuple[BasicFunction | Hybrid, float, float, float]) -> None:
        self.components = [CompositionComponent(*component) for component in components]


Recipe = BasicFunction | Hybrid | Composition


def unrotated(function: BasicFunction) -> BasicFunction:
    """Return a copy of the basic function that is shifted, but not rotated."""
    return replace(function, rotated=False)


def _one_to(n: int) -> Sequence[float]:
    return range(1, n + 1)


def _elliptic_weights(n: int) -> list[float]:
    """Return n weights that rise geometrically from 1 to 1e6."""
    ratio = _DECIMAL.power(10, _DECIMAL.divide(6, n - 1))
    return list(map(float, accumulate([Decimal(1), *[ratio] * (n - 1)], _DECIMAL.multiply)))


def _griewank_frequencies(n: int) -> list[float]:
    """Return 1/(2π√i) for i from 1 to n: the frequency of each factor cos(zᵢ/√i)."""
    return [1 / (2 * math.pi * math.sqrt(i)) for i in _one_to(n)]


def _katsuura_constants(n: int) -> list[float]:
    """Return the numbers 1 to n, followed by the exponent 10/n^1.2."""
    return [*_one_to(n), 10 / float(_DECIMAL.power(n, Decimal("1.2")))]


ELLIPTIC = BasicFunction(Formula.WEIGHTED_SQUARES, constants=_elliptic_weights)
BENT_CIGAR = BasicFunction(Formula.WEIGHTED_SQUARES, constants=lambda n: [1] + [1e6] * (n - 1))
DISCUS = BasicFunction(Formula.WEIGHTED_SQUARES, constants=lambda n: [1e6] + [1] * (n - 1))
DIFFERENT_POWERS = BasicFunction(Formula.DIFFERENT_POWERS, constants=_one_to)
ZAKHAROV = BasicFunction(Formula.ZAKHAROV, constants=_one_to)
ROSENBROCK = BasicFunction(Formula.ROSENBROCK, 2.048 / 100)
RASTRIGIN = BasicFunction(Formula.RASTRIGIN, 5.12 / 100)
LUNACEK = BasicFunction(Formula.LUNACEK, 20 / 100)
ACKLEY = BasicFunction(Formula.ACKLEY)
WEIERSTRASS = BasicFunction(Formula.WEIERSTRASS, 0.5 / 100)
GRIEWANK = BasicFunction(Formula.GRIEWANK, 600 / 100, _griewank_frequencies)
SCHWEFEL = BasicFunction(Formula.SCHWEFEL, 1000 / 100)
KATSUURA = BasicFunction(Formula.KATSUURA, 5 / 100, _katsuura_constants)
HAPPY_CAT = BasicFunction(Formula.HAPPY_CAT, 5 / 100)
HGBAT = BasicFunction(Formula.HGBAT, 5 / 100)
GRIEWANK_ROSENBROCK = BasicFunction(Formula.GRIEWANK_ROSENBROCK, 5 / 100)
SCHAFFER_F6 = BasicFunction(Formula.SCHAFFER_F6)
SCHAFFER_F7 = BasicFunction(Formula.SCHAFFER_F7)
# Levy's constant is the value of every coordinate at the minimum.
LEVY = BasicFunction(Formula.LEVY, constants=lambda _: [0])
LEVY_AT_ONE = BasicFunction(Formula.LEVY, constants=lambda _: [1])
CHEBYSHEV = BasicFunction(Formula.CHEBYSHEV, constants=_one_to, rotated=False)
HILBERT = BasicFunction(Formula.HILBERT, rotated=False)
LENNARD_JONES = BasicFunction(Formula.LENNARD_JONES, rotated=False)
