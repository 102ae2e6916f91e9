"""Build a CEC function's plan: the vector of numbers from which `kernel` computes its values.

The plan packs the function's recipe (its structure) together with its official shifts and
rotations. A function is a weighted mean of components, or a single one. A component is a sum of
parts, each a basic function (such as Rastrigin's) of some rotated coordinates. Rotation matrices
are mostly zeros, so they are stored as tiles: a few rows, with only the columns that those rows
use. `kernel` defines the layout of the records HEADER, COMPONENT, PART and TILE.

No matrix product is computed here, so the results do not depend on any linear algebra library.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from swarmstudy.functions.cec.files import OfficialData
from swarmstudy.functions.cec.formula import Formula
from swarmstudy.functions.cec.kernel import BATCH_TILE, COMPONENT, HEADER, PART, TILE
from swarmstudy.functions.cec.recipes import BasicFunction, Composition, Hybrid, Recipe
from swarmstudy.native.lanes import LANES
from swarmstudy.native.language import Matrix, Vector

CACHE_LINE = 64  # bytes; a SIMD vector that straddles two lines takes twice as long to load
# These formulas pair each coordinate with the next, and the last with the first.
CYCLIC = (Formula.GRIEWANK_ROSENBROCK, Formula.SCHAFFER_F6)


class PlanPart(NamedTuple):
    """A basic function, and the matrix that produces its input."""

    function: BasicFunction
    n: int  # the number of coordinates that the function takes
    matrix: Matrix  # maps the shifted point to the values that the formula reads
    scale: float  # the factor by which the matrix's output is multiplied


class PlanWriter:
    """A buffer in which a plan's arrays are laid end to end, after space for the header."""

    def __init__(self) -> None:
        self.content = bytearray(HEADER.itemsize)

    def add(self, values: ArrayLike, dtype: Any = np.float64) -> int:
        """Append an array, aligned to a cache line, and return its offset in 8-byte words."""
        self.content += bytes(-len(self.content) % CACHE_LINE)
        offset = len(self.content) // 8
        self.content += np.asarray(values, dtype).tobytes()
        return offset

    def add_padded(self, values: ArrayLike) -> int:
        """Append an array followed by zeros, and return its offset.

        The kernel reads LANES numbers at a time, so its last read may run past the array.
        """
        offset = self.add(values)
        self.add(np.zeros(LANES))
        return offset

    def finish(self, header: tuple[float, ...]) -> Vector:
        """Write the header, and return the plan as a vector that starts on a cache line."""
        self.content[: HEADER.itemsize] = np.array(header, HEADER).tobytes()
        padded = np.zeros((len(self.content) + CACHE_LINE) // 8)
        plan = padded[-padded.ctypes.data % CACHE_LINE // 8 :][: len(self.content) // 8]
        plan[:] = np.frombuffer(self.content, np.float64)
        return plan


def make_plan(recipe: Recipe, optimum: float, data: OfficialData) -> Vector:
    """Return the plan of the function with this recipe, optimal value and official data."""
    # A component's sigma sets how slowly its weight falls with distance, and its value is
    # multiplied by its height before its bias is added. A recipe that is not a composition becomes
    # a single component, with sigma 1, height 1 and bias 0.
    composed = recipe if isinstance(recipe, Composition) else Composition((recipe, 1, 1, 0))
    components = composed.components
    writer, d = PlanWriter(), data.shifts.shape[1]
    records = [_write_component(writer, c.function, data, i) for i, c in enumerate(components)]
    return writer.finish(
        (
            writer.add(records, COMPONENT),
            len(records),
            # The factor of the squared distance in the exponent of each component's weight.
            writer.add_padded([-1 / (2 * d * c.sigma * c.sigma) for c in components]),
            writer.add_padded([c.height for c in components]),
            writer.add_padded([c.bias for c in components]),
            optimum,
        )
    )


def _write_component(
    writer: PlanWriter, function: BasicFunction | Hybrid, data: OfficialData, i: int
) -> Any:
    """Write the arrays of component i, and return its COMPONENT record as a tuple."""
    shift, rotation = data.shifts[i], data.rotations[i]
    d = len(shift)
    if isinstance(function, Hybrid):
        scale, parts = 1.0, _hybrid_parts(function, shift, rotation[data.shuffles[i]])
    else:
        scale, parts = function.scale, [_single_part(function, shift, rotation)]

    # The kernel's scratch array z has a row for each of the d shifted coordinates, and then each
    # part's input rows. These start at d rounded up to a multiple of LANES, a SIMD vector's length.
    # A part with an empty matrix reads the shifted coordinates themselves, from row 0.
    first_row = -(-d // LANES) * LANES
    records, row = [], first_row
    for part in parts:
        constants = writer.add_padded(part.function.constants(part.n))
        records.append((part.function.formula, row if len(part.matrix) else 0, part.n, constants))
        row += len(part.matrix)
    matrix = np.vstack([part.matrix for part in parts])
    scales = np.concatenate([[part.scale] * len(part.matrix) for part in parts])
    return (
        writer.add_padded(shift),
        *_write_tiles(writer, matrix, scales, first_row, BATCH_TILE),  # for a batch of points
        *_write_tiles(writer, matrix, scales, first_row, LANES),  # for a single point
        writer.add(records, PART),
        len(records),
        scale,
    )


def _signs(shift: Vector) -> Vector:
    """Return -1 where the shift is negative, and 1 elsewhere.

    CEC's version of Lunacek's function multiplies the coordinates by these signs.
    """
    return np.where(shift < 0, -1.0, 1.0)


def _wrap_if_cyclic(function: BasicFunction, matrix: Matrix) -> Matrix:
    """Return the matrix, with its first row repeated at the end if the formula is CYCLIC."""
    return np.vstack([matrix, matrix[0]]) if function.formula in CYCLIC else matrix


def _single_part(function: BasicFunction, shift: Vector, rotation: Matrix) -> PlanPart:
    """Return the only part of a component that is one basic function of all the coordinates."""
    if not function.rotated:
        matrix = rotation[:0]  # empty, so that the part reads the shifted point directly
    elif function.formula == Formula.LUNACEK:
        # This formula reads the rotated coordinates, followed by the unrotated ones.
        matrix = np.vstack([rotation * _signs(shift), np.diag(_signs(shift))])
    else:
        matrix = _wrap_if_cyclic(function, rotation)
    return PlanPart(function, len(shift), matrix, 1.0)  # the component applies `function.scale`


def _hybrid_parts(hybrid: Hybrid, shift: Vector, shuffled: Matrix) -> list[PlanPart]:
    """Return the parts of a hybrid: a sum of basic functions, each of a share of the coordinates.

    `shuffled` is the rotation matrix with its rows permuted. The parts take its rows in turn.
    """
    parts, start = [], 0
    for (_, function), n in zip(hybrid.parts, hybrid.sizes(len(shift)), strict=True):
        matrix = shuffled[start : start + n]
        if function.formula == Formula.SCHAFFER_F7:
            matrix = shuffled[:n]  # as in the official code, which ignores where the share starts
        elif function.formula == Formula.LUNACEK:  # it reads two sets of coordinates
            matrix = np.vstack([matrix, matrix * _signs(shift)[:n, None]])
        parts.append(PlanPart(function, n, _wrap_if_cyclic(function, matrix), function.scale))
        start += n
    return parts


def _rows_by_tile(matrix: Matrix, tile_rows: int) -> list[list[int]]:
    """Return the row indices of each tile, with at most `tile_rows` rows in each.

    Rows that use the same columns share a tile, so that the tiles hold few zeros.
    """
    rows_by_columns: dict[bytes, list[int]] = {}
    for row, used_columns in enumerate(matrix != 0):
        rows_by_columns.setdefault(used_columns.tobytes(), []).append(row)
    groups = [
        rows[k : k + tile_rows]
        for rows in rows_by_columns.values()
        for k in range(0, len(rows), tile_rows)
    ]
    # Merge groups that fit into one tile, which is never slower than two partly filled tiles.
    tiles: list[list[int]] = []
    for group in sorted(groups, key=len, reverse=True):
        tile_with_room = next((tile for tile in tiles if len(tile) + len(group) <= tile_rows), None)
        if tile_with_room is None:
            tiles.append(group)
        else:
            tile_with_room += group
    return tiles


def _write_tiles(
    writer: PlanWriter, matrix: Matrix, scales: Vector, first_row: int, tile_rows: int
) -> tuple[int, int]:
    """Write the matrix as tiles, and return the offset and the number of their TILE records.

    `scales` has a factor for each row's result, and each tile has `tile_rows` rows. `first_row` is
    the row of the kernel's array z that gets the result of the matrix's row 0.
    """
    tiles = []
    for rows in _rows_by_tile(matrix, tile_rows):
        padded_rows = np.array((rows * tile_rows)[:tile_rows])  # pad by repeating rows
        entries = matrix[padded_rows]
        columns = np.flatnonzero(entries.any(axis=0))
        tiles.append(
            (
                writer.add(columns, np.int64),
                len(columns),
                writer.add(first_row + padded_rows, np.int64),
                writer.add(entries[:, columns].T),
                writer.add(scales[padded_rows]),
            )
        )
    return writer.add(tiles, TILE), len(tiles)
