"""Every kind of Python function as one kind: a callback that fills a block of results."""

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
from swarmstudy.trial.own.returned_values import Function
from swarmstudy.trial.runner.activity import NO_ROW, new_position

# Evaluates the first n points of its buffers, and returns n.
Fill = Callable[[int], int]
# Gives a row of constraint values for each row of a matrix of points, which it leaves as it is.
Constraints = Callable[[Matrix], Matrix]
# Evaluates the buffers' points from one row up to another.
FillRows = Callable[[int, int], None]


def aligned_zeros(length: int) -> Vector:
    """Starts on a cache line, which a vector load then never straddles."""
    padded = np.zeros(length + 8)
    return padded[-data_address(padded) % 64 // 8 :][:length]


class Buffers:
    """Room for one block of points. The function's answers tell how many constraints there are."""

    def __init__(
        self,
        points: Matrix,
        values: Vector,
        on_sized: Callable[[Matrix, int, int], None] | None = None,
        position: Integers | None = None,
    ) -> None:
        self.points, self.values = points, values
        # The rows that are in the user's function, so that a crash or a hang can name the point.
        self.position = new_position() if position is None else position
        self.counts = 0, 0  # of inequalities and of equalities
        # A row for each point: its inequalities, and then its equalities.
        self.constraints: Matrix = np.empty((len(points), 0))
        self._on_sized = on_sized
        self._sure_counts: list[int | None] = [None, None]
        # The constraints that have given nothing but 0 and 1, and whether each has given a 1.
        self._gave_one: dict[int, bool] = {}

    def size_constraints(self, inequalities: int, equalities: int) -> None:
        self.counts = inequalities, equalities
        # If there were fewer before, all points so far have failed, and so stay NaN.
        self.constraints = np.full((len(self.points), inequalities + equalities), np.nan)
        self._gave_one = dict.fromkeys(range(inequalities + equalities), False)
        if self._on_sized:
            self._on_sized(self.constraints, inequalities, equalities)

    def store_constraints(self, first: int, inequalities: Matrix, equalities: Matrix) -> None:
        """What the user's functions gave for the points from the row `first` on."""
        if self._sure_counts != [inequalities.shape[1], equalities.shape[1]]:
            self._settle_counts(inequalities, equalities)
        rows = self.constraints[first : first + len(inequalities)]
        rows[:, : self.counts[0]], rows[:, self.counts[0] :] = inequalities, equalities
        for column in list(self._gave_one):
            given = {value for value in rows[:, column].tolist() if not math.isnan(value)}
            self._gave_one[column] |= 1 in given
            if not given <= {0, 1}:
                del self._gave_one[column]

    @property
    def zero_or_one(self) -> list[int]:
        """The constraints that may be true and false, which NumPy has made into numbers."""
        return [column for column, gave_one in self._gave_one.items() if gave_one]

    def _settle_counts(self, *sides: Matrix) -> None:
        """A lone NaN or inf is a failed simulation, and stands for any number of constraints.

        Until a function has returned something else, it is taken to have one.
        """
        for side, (key, rows) in enumerate(zip(("constraints", "equalities"), sides, strict=True)):
            sure, given = self._sure_counts[side], rows.shape[1]
            if given == 1 and sure != 0 and not (rows < np.inf).any():
                continue
            if sure not in (None, given):
                raise UnusableValueError(
                    f"the function under `{key}` must return equally many values for every "
                    f"point; it returned {sure} and then {given}"
                )
            self._sure_counts[side] = given
        counts = tuple(1 if sure is None else sure for sure in self._sure_counts)
        if counts != self.counts:
            self.size_constraints(*counts)


@dataclass(frozen=True)
class Objective:
    bind: Callable[[Buffers], Fill]
    one_at_a_time: bool = False  # a block must hold a single point


def pointwise(function: Function, ends_trial: Callable[[float], bool] | None = None) -> Objective:
    """From a function of one point.

    It stops at the point that meets the target, so that the function is called exactly as often as
    the trial counts.
    """

    def bind(buffers: Buffers) -> Fill:
        points, values = buffers.points, buffers.values
        first, position = points[0], buffers.position.data

        def fill(n: int) -> int:
            # Copies, which the function may keep or alter. A lone point skips NumPy's iterator.
            for i, x in enumerate((first.copy(),) if n == 1 else points[:n].copy()):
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
    """From a function of a matrix of points whose results need no checking."""

    def bind(buffers: Buffers) -> Fill:
        def fill(n: int) -> int:
            buffers.values[:n] = values_of(buffers.points[:n].copy())
            return n

        return fill

    return Objective(bind)


def with_constraints(
    evaluate: Callable[[Matrix], tuple[Vector, Matrix]], counts: tuple[int, int]
) -> Objective:
    """`blockwise` for a function that gives a row of constraint values for each point too."""

    def bind(buffers: Buffers) -> Fill:
        buffers.size_constraints(*counts)
        rows = buffers.constraints

        def fill(n: int) -> int:
            buffers.values[:n], rows[:n] = evaluate(buffers.points[:n])
            return n

        return fill

    return Objective(bind)


def pointwise_constraints(function: Function) -> Constraints:
    """For blocks of a single point."""

    def row_of(points: Matrix) -> Matrix:
        try:
            return returned_values.as_constraints(function, function(points[0].copy()))[None]
        except (Exception, SystemExit) as error:
            note_point(error, points[0])
            raise

    return row_of


def constrained(
    objective: Objective,
    inequalities: Constraints | None,
    equalities: Constraints | None,
    one_at_a_time: bool,
) -> Objective:
    def bind(buffers: Buffers) -> Fill:
        fill_values, position = objective.bind(buffers), buffers.position.data

        def fill(n: int) -> int:
            # A compiled objective may alter the buffer's points.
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
    function: Function, inequalities: Function | None, equalities: Function | None
) -> Objective:
    """The constraints get the very rows that the function just got, as from one simulation."""
    constrained = bool(inequalities or equalities)

    def bind(buffers: Buffers) -> Fill:
        shapes_proved, position = False, buffers.position.data

        def fill_rows(first: int, end: int) -> None:
            points = buffers.points[first:end]
            position[0], position[1] = first, end - first
            values = function(points.copy())
            buffers.values[first:end] = returned_values.as_values(function, values, points)
            if constrained:
                g, h = _constraints(inequalities, points), _constraints(equalities, points)
                buffers.store_constraints(first, g, h)
            position[0] = NO_ROW

        def first_parts(n: int) -> Iterator[tuple[int, int]]:
            """A function that has columns where we have rows would pass on a square matrix.

            So at first a square block of points is split. That the constraints are square shows
            only afterwards, and then one point is evaluated again.
            """
            if n == buffers.points.shape[1]:
                yield from ((0, n - 1), (n - 1, n))
            else:
                yield 0, n
                if n in buffers.counts:
                    yield n - 1, n

        def fill(n: int) -> int:
            nonlocal shapes_proved
            for first, end in first_parts(n) if not shapes_proved and n > 1 else [(0, n)]:
                try:
                    fill_rows(first, end)
                except (Exception, SystemExit) as error:
                    _explain(error, fill_rows, buffers.points, first, end)
                    raise
            shapes_proved |= n > 1
            return n

        return fill

    return Objective(bind)


def _constraints(function: Function | None, points: Matrix) -> Matrix:
    if function is None:
        return points[:, :0]
    return returned_values.as_constraint_rows(function, function(points.copy()), points)


def _explain(
    error: BaseException, fill_rows: FillRows, points: Matrix, first: int, end: int
) -> None:
    """Find a row that raises this error by itself, by trying half of the rows at a time."""

    def raises_it(first: int, end: int) -> bool:
        try:
            fill_rows(first, end)
        except (Exception, SystemExit) as again:
            return type(again) is type(error)
        return False

    if isinstance(error, SwarmstudyError):  # its message is about the whole matrix
        return
    if isinstance(error, IndexError | ValueError):
        error.add_note(f"A vectorised function gets any number of rows, here {end - first}.")
    while end - first > 1:
        halves = pairwise((first, (first + end) // 2, end))
        if not (half := next((half for half in halves if raises_it(*half)), None)):
            error.add_note("No single one of its rows raises this again.")
            return
        first, end = half
    note_point(error, points[first])
