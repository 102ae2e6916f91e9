"""The first three functions of CEC 2019, which model real problems in fixed dimensions.

`z` is a batch of `width` (8 or 1) points: a flat array with a row for each coordinate, and a column
for each point. The points are neither shifted nor rotated. Each public function returns `Lanes`, a
SIMD vector of eight floats, with a value for each point. `terms` is scratch space.
"""

from swarmstudy.functions.cec.batch import fast_slice, get_row
from swarmstudy.native.lanes import LANES, Lanes, broadcast, fma, load, store, where
from swarmstudy.native.language import Vector, compiled, ordered_sum
from swarmstudy.search.lane_maths import at_least

SAMPLES_PER_SIDE = 144  # the polynomial is sampled evenly from 0 to 1, and from 0 to −1
CHEBYSHEV_AT_1_2 = 72.66066688  # the value at 1.2 of Chebyshev's polynomial of degree 8
ATOMS = 6
DEPTH_OF_BEST_CLUSTER = 12.7120622568  # minus the lowest known Lennard-Jones energy of six atoms


@compiled
def chebyshev(z: Vector, width: int, one_to_n: Vector, terms: Vector) -> Lanes:
    """Return the penalty of Storn's Chebyshev polynomial fitting problem.

    Each point is a polynomial's nine coefficients, highest power first. The polynomial is penalised
    for exceeding ±1 between −1 and 1, and for being too low at 1.2. `one_to_n` is 1, 2, 3, ...
    """
    # terms[:8] gets each point's total, and terms[8:16] the current point's partial sums.
    excesses = fast_slice(terms, LANES, LANES)
    for point in range(width):
        store(excesses, 0, _sum_sample_excesses(fast_slice(z, point, 9 * width), width, one_to_n))
        terms[point] = ordered_sum(excesses)
    at_1_2 = broadcast(0.0)
    for i in range(9):
        at_1_2 = fma(at_1_2, 1.2, get_row(z, i, width))
    # CEC's report squares the shortfall from CHEBYSHEV_AT_1_2, at ±1.2. We follow the official
    # code, which adds the square of the value itself, twice at 1.2. That makes the origin optimal.
    too_low = where(at_1_2 < CHEBYSHEV_AT_1_2, 2 * at_1_2 * at_1_2, 0.0)
    # Row 8, the constant coefficient, is the polynomial's value at 0, the one sample left.
    return get_row(terms, 0, width) + _squared_excess(get_row(z, 8, width)) + too_low


@compiled
def _sum_sample_excesses(x: Vector, stride: int, one_to_n: Vector) -> Lanes:
    """Return eight partial sums of one polynomial's squared excess over ±1.

    They cover every sample position except 0. The polynomial's coefficients are `stride` apart in
    `x`. Here each element of a `Lanes` is for a different sample position, not a different point.
    """
    total = broadcast(0.0)
    for first in range(0, SAMPLES_PER_SIDE, LANES):
        y = (load(one_to_n, 0) + first) * (1 / SAMPLES_PER_SIDE)
        # Sum the even and odd powers separately: the polynomial at ±y is even ± odd.
        square, even, odd = y * y, broadcast(x[0]), broadcast(x[stride])
        for i in (2, 4, 6):
            even, odd = fma(even, square, x[i * stride]), fma(odd, square, x[(i + 1) * stride])
        even, odd = fma(even, square, x[8 * stride]), odd * y
        total += _squared_excess(even + odd) + _squared_excess(even - odd)
    return total


@compiled
def _squared_excess(height: Lanes) -> Lanes:
    """Return the square of the amount by which |height| exceeds 1."""
    beyond = at_least(abs(height) - 1, 0.0)
    return beyond * beyond


@compiled
def hilbert(z: Vector, width: int) -> Lanes:
    """Return the sum of the absolute elements of HZ − I, where H is the 4 × 4 Hilbert matrix.

    The coordinates fill Z by rows, as in the official code. CEC's report fills it by columns.
    """
    total = broadcast(0.0)
    for i in range(4):
        for k in range(4):
            element = broadcast(-1.0 if i == k else 0.0)
            for j in range(4):
                element = fma(get_row(z, 4 * j + k, width), 1 / (i + j + 1), element)
            total += abs(element)
    return total


@compiled
def lennard_jones(z: Vector, width: int) -> Lanes:
    """Return the Lennard-Jones energy of six atoms, relative to the best known cluster.

    Each atom has three coordinates. A pair at distance r adds r⁻¹² − 2r⁻⁶, or 1e20 if r ≈ 0.
    """
    total = broadcast(0.0)
    for first in range(0, 3 * ATOMS, 3):
        for second in range(first + 3, 3 * ATOMS, 3):
            r2 = broadcast(0.0)
            for axis in range(3):
                gap = get_row(z, first + axis, width) - get_row(z, second + axis, width)
                r2 = fma(gap, gap, r2)
            r6 = r2 * r2 * r2
            inverse_r6 = 1 / r6
            total += where(r6 > 1e-10, (inverse_r6 - 2) * inverse_r6, 1e20)
    return total + DEPTH_OF_BEST_CLUSTER
