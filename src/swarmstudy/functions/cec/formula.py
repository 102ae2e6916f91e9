"""Number the formulas from which the CEC benchmark functions are built, and call one by number.

The formulas need numbers because compiled code reads a CEC function's definition from a numeric
array, which cannot hold callables.
"""

from enum import IntEnum, auto

from swarmstudy.functions.cec import applied, basic
from swarmstudy.native.lanes import Lanes
from swarmstudy.native.language import Vector, compiled


class Formula(IntEnum):
    """The number of a formula in the module `basic` or `applied`."""

    WEIGHTED_SQUARES = auto()
    DIFFERENT_POWERS = auto()
    ZAKHAROV = auto()
    ROSENBROCK = auto()
    RASTRIGIN = auto()
    LUNACEK = auto()
    ACKLEY = auto()
    WEIERSTRASS = auto()
    GRIEWANK = auto()
    SCHWEFEL = auto()
    KATSUURA = auto()
    HAPPY_CAT = auto()
    HGBAT = auto()
    GRIEWANK_ROSENBROCK = auto()
    SCHAFFER_F6 = auto()
    SCHAFFER_F7 = auto()
    LEVY = auto()
    CHEBYSHEV = auto()
    HILBERT = auto()
    LENNARD_JONES = auto()


@compiled
def basic_value(formula: int, z: Vector, n: int, width: int, c: Vector, terms: Vector) -> Lanes:
    """Return the formula's value for each point of `z`, as a SIMD vector.

    `z` is a batch of `width` (8 or 1) points of `n` coordinates: a flat array with a row for each
    coordinate and a column for each point. A single point's value fills the whole SIMD vector. `c`
    holds the formula's constants, and `terms` is scratch space.
    """
    if formula == Formula.WEIGHTED_SQUARES:
        return basic.weighted_squares(z, n, width, c, terms)
    if formula == Formula.DIFFERENT_POWERS:
        return basic.different_powers(z, n, width, c, terms)
    if formula == Formula.ZAKHAROV:
        return basic.zakharov(z, n, width, c, terms)
    if formula == Formula.ROSENBROCK:
        return basic.rosenbrock(z, n, width, terms)
    if formula == Formula.RASTRIGIN:
        return basic.rastrigin(z, n, width, terms)
    if formula == Formula.LUNACEK:
        return basic.lunacek(z, n, width, terms)
    if formula == Formula.ACKLEY:
        return basic.ackley(z, n, width, terms)
    if formula == Formula.WEIERSTRASS:
        return basic.weierstrass(z, n, width, terms)
    if formula == Formula.GRIEWANK:
        return basic.griewank(z, n, width, c, terms)
    if formula == Formula.SCHWEFEL:
        return basic.schwefel(z, n, width, terms)
    if formula == Formula.KATSUURA:
        return basic.katsuura(z, n, width, c, terms)
    if formula == Formula.HAPPY_CAT:
        return basic.happy_cat(z, n, width)
    if formula == Formula.HGBAT:
        return basic.hgbat(z, n, width)
    if formula == Formula.GRIEWANK_ROSENBROCK:
        return basic.griewank_rosenbrock(z, n, width, terms)
    if formula == Formula.SCHAFFER_F6:
        return basic.schaffer_f6(z, n, width, terms)
    if formula == Formula.SCHAFFER_F7:
        return basic.schaffer_f7(z, n, width, terms)
    if formula == Formula.LEVY:
        return basic.levy(z, n, width, c, terms)
    if formula == Formula.CHEBYSHEV:
        return applied.chebyshev(z, width, c, terms)
    if formula == Formula.HILBERT:
        return applied.hilbert(z, width)
    return applied.lennard_jones(z, width)
