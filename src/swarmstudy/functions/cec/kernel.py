"""The compiled code that evaluates any CEC benchmark function, given that function's plan.

A function is one component, or a weighted mean of several. A component shifts, scales and rotates
the point, and is the sum of its parts. A part is a basic function, such as Rastrigin's, of some of
the transformed coordinates. A plan is a vector of numbers that describes all this. It starts with a
HEADER record. A field that refers to an array holds that array's offset in the plan.

Points are processed in batches: flat arrays with a row for each coordinate, and a column for each
of `width` (8 or 1) points. `z` is the batch of transformed points. `Lanes` is a SIMD vector of
LANES = 8 floats.
"""

from typing import Any

import numpy as np

from swarmstudy.functions.cec.batch import (
    fast_slice,
    get_row,
    load_per_row,
    pack_point,
    pack_points,
    set_row,
    sum_rows,
)
from swarmstudy.functions.cec.formula import basic_value
from swarmstudy.native.lanes import (
    LANES,
    Lanes,
    broadcast,
    lane,
    load,
    sqrt,
    store,
    where,
)
from swarmstudy.native.language import Vector, address_of, array_at, compiled
from swarmstudy.search.lane_maths import exp


def _record_dtype(int_fields: str, float_fields: str = "") -> np.dtype[np.void]:
    """Return a record dtype with these space-separated int64 fields, then float64 fields."""
    fields = [(name, "i8") for name in int_fields.split()] + [
        (name, "f8") for name in float_fields.split()
    ]
    return np.dtype(fields, align=True)


# `falloffs`, `heights` and `biases` have a number for each component: the (negative) factor of the
# squared distance in its weight's exponent, the factor for its value, and what is then added.
HEADER = _record_dtype("components component_count falloffs heights biases", "optimum")
COMPONENT = _record_dtype(
    "shift batch_tiles batch_tile_count lone_tiles lone_tile_count parts part_count", "scale"
)
# A part is a function of `n` coordinates, which start at row `first_row` of z.
PART = _record_dtype("formula first_row n constants")
# Rotation matrices are mostly zeros. A tile is a few rows of a matrix, with only the `columns` that
# they use. `entries` has the tile's numbers, column by column. The product of the tile's row i with
# the point is multiplied by `scales[i]`, and written to row `rows[i]` of z. Each matrix is stored
# twice: `batch_tiles` have BATCH_TILE rows, for eight points, and `lone_tiles` have LANES rows, for
# a single point.
TILE = _record_dtype("columns column_count rows entries scales")
BATCH_TILE = 4

MAX_COMPONENTS = 6
# With fewer points left than this, taking them one by one is faster than a batch of eight.
MIN_BATCH_POINTS = 4
WEIGHT_AT_SHIFT = 1e99  # the weight of a component at its own shift vector


@compiled
def padded_length(rows: int) -> int:
    """Return the array length for a batch of this many rows, with room for SIMD to overrun it."""
    return (rows + LANES) * LANES


def work_length(dimensions: int) -> int:
    """Return the length of the scratch array that `evaluate` needs.

    It has one batch for the points, one for the terms of a sum, and the room of four for z. Then
    come each component's value, and the point's squared distance from each component's shift
    vector.
    """
    return 6 * padded_length(dimensions) + 2 * padded_length(MAX_COMPONENTS)


@compiled
def _plan_view(plan: Vector, offset: int, count: int, dtype: Any) -> Any:
    """Return a view of `count` items of this dtype at an offset in the plan."""
    return array_at(address_of(plan) + 8 * offset, count, dtype)


@compiled
def evaluate(points: Vector, values: Vector, work: Vector, plan: Vector, d: int) -> None:
    """Fill `values` with the function's value at each point.

    `points` holds points of `d` coordinates, end to end. `work` is scratch space of length
    `work_length(d)`.
    """
    x, done = fast_slice(work, 0, padded_length(d)), 0
    while done < len(values):
        count = min(LANES, len(values) - done)
        if count >= MIN_BATCH_POINTS:
            width = LANES
            pack_points(fast_slice(points, done * d, count * d), count, d, x)
        else:
            width = count = 1
            pack_point(fast_slice(points, done * d, d), x)
        # Indices are not checked, so the rest of `work` can be given a length of 0.
        result = _evaluate_batch(x, d, width, plan, fast_slice(work, padded_length(d), 0))
        for i in range(count):
            values[done + i] = lane(result, i)
        done += count


@compiled
def _evaluate_batch(x: Vector, d: int, width: int, plan: Vector, work: Vector) -> Lanes:
    """Return the function's value for each point of the batch `x`."""
    length = padded_length(d)
    terms, z = fast_slice(work, 0, length), fast_slice(work, length, 4 * length)
    component_values = fast_slice(work, 5 * length, padded_length(MAX_COMPONENTS))
    distances = fast_slice(work, 5 * length + len(component_values), len(component_values))
    header = _plan_view(plan, 0, 1, HEADER)[0]
    count = header.component_count
    value = broadcast(0.0)
    for i, component in enumerate(_plan_view(plan, header.components, count, COMPONENT)):
        # z starts with the shifted point. The rotation reads that, and writes the rows after it.
        shift, scale = fast_slice(plan, component.shift, d), component.scale
        for k in range(0, d * width, LANES):
            shifted = load(x, k) - load_per_row(shift, k, width)
            store(z, k, shifted * scale)
            store(terms, k, shifted * shifted)
        if count > 1:
            set_row(distances, i, width, sum_rows(terms, d, width))
        if width == LANES:
            for tile in _plan_view(plan, component.batch_tiles, component.batch_tile_count, TILE):
                _rotate_batch(z, plan, tile)
        else:
            for tile in _plan_view(plan, component.lone_tiles, component.lone_tile_count, TILE):
                _rotate_single_point(z, plan, tile)
        value = broadcast(0.0)
        for part in _plan_view(plan, component.parts, component.part_count, PART):
            # Lunacek's function reads two sets of n rows.
            rows = fast_slice(z, part.first_row * width, 2 * part.n * width)
            constants = fast_slice(plan, part.constants, part.n + 1)
            value += basic_value(part.formula, rows, part.n, width, constants, terms)
        set_row(component_values, i, width, value)
    if count > 1:
        value = _blend(component_values, distances, width, plan, header)
    # The last term makes the result NaN if any coordinate is NaN or infinite. The tiles skip the
    # zeros of a rotation, so they might never read that coordinate.
    return value + header.optimum + 0 * sum_rows(x, d, width)


@compiled
def _rotate_batch(z: Vector, plan: Vector, tile: Any) -> None:
    """Apply one tile of a rotation to a batch of eight points, and write the results into `z`.

    This rounds as CEC's official C code does: column by column, and with no fused multiply-add.
    HappyCat, Weierstrass's and Levy's functions magnify a last-bit difference at some points.
    """
    a = b = c = d = broadcast(0.0)  # one sum for each row of the tile
    for j, column in enumerate(_plan_view(plan, tile.columns, tile.column_count, np.int64)):
        y, entries = (
            get_row(z, column, LANES),
            fast_slice(plan, tile.entries + BATCH_TILE * j, BATCH_TILE),
        )
        a += y * entries[0]
        b += y * entries[1]
        c += y * entries[2]
        d += y * entries[3]
    rows = _plan_view(plan, tile.rows, BATCH_TILE, np.int64)
    scales = fast_slice(plan, tile.scales, BATCH_TILE)
    for i, total in enumerate((a, b, c, d)):
        set_row(z, rows[i], LANES, total * scales[i])


@compiled
def _rotate_single_point(z: Vector, plan: Vector, tile: Any) -> None:
    """Apply one tile of a rotation to a single point, with one matrix row in each lane."""
    totals = broadcast(0.0)
    for j, column in enumerate(_plan_view(plan, tile.columns, tile.column_count, np.int64)):
        totals += get_row(z, column, 1) * load(plan, tile.entries + LANES * j)
    totals *= load(plan, tile.scales)
    for i, target in enumerate(_plan_view(plan, tile.rows, LANES, np.int64)):
        fast_slice(z, target, 1)[0] = lane(totals, i)


@compiled
def _blend(
    component_values: Vector, distances: Vector, width: int, plan: Vector, header: Any
) -> Lanes:
    """Return the weighted mean of the components' values, in which nearer components count more.

    `distances` has the point's squared distance from each component's shift vector. Both it and
    `component_values` are overwritten.
    """
    n, weights = header.component_count, distances
    falloffs, heights = fast_slice(plan, header.falloffs, n), fast_slice(plan, header.heights, n)
    biases = fast_slice(plan, header.biases, n)
    for k in range(0, n * width, LANES):
        squared = load(distances, k)
        weight = exp(squared * load_per_row(falloffs, k, width)) / sqrt(squared)
        store(weights, k, where(squared == 0, WEIGHT_AT_SHIFT, weight))
    total = sum_rows(weights, n, width)
    for k in range(0, n * width, LANES):
        # Far outside the bounds all weights are 0, and then the components count equally.
        share = where(total == 0, 1 / n, load(weights, k) / total)
        value = load(component_values, k) * load_per_row(heights, k, width) + load_per_row(
            biases, k, width
        )
        store(component_values, k, share * value)
    return sum_rows(component_values, n, width)
