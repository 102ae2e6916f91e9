"""A user's function of a matrix of points, with its constraints."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from swarmstudy.native.language import Matrix
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.errors import note_point
from swarmstudy.trial.own import returned_values
from swarmstudy.trial.own.returned_values import Function
from swarmstudy.trial.runner.buffers import Buffers
from swarmstudy.trial.runner.objective import Fill, Objective

# Evaluates the buffers' points from one row up to another.
FillRows = Callable[[int, int], None]


def vectorised(
    function: Function, inequalities: Function | None, equalities: Function | None
) -> Objective:
    """The constraints get the very rows that the function just got, as from one simulation."""
    constrained = bool(inequalities or equalities)

    def bind(buffers: Buffers) -> Fill:
        shapes_proved = False

        def fill_rows(first: int, end: int) -> None:
            points = buffers.points[first:end]
            values = function(points.copy())
            buffers.values[first:end] = returned_values.as_values(function, values, points)
            if constrained:
                g, h = _constraints(inequalities, points), _constraints(equalities, points)
                buffers.store_constraints(first, g, h)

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
