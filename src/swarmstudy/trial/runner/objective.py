"""Every kind of Python function as one kind: a callback that fills a block of results."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.own import returned_values
from swarmstudy.trial.own.returned_values import Function
from swarmstudy.trial.runner.buffers import Buffers

# Evaluates the first n points of its buffers, and returns n.
Fill = Callable[[int], int]
# Gives a row of constraint values for each row of a matrix of points.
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
                value = function(x)
                if not isinstance(value, float):
                    value = returned_values.as_number(function, value)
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
        rows = buffers.constraint_rows(*counts)

        def fill(n: int) -> int:
            buffers.values[:n], rows[:n] = evaluate(buffers.points[:n])
            return n

        return fill

    return Objective(bind)


def vectorised(function: Function) -> Objective:
    def values_of(points: Matrix) -> Vector:
        return returned_values.as_values(function, function(points), points)

    return blockwise(_never_square_at_first(values_of))


def vectorised_constraints(function: Function) -> Constraints:
    def rows_of(points: Matrix) -> Matrix:
        return returned_values.as_constraint_rows(function, function(points), points)

    checked, proved = _never_square_at_first(rows_of), False

    def evaluate(points: Matrix) -> Matrix:
        """The first call evaluates one point alone, to check that each point gets a row.

        With as many constraints as points, a transposed result would otherwise go unnoticed.
        """
        nonlocal proved
        if proved or len(points) == 1:
            return checked(points)
        first, proved = checked(points[:1].copy()), True
        rest = checked(points[1:])
        if first.shape[1] != rest.shape[1]:
            found = f"{first.shape[1]} and then {rest.shape[1]}"
            raise returned_values.unusable(function, "equally many values for every point", found)
        return np.concatenate([first, rest])

    return evaluate


def _never_square_at_first(checked: Callable[[Matrix], Vector]) -> Callable[[Matrix], Vector]:
    """Guard against a function that takes its points as columns, where we give rows.

    With as many points as dimensions, its result would have the right shape and wrong values. So
    until it has passed on a block that is not square, a square block is evaluated in two parts.
    That costs no extra evaluation.
    """
    proved = False

    def evaluate(points: Matrix) -> Vector:
        nonlocal proved
        n, d = points.shape
        if proved or n != d or n == 1:
            results, proved = checked(points), proved or n != d
            return results
        try:
            results, proved = np.concatenate([checked(points[:-1]), checked(points[-1:])]), True
        except (IndexError, ValueError) as error:
            error.add_note(f"A vectorised function gets any number of rows, here {n - 1} or 1.")
            raise
        return results

    return evaluate


def pointwise_constraints(function: Function) -> Constraints:
    """For blocks of a single point."""
    return lambda points: returned_values.as_constraints(function, function(points[0]))[None]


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
            g = inequalities(points.copy()) if inequalities else points[:, :0]
            h = equalities(points) if equalities else points[:, :0]
            rows = buffers.constraint_rows(g.shape[1], h.shape[1])
            rows[:n, : g.shape[1]], rows[:n, g.shape[1] :] = g, h
            return n

        return fill

    return Objective(bind, one_at_a_time)
