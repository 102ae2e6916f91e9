"""Batches: the memory layout in which the CEC functions evaluate eight points at once, or one.

A batch is a flat array with a row for each coordinate, and each row has `width` (8 or 1) numbers,
one for each point. `Lanes` is a SIMD vector of LANES = 8 floats. A loop over the array loads eight
numbers at a time at either width: one coordinate of eight points, or eight coordinates of one
point. Its last step may run past the last row, so every array is padded. A quantity with one value
per point, such as a sum, is held in `Lanes` too; at width 1, all lanes have the same value.

Sums use the same order at both widths, so a point's value does not depend on how it is batched.
"""

import numpy as np

from swarmstudy.native.lanes import (
    LANES,
    Lanes,
    broadcast,
    lane,
    load,
    load_partial,
    store,
    transposed,
)
from swarmstudy.native.language import Vector, address_of, array_at, compiled, ordered_sum


@compiled
def fast_slice(array: Vector, start: int, length: int) -> Vector:
    """Return array[start : start + length], without the checks that make a slice slow."""
    part: Vector = array_at(address_of(array) + 8 * start, length, np.float64)  # 8 bytes each
    return part


@compiled
def pack_point(point: Vector, batch: Vector) -> None:
    """Copy one point into `batch`, as a batch of width 1."""
    for j in range(0, len(point), LANES):
        store(batch, j, load_partial(point, j, len(point) - j))


@compiled
def pack_points(points: Vector, count: int, d: int, batch: Vector) -> None:
    """Transpose up to eight points of `d` coordinates into `batch`, as a batch of width 8.

    `points` has `count` points end to end. The last one is repeated to fill any unused lanes.
    """
    last_start = (count - 1) * d
    for j in range(0, d, LANES):
        block = (
            load_partial(points, j, d - j),
            load_partial(points, j + min(d, last_start), d - j),
            load_partial(points, j + min(2 * d, last_start), d - j),
            load_partial(points, j + min(3 * d, last_start), d - j),
            load_partial(points, j + min(4 * d, last_start), d - j),
            load_partial(points, j + min(5 * d, last_start), d - j),
            load_partial(points, j + min(6 * d, last_start), d - j),
            load_partial(points, j + last_start, d - j),
        )
        for i, coordinate in enumerate(transposed(block)):
            store(batch, (j + i) * LANES, coordinate)


@compiled
def get_row(batch: Vector, i: int, width: int) -> Lanes:
    """Return coordinate i of each point in the batch."""
    return load(batch, i * LANES) if width == LANES else broadcast(fast_slice(batch, i, 1)[0])


@compiled
def set_row(batch: Vector, i: int, width: int, x: Lanes) -> None:
    """Set coordinate i of each point in the batch."""
    if width == LANES:
        store(batch, i * LANES, x)
    else:
        batch[i] = lane(x, 0)


@compiled
def load_per_row(per_row: Vector, k: int, width: int) -> Lanes:
    """Return the element of `per_row` for the row of each number in `load(batch, k)`.

    `per_row` has one element for each row of a batch. The eight numbers are all in row k // 8 at
    width 8, and in rows k to k + 7 at width 1.
    """
    return get_row(per_row, k >> 3, 1) if width == LANES else load(per_row, k)


@compiled
def sum_rows(batch: Vector, n: int, width: int) -> Lanes:
    """Return each point's sum over the first n rows, adding in the same order as `ordered_sum`.

    At width 8, rows are added in groups of eight, so rows n to n + 6 are overwritten with zeros.
    """
    if width == 1:
        return broadcast(ordered_sum(fast_slice(batch, 0, n)))
    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = broadcast(0.0)
    for i in range(LANES - 1):
        store(batch, (n + i) * LANES, s0)
    for k in range(0, n * LANES, 8 * LANES):
        s0 += load(batch, k)
        s1 += load(batch, k + LANES)
        s2 += load(batch, k + 2 * LANES)
        s3 += load(batch, k + 3 * LANES)
        s4 += load(batch, k + 4 * LANES)
        s5 += load(batch, k + 5 * LANES)
        s6 += load(batch, k + 6 * LANES)
        s7 += load(batch, k + 7 * LANES)
    return ((s0 + s4) + (s2 + s6)) + ((s1 + s5) + (s3 + s7))


@compiled
def multiply_rows(batch: Vector, n: int, width: int) -> Lanes:
    """Return each point's product over the first n rows."""
    product = broadcast(1.0)
    for i in range(n):
        product *= get_row(batch, i, width)
    return product
