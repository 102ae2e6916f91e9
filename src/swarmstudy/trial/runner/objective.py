"""Every kind of Python function as one kind: a callback that fills a block of results.

`vectorised` has the same for a user's function of a matrix of points.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.errors import note_point
from swarmstudy.trial.own import returned_values
from swarmstudy.trial.own.returned_values import Function
from swarmstudy.trial.runner.buffers import Buffers

# Evaluates the first n points of its buffers, and returns n.
Fill = Callable[[int], int]
# Gives a row of constraint values for each row of a matrix of points, which it leaves as it is.
Constraints = Callable[[Matrix], Matrix]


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
        first = points[0]

        def fill(n: int) -> int:
            # Copies, which the function may keep or alter. A lone point skips NumPy's iterator.
            for i, x in enumerate((first.copy(),) if n == 1 else points[:n].copy()):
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
        fill_values = objective.bind(buffers)

        def fill(n: int) -> int:
            # A compiled objective may alter the buffer's points.
            points = buffers.points[:n].copy()
            fill_values(n)
            g = inequalities(points) if inequalities else points[:, :0]
            h = equalities(points) if equalities else points[:, :0]
            buffers.store_constraints(0, g, h)
            return n

        return fill

    return Objective(bind, one_at_a_time)
