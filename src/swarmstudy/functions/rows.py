"""Helpers for function kernels.

A kernel works in passes over all coordinates of all points, as one long array, since that is
what the compiler vectorises. Only the last pass goes point by point.
"""

import numpy as np

from swarmstudy.native.language import (
    Matrix,
    Vector,
    address_of,
    array_at,
    compiled,
    disjoint,
    ordered_sum,
    ordered_sum_of_squares,
)


@compiled
def flat(points: Matrix) -> Vector:
    coordinates: Vector = array_at(address_of(points), points.size, np.float64)
    return coordinates


@compiled
def like(points: Matrix, terms: Vector) -> Matrix:
    """A row of `work` in the shape of the points."""
    rows: Matrix = array_at(address_of(terms), (len(points), points.shape[1]), np.float64)
    return rows


@disjoint
def row_sums(terms: Matrix, out: Vector) -> None:
    for i in range(len(terms)):
        out[i] = ordered_sum(terms[i])


@disjoint
def sums_of_squares(points: Matrix, out: Vector) -> None:
    for i in range(len(points)):
        out[i] = ordered_sum_of_squares(points[i])
