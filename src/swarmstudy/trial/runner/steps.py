"""The values that a discrete coordinate may take."""

import math
from fractions import Fraction

import numpy as np

from swarmstudy.native.language import Matrix
from swarmstudy.trial.settings import ProblemSettings

TYPING_ERROR = 2e-14  # relative, of the ratio of two numbers that are written with 15 digits


def _as_typed(number: float) -> Fraction:
    """0.1 as a tenth, and not as the float nearest to it."""
    return Fraction(repr(float(number)))


def outermost_multiples(lower: float, upper: float, step: float) -> tuple[float, float]:
    """The least and greatest multiple within the bounds. Out of order if there is none."""
    return 0.0 - _greatest_multiple(-lower, step), _greatest_multiple(upper, step)


def _greatest_multiple(bound: float, step: float) -> float:
    if not math.isfinite(bound):
        return bound
    exact = _as_typed(step)
    steps = _as_typed(bound) / exact
    # A number such as π/4 cannot be typed exactly, so four such steps can just overshoot π.
    is_nearly_reached = 0 < math.ceil(steps) - steps < min(TYPING_ERROR * abs(steps), 1e-6)
    if is_nearly_reached and not float(step).is_integer():  # whole numbers must stay whole
        return float(bound)
    return float(math.floor(steps) * exact)


def step_table(problem: ProblemSettings) -> Matrix:
    """Four rows: each step's numerator and denominator, and the outermost multiples."""
    columns = []
    for lower, upper, step in zip(problem.lower, problem.upper, problem.step or (), strict=False):
        exact = _as_typed(step)
        ratio = exact.as_integer_ratio() if max(exact.as_integer_ratio()) < 2**53 else (step, 1)
        columns.append((*ratio, *(outermost_multiples(lower, upper, step) if step else (0, 0))))
    return np.ascontiguousarray(np.array(columns, float).reshape(-1, 4).T)


def rounded(points: Matrix, table: Matrix) -> Matrix:
    """The points as the function sees them: `feasibility.round_to_steps`, outside a trial."""
    if not table.size:
        return points
    numerator, denominator, lowest, highest = table
    with np.errstate(all="ignore"):
        nearest = np.rint(points * denominator / numerator) * numerator / denominator + 0.0
    return np.where(numerator > 0, np.clip(nearest, lowest, highest), points)
