"""Compiled helpers for kernels, the Numba code that computes the built-in benchmark functions.

A kernel works in passes over all coordinates of all points as one long array, since that is what
the compiler vectorises. Only the last pass goes point by point. `work` is a kernel's scratch space,
and `@disjoint` compiles a function whose array arguments never overlap.
"""

import numpy as np

from swarmstudy.native.language import (
    Matrix,
    Vector,
    address_of,
    array_at,
    bits_of,
    compiled,
    disjoint,
    ordered_sum,
    ordered_sum_of_squares,
)


@compiled
def flat_view(points: Matrix) -> Vector:
    """Return a one-dimensional view of all coordinates of all points."""
    coordinates: Vector = array_at(address_of(points), points.size, np.float64)
    return coordinates


@compiled
def view_like(points: Matrix, terms: Vector) -> Matrix:
    """Return a view of the flat array `terms` as a matrix with the shape of `points`."""
    rows: Matrix = array_at(address_of(terms), (len(points), points.shape[1]), np.float64)
    return rows


@disjoint
def row_sums(terms: Matrix, out: Vector) -> None:
    """Write the sum of each row of `terms` to `out`."""
    for i in range(len(terms)):
        out[i] = ordered_sum(terms[i])


@disjoint
def sums_of_squares(points: Matrix, out: Vector) -> None:
    """Write each point's sum of squared coordinates to `out`."""
    for i in range(len(points)):
        out[i] = ordered_sum_of_squares(points[i])


@compiled
def uniform_noise(work: Matrix, number: float) -> float:
    """Return noise in [0, 1) that is reproducible from the trial's seed.

    The generator's state is a hash of the seed and of every `number` passed so far. Callers pass a
    coordinate or value of the current point, so two algorithms with one seed get different noise.
    The state is in `work[0, 0]`, which is set to the seed when a trial starts, so a kernel that
    calls this must not use `work[0]` as scratch space.
    """
    state = array_at(address_of(work), 1, np.uint64)
    state[0] = _splitmix64(state[0] ^ np.uint64(bits_of(number)))
    return float((state[0] >> np.uint64(11)) * 2.0**-53)


@compiled
def _splitmix64(word: np.uint64) -> np.uint64:
    """Return the output of one step of SplitMix64 (Steele, Lea and Flood 2014) from `word`."""
    word += np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ word >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return word ^ word >> np.uint64(31)
