"""The first three functions of CEC 2019, which model real problems and have one size each.

They take a batch as those of `basic` do, but it is neither shifted nor rotated.
"""

from swarmstudy.functions.cec.batch import row, section
from swarmstudy.native.lanes import LANES, Lanes, fma, load, spread, store, where
from swarmstudy.native.language import Vector, compiled, ordered_sum
from swarmstudy.search.lane_maths import at_least

SAMPLES_ON_A_SIDE = 144  # of the polynomial, evenly spaced from 0 to 1 and from 0 to −1
CHEBYSHEV_AT_1_2 = 72.66066688  # the value of Chebyshev's polynomial of degree 8
ATOMS = 6
DEPTH_OF_BEST_CLUSTER = 12.7120622568


@compiled
def chebyshev(z: Vector, width: int, counting: Vector, terms: Vector) -> Lanes:
    """z has a polynomial's nine coefficients, highest first. `counting` is 1, 2, 3, ...

    The polynomial pays for leaving ±1 between −1 and 1, and for being too low at 1.2.
    """
    excesses = section(terms, LANES, LANES)
    for point in range(width):
        store(excesses, 0, _excesses(section(z, point, 9 * width), width, counting))
        terms[point] = ordered_sum(excesses)
    at_1_2 = spread(0.0)
    for i in range(9):
        at_1_2 = fma(at_1_2, 1.2, row(z, i, width))
    # The report has the distance from that height, at ±1.2. The code has this, so 0 is optimal.
    too_low = where(at_1_2 < CHEBYSHEV_AT_1_2, 2 * at_1_2 * at_1_2, 0.0)
    return row(terms, 0, width) + _excess(row(z, 8, width)) + too_low


@compiled
def _excesses(x: Vector, stride: int, counting: Vector) -> Lanes:
    """Of one polynomial at all samples but 0. Here the lanes hold samples, and not points."""
    total = spread(0.0)
    for first in range(0, SAMPLES_ON_A_SIDE, LANES):
        y = (load(counting, 0) + first) * (1 / SAMPLES_ON_A_SIDE)
        square, even, odd = y * y, spread(x[0]), spread(x[stride])
        for i in (2, 4, 6):
            even, odd = fma(even, square, x[i * stride]), fma(odd, square, x[(i + 1) * stride])
        even, odd = fma(even, square, x[8 * stride]), odd * y
        total += _excess(even + odd) + _excess(even - odd)
    return total


@compiled
def _excess(height: Lanes) -> Lanes:
    beyond = at_least(abs(height) - 1, 0.0)
    return beyond * beyond


@compiled
def hilbert(z: Vector, width: int) -> Lanes:
    """Σ |HZ − I| for Hilbert's matrix H of 4 × 4.

    As in the code, the coordinates fill Z by rows. The report has them by columns.
    """
    total = spread(0.0)
    for i in range(4):
        for k in range(4):
            entry = spread(-1.0 if i == k else 0.0)
            for j in range(4):
                entry = fma(row(z, 4 * j + k, width), 1 / (i + j + 1), entry)
            total += abs(entry)
    return total


@compiled
def lennard_jones(z: Vector, width: int) -> Lanes:
    """The energy of a cluster of atoms, above that of the best. Each has three coordinates."""
    total = spread(0.0)
    for first in range(0, 3 * ATOMS, 3):
        for second in range(first + 3, 3 * ATOMS, 3):
            squared = spread(0.0)
            for axis in range(3):
                gap = row(z, first + axis, width) - row(z, second + axis, width)
                squared = fma(gap, gap, squared)
            sixth = squared * squared * squared
            inverse = 1 / sixth
            total += where(sixth > 1e-10, (inverse - 2) * inverse, 1e20)
    return total + DEPTH_OF_BEST_CLUSTER
