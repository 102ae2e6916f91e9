"""A best point with few digits, such that a reader who types it in gets what the table says."""

import numpy as np

from swarmstudy.report.numbers import number
from swarmstudy.study.runs import Floats, Runs
from swarmstudy.trial.settings import ProblemSettings
from swarmstudy.trial.single_points import evaluate_points

_VALUE_DIGITS, _FEWEST_DIGITS, _ALL_DIGITS = 7, 6, 17
_MOST_NUDGE, _NEIGHBOURS = 3, 2000  # in units of the last digit; and how many are tried


def printed_value(value: float) -> str:
    return number(value, _VALUE_DIGITS)


def printed_point(problem: ProblemSettings, runs: Runs) -> list[str]:
    """The best point, with the fewest digits that keep it feasible and keep its value.

    Only a built-in is evaluated to find out. Any other feasible point gets all its digits.
    """
    x, value = runs.best_x, printed_value(runs.best_value[runs.best])
    if not runs.feasible[runs.best]:
        return _texts(problem, x, _FEWEST_DIGITS)
    for digits in range(_FEWEST_DIGITS, _ALL_DIGITS) if problem.built_in else ():
        rounded = np.array(_texts(problem, x, digits), dtype=float)
        nearby = _neighbours(problem, rounded, digits) if problem.constrained else rounded[None]
        for point in _that_hold(problem, nearby, value):
            # Adding a nudge has a rounding error of its own, so the text is what must hold.
            texts = _texts(problem, point, digits)
            if _that_hold(problem, np.array([texts], dtype=float), value):
                return texts
    return _texts(problem, x, _ALL_DIGITS)


def _texts(problem: ProblemSettings, point: Floats, digits: int) -> list[str]:
    exact = range(len(point)) if digits == _ALL_DIGITS else problem.discrete_coordinates
    return [
        repr(x).removesuffix(".0") if j in exact else f"{x:.{digits}g}"
        for j, x in enumerate(point.tolist())
    ]


def _neighbours(problem: ProblemSettings, rounded: Floats, digits: int) -> Floats:
    """The point, and then some with other last digits, the nearest first.

    A best design usually lies on several constraints at once. Plain rounding then breaks one of
    them, however many digits it keeps.
    """
    with np.errstate(divide="ignore"):
        last_digit = 10.0 ** (np.floor(np.log10(np.abs(rounded))) + 1 - digits)
    last_digit[list(problem.discrete_coordinates)] = 0
    last_digit[(rounded == problem.lower) | (rounded == problem.upper)] = 0
    shape = _NEIGHBOURS, len(rounded)
    nudges = np.random.default_rng(0).integers(-_MOST_NUDGE, _MOST_NUDGE + 1, shape)
    nudges[0] = 0
    distances = np.abs(nudges[:, last_digit > 0]).sum(axis=1)
    points: Floats = rounded + nudges[distances.argsort(kind="stable")] * last_digit
    return points


def _that_hold(problem: ProblemSettings, points: Floats, value: str) -> list[Floats]:
    points = points[((problem.lower <= points) & (points <= problem.upper)).all(axis=1)]
    if not len(points):
        return []
    again = evaluate_points(problem, points)
    feasible = np.flatnonzero(again.violations(problem.tolerance) == 0)
    return [points[i] for i in feasible if printed_value(again.values[i]) == value]
