"""Adapt each kind of Python objective function to the one callback that a trial's evaluator uses.

The evaluator, which is compiled code, writes a block of points into `Buffers` and calls a `Fill`
callback, which writes their values and constraint values back. The functions here build that
callback for an objective that takes one point or a matrix of points, with or without constraints.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from swarmstudy.native.language import Integers, Matrix, Vector
from swarmstudy.native.structures import data_address
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.errors import UnusableValueError, note_point
from swarmstudy.trial.own import returned_values
from swarmstudy.trial.own.returned_values import UserFunction
from swarmstudy.trial.runner.activity import NO_ROW, new_position

# Evaluates the first n points of its buffers, and returns n.
Fill = Callable[[int], int]
# Returns a row of constraint values for each row of a matrix of points, which it leaves intact.
Constraints = Callable[[Matrix], Matrix]
# Given (first, end), evaluates the buffers' `points[first:end]`.
FillRows = Callable[[int, int], None]


def aligned_zeros(length: int) -> Vector:
    """Return zeros that start on a 64-byte cache line, so no vector load straddles two lines."""
    padded = np.zeros(length + 8)  # a cache line holds 8 floats of 8 bytes each
    return padded[-data_address(padded) % 64 // 8 :][:length]


class Buffers:
    """The arrays for one block of points, their values and their constraint values.

    The number of constraints is learnt from what the user's functions return. A point has *failed*
    if a constraint function returned a single NaN or inf for it, in place of all its values.
    """

    def __init__(
        self,
        points: Matrix,
        values: Vector,
        on_sized: Callable[[Matrix, int, int], None] | None = None,
        position: Integers | None = None,
    ) -> None:
        self.points, self.values = points, values
        # [first row, number of rows] that the user's function is evaluating, so that the point can
        # be reported after a crash or a hang.
        self.position = new_position() if position is None else position
        self.counts = 0, 0  # of inequalities and of equalities
        # A row for each point: its inequalities, and then its equalities.
        self.constraints: Matrix = np.empty((len(points), 0))
        self._on_sized = on_sized  # called with each new `constraints` array and its two counts
        self._known_counts: list[int | None] = [None, None]  # as `counts`; None until certain
        # For each constraint that has only returned 0, 1 or NaN so far: whether it returned a 1.
        self._returned_one: dict[int, bool] = {}

    def size_constraints(self, inequalities: int, equalities: int) -> None:
        """Allocate `constraints` for this many inequalities and equalities, filled with NaN."""
        self.counts = inequalities, equalities
        # The counts change only while all points so far have failed, so earlier rows stay NaN.
        self.constraints = np.full((len(self.points), inequalities + equalities), np.nan)
        self._returned_one = dict.fromkeys(range(inequalities + equalities), False)
        if self._on_sized:
            self._on_sized(self.constraints, inequalities, equalities)

    def store_constraints(self, first: int, inequalities: Matrix, equalities: Matrix) -> None:
        """Store the constraint values of consecutive points, starting at row `first`.

        This may reallocate `constraints`, and updates what `zero_or_one` returns.
        """
        if self._known_counts != [inequalities.shape[1], equalities.shape[1]]:
            self._infer_counts(inequalities, equalities)
        rows = self.constraints[first : first + len(inequalities)]
        rows[:, : self.counts[0]], rows[:, self.counts[0] :] = inequalities, equalities
        for column in list(self._returned_one):
            returned = {value for value in rows[:, column].tolist() if not math.isnan(value)}
            self._returned_one[column] |= 1 in returned
            if not returned <= {0, 1}:
                del self._returned_one[column]

    @property
    def zero_or_one(self) -> list[int]:
        """Return the indices of the constraints that returned a 1, and otherwise only 0 or NaN.

        The values may really be True and False, which NumPy has converted to numbers.
        """
        return [column for column, returned_one in self._returned_one.items() if returned_one]

    def _infer_counts(self, *sides: Matrix) -> None:
        """Infer the numbers of constraints from these values, and resize `constraints` to match.

        `sides` are the inequality values and the equality values. Failed points reveal no count,
        so a function that has only failed is assumed to have one constraint. Raise
        UnusableValueError if a function's number of values varies.
        """
        for side, (key, rows) in enumerate(zip(("constraints", "equalities"), sides, strict=True)):
            known_count, returned_count = self._known_counts[side], rows.shape[1]
            if returned_count == 1 and known_count != 0 and not (rows < np.inf).any():
                continue  # all of these points failed
            if known_count not in (None, returned_count):
                raise UnusableValueError(
                    f"the function under `{key}` must return equally many values for every "
                    f"point; it returned {known_count} and then {returned_count}"
                )
            self._known_counts[side] = returned_count
        counts = tuple(
            1 if known_count is None else known_count for known_count in self._known_counts
        )
        if counts != self.counts:
            self.size_constraints(*counts)


@dataclass(frozen=True)
class Objective:
    """An objective in Python. `bind(buffers)` returns the callback that fills those buffers."""

    bind: Callable[[Buffers], Fill]
    one_at_a_time: bool = False  # whether a block must hold a single point


def pointwise(
    function: UserFunction, ends_trial: Callable[[float], bool] | None = None
) -> Objective:
    """Return an Objective that calls `function` once for each point.

    After the first value for which `ends_trial` is true, the block's remaining points get NaN
    without a call, so that the number of calls equals the trial's count of evaluations.
    """

    def bind(buffers: Buffers) -> Fill:
        points, values = buffers.points, buffers.values
        first_point, position = points[0], buffers.position.data

        def fill(n: int) -> int:
            # Pass copies, which the function may keep or alter. For speed, a single point does
            # not go through NumPy's iterator.
            for i, x in enumerate((first_point.copy(),) if n == 1 else points[:n].copy()):
                position[0] = i
                try:
                    value = function(x)
                    if not isinstance(value, float):
                        value = returned_values.as_number(function, value)
                except (Exception, SystemExit) as error:
                    note_point(error, points[i])
                    raise
                values[i] = value
                if ends_trial and ends_trial(value):
                    values[i + 1 : n] = math.nan
                    break
            position[0] = NO_ROW
            return n

        return fill

    return Objective(bind)


def blockwise(values_of: Callable[[Matrix], Vector]) -> Objective:
    """Return an Objective for a trusted function of a matrix, whose results need no checking."""

    def bind(buffers: Buffers) -> Fill:
        def fill(n: int) -> int:
            buffers.values[:n] = values_of(buffers.points[:n].copy())
            return n

        return fill

    return Objective(bind)


def with_constraints(
    evaluate: Callable[[Matrix], tuple[Vector, Matrix]], counts: tuple[int, int]
) -> Objective:
    """Return an Objective for a trusted function that returns values and constraint values.

    `counts` are the numbers of inequalities and of equalities.
    """

    def bind(buffers: Buffers) -> Fill:
        buffers.size_constraints(*counts)
        rows = buffers.constraints

        def fill(n: int) -> int:
            buffers.values[:n], rows[:n] = evaluate(buffers.points[:n])
            return n

        return fill

    return Objective(bind)


def pointwise_constraints(function: UserFunction) -> Constraints:
    """Wrap a constraint function of one point so that it takes and returns a one-row matrix."""

    def constraint_row(points: Matrix) -> Matrix:
        try:
            return returned_values.as_constraints(function, function(points[0].copy()))[None]
        except (Exception, SystemExit) as error:
            note_point(error, points[0])
            raise

    return constraint_row


def constrained(
    objective: Objective,
    inequalities: Constraints | None,
    equalities: Constraints | None,
    one_at_a_time: bool,
) -> Objective:
    """Return an Objective that evaluates `objective`, then the constraints, on each block.

    Set `one_at_a_time` if a constraint function can handle only blocks of a single point.
    """

    def bind(buffers: Buffers) -> Fill:
        fill_values, position = objective.bind(buffers), buffers.position.data

        def fill(n: int) -> int:
            # Copy the points for the constraints, since a compiled objective may alter them.
            points = buffers.points[:n].copy()
            fill_values(n)
            position[0], position[1] = 0, n
            g = inequalities(points) if inequalities else points[:, :0]
            h = equalities(points) if equalities else points[:, :0]
            position[0], position[1] = NO_ROW, 1
            buffers.store_constraints(0, g, h)
            return n

        return fill

    return Objective(bind, one_at_a_time)


def vectorised(
    function: UserFunction, inequalities: UserFunction | None, equalities: UserFunction | None
) -> Objective:
    """Return an Objective for a user's function and constraints that take a matrix of points.

    The constraint functions get exactly the rows that `function` just got, so that all of them can
    share one simulation.
    """
    has_constraints = bool(inequalities or equalities)

    def bind(buffers: Buffers) -> Fill:
        shapes_checked, position = False, buffers.position.data

        def fill_rows(first: int, end: int) -> None:
            """Evaluate the function and constraints on the rows from `first` up to `end`."""
            points = buffers.points[first:end]
            position[0], position[1] = first, end - first
            values = function(points.copy())
            buffers.values[first:end] = returned_values.as_values(function, values, points)
            if has_constraints:
                g, h = _constraint_rows(inequalities, points), _constraint_rows(equalities, points)
                buffers.store_constraints(first, g, h)
            position[0] = NO_ROW

        def first_block_ranges(n: int) -> Iterator[tuple[int, int]]:
            """Yield the (first, end) row ranges for evaluating the first block of several points.

            A function that confuses rows with columns would go unnoticed on a square matrix, so a
            square block is split in two. If a constraint function's result turns out to be square,
            the block's last point is evaluated again alone. The caller must therefore evaluate each
            range before taking the next.
            """
            if n == buffers.points.shape[1]:
                yield from ((0, n - 1), (n - 1, n))
            else:
                yield 0, n
                if n in buffers.counts:
                    yield n - 1, n

        def fill(n: int) -> int:
            nonlocal shapes_checked
            for first, end in first_block_ranges(n) if not shapes_checked and n > 1 else [(0, n)]:
                try:
                    fill_rows(first, end)
                except (Exception, SystemExit) as error:
                    _note_failing_point(error, fill_rows, buffers.points, first, end)
                    raise
            shapes_checked |= n > 1
            return n

        return fill

    return Objective(bind)


def _constraint_rows(function: UserFunction | None, points: Matrix) -> Matrix:
    """Return a row of constraint values for each point, with no columns if `function` is None."""
    if function is None:
        return points[:, :0]
    return returned_values.as_constraint_rows(function, function(points.copy()), points)


def _note_failing_point(
    error: BaseException, fill_rows: FillRows, points: Matrix, first: int, end: int
) -> None:
    """Add a note to the error with a single point that reproduces it, found by bisection.

    The error came from evaluating the rows from `first` up to `end` with `fill_rows`, which is
    called again here. If neither half of a range reproduces the error, the note says so instead. An
    IndexError or ValueError also gets a hint on the number of rows, and a SwarmstudyError gets no
    note.
    """

    def raises_same_error(first: int, end: int) -> bool:
        try:
            fill_rows(first, end)
        except (Exception, SystemExit) as new_error:
            return type(new_error) is type(error)
        return False

    if isinstance(error, SwarmstudyError):  # its message is about the whole matrix
        return
    if isinstance(error, IndexError | ValueError):
        error.add_note(f"A vectorised function gets any number of rows, here {end - first}.")
    while end - first > 1:
        halves = pairwise((first, (first + end) // 2, end))
        if not (half := next((half for half in halves if raises_same_error(*half)), None)):
            error.add_note(
                "The error did not recur when the matrix was split, so no single point can be "
                "named."
            )
            return
        first, end = half
    note_point(error, points[first])
