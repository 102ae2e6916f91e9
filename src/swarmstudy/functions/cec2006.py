"""The suite `cec2006`: CEC 2006's 24 constrained problems (Liang et al.), computed by pygmo."""

from collections.abc import Callable
from functools import cache

import numpy as np

from swarmstudy.functions.definition import Box, DataError, Function
from swarmstudy.native.language import Matrix, Vector

# For g01 to g24: the numbers of inequalities and equalities, the best known value, and each
# coordinate's bounds. They are listed here so that a study can be read without pygmo. The best
# values assume an equality tolerance of 1e-4. No feasible point of g20 is known.
_PROBLEMS: list[tuple[int, int, float | None, list[Box]]] = [
    (9, 0, -15.0, [*[(0, 1)] * 9, *[(0, 100)] * 3, (0, 1)]),
    (2, 0, -0.8036191041255873, [(0, 10)] * 20),
    (0, 1, -1.0005001000100013, [(0, 1)] * 10),
    (6, 0, -30665.538671783317, [(78, 102), (33, 45), *[(27, 45)] * 3]),
    (2, 3, 5126.4967140071, [*[(0, 1200)] * 2, *[(-0.55, 0.55)] * 2]),
    (2, 0, -6961.813875580138, [(13, 100), (0, 100)]),
    (8, 0, 24.30620906817991, [(-10, 10)] * 10),
    (2, 0, -0.09582504141803586, [(0, 10)] * 2),
    (4, 0, 680.630057374402, [(-10, 10)] * 7),
    (6, 0, 7049.248020528668, [(100, 10000), *[(1000, 10000)] * 2, *[(10, 1000)] * 5]),
    (0, 1, 0.7499, [(-1, 1)] * 2),
    (1, 0, -1.0, [(0, 10)] * 3),
    (0, 3, 0.05394151404189802, [*[(-2.3, 2.3)] * 2, *[(-3.2, 3.2)] * 3]),
    (0, 3, -47.764888459491466, [(0, 10)] * 10),
    (0, 2, 961.7150222899609, [(0, 10)] * 3),
    (
        38,
        0,
        -1.9051552585347862,
        [(704.4148, 906.3855), (68.6, 288.88), (0, 134.75), (193, 287.0966), (25, 84.1988)],
    ),
    (0, 4, 8853.539674806483, [(0, 400), (0, 1000), *[(340, 420)] * 2, (-1000, 1000), (0, 0.5236)]),
    (13, 0, -0.8660254037844387, [*[(-10, 10)] * 8, (0, 20)]),
    (5, 0, 32.65559295024632, [(0, 10)] * 15),
    (6, 14, None, [(0, 10)] * 24),
    (
        1,
        5,
        193.72451007003497,
        [(0, 1000), *[(0, 40)] * 2, (100, 300), (6.3, 6.7), (5.9, 6.4), (4.5, 6.25)],
    ),
    (
        1,
        19,
        236.43097550400105,
        [
            (0, 20000),
            *[(0, 1000000)] * 3,
            *[(0, 40000000)] * 3,
            (100, 299.99),
            (100, 399.99),
            (100.01, 300),
            (100, 400),
            (100, 600),
            *[(0, 500)] * 3,
            (0.01, 300),
            (0.01, 400),
            *[(-4.7, 6.25)] * 5,
        ],
    ),
    (
        2,
        4,
        -400.0550999999997,
        [*[(0, 300)] * 2, (0, 100), (0, 200), (0, 100), (0, 300), (0, 100), (0, 200), (0.01, 0.03)],
    ),
    (2, 0, -5.50801327159536, [(0, 3), (0, 4)]),
]


def _member(number: int) -> Function:
    """Return the definition of the problem with this number, counted from 1."""
    inequalities, equalities, best, bounds = _PROBLEMS[number - 1]
    return Function(
        f"cec2006.g{number:02}",
        f"problem g{number:02} of CEC 2006",
        tuple(bounds),
        dimensions=(len(bounds),),
        optimum=None if best is None else lambda _: best,
        better_outside=True,  # values better than the optimum may exist outside the bounds
        extra="cec2006",  # the pip extra that installs pygmo
        constraint_counts=(inequalities, equalities),
        sources=(__name__,),
        check_data=lambda _: _check_pygmo(),
    )


MEMBERS = [_member(number) for number in range(1, len(_PROBLEMS) + 1)]


@cache
def _check_pygmo() -> None:
    """Raise DataError if the installed pygmo computes wrong values.

    Under NumPy 2, pygmo before 2.19.8 returns the objective in place of each constraint.
    """
    import pygmo

    # g06 minimises (x₁ − 10)³ + (x₂ − 20)³, subject to 100 − (x₁ − 5)² − (x₂ − 5)² ≤ 0 and
    # (x₁ − 6)² + (x₂ − 5)² − 82.81 ≤ 0.
    actual = pygmo.problem(pygmo.cec2006(6)).fitness([15.0, 8.0]).tolist()
    if not np.allclose(actual, expected := [-1603.0, -9.0, 7.19]):
        raise DataError(
            f"pygmo {pygmo.__version__} gives wrong values for CEC 2006, such as {actual} where "
            f'{expected} is right; upgrade it with: pip install --upgrade "pygmo>=2.19.8"'
        )


def instantiate(function: Function) -> Callable[[Matrix], tuple[Vector, Matrix]]:
    """Return a callable that gives the values and constraints of a matrix of points.

    Each point's row of constraints has the inequalities first, and then the equalities.
    """
    import pygmo

    _check_pygmo()
    fitness = pygmo.problem(pygmo.cec2006(MEMBERS.index(function) + 1)).fitness
    equality_count = function.constraint_counts[1]

    def evaluate(points: Matrix) -> tuple[Vector, Matrix]:
        rows = np.array([fitness(x) for x in points])  # value, equalities, then inequalities
        return rows[:, 0], np.roll(rows[:, 1:], -equality_count, axis=1)

    return evaluate
