"""Describe the values that discrete coordinates may take, and round points to them.

A discrete coordinate takes either the multiples of a step, or one of a list of choices.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from swarmstudy.native.language import Matrix
from swarmstudy.trial.settings import ProblemSettings

# The largest relative error in the ratio of two numbers that are written with 15 digits.
DECIMAL_TOLERANCE = 2e-14


def _exact_decimal(number: float) -> Fraction:
    """Return the number as the decimal that was typed: 0.1 is 1/10, not the nearest float."""
    return Fraction(repr(float(number)))


def outermost_multiples(lower: float, upper: float, step: float) -> tuple[float, float]:
    """Return the lowest and the highest multiple of `step` within the bounds.

    If there is none, the first number is greater than the second. An infinite bound is returned
    unchanged.
    """
    lowest = 0.0 - _greatest_multiple(-lower, step)  # `-x` would turn 0 into −0
    return lowest, _greatest_multiple(upper, step)


def _greatest_multiple(bound: float, step: float) -> float:
    """Return the greatest multiple of `step` up to `bound`, or the bound if it is infinite."""
    if not math.isfinite(bound):
        return bound
    exact_step = _exact_decimal(step)
    step_count = _exact_decimal(bound) / exact_step
    # A step such as π/4 cannot be typed exactly, so four steps can just overshoot a bound of π.
    # The bound itself then counts as the multiple. The tolerance is at most a millionth of a step.
    is_nearly_reached = (
        0 < math.ceil(step_count) - step_count < min(DECIMAL_TOLERANCE * abs(step_count), 1e-6)
    )
    if is_nearly_reached and not float(step).is_integer():  # whole numbers must stay whole
        return float(bound)
    return float(math.floor(step_count) * exact_step)


@dataclass(frozen=True)
class AllowedValues:
    """The allowed values of a problem's discrete coordinates, as tables for compiled code."""

    # A column for each coordinate: its step's numerator and denominator, and the lowest and
    # highest multiple within the bounds. The numerator is 0 for a coordinate without a step.
    steps: Matrix
    # A row for each choice: its coordinate's index, the start and end of the range that is rounded
    # to the choice, and the choice's value.
    choices: Matrix

    @classmethod
    def from_problem(cls, problem: ProblemSettings) -> "AllowedValues":
        """Return the tables for a problem. Both are empty if no coordinate is discrete."""
        return cls(_step_table(problem), _choice_table(problem))

    def rounded(self, points: Matrix) -> Matrix:
        """Return the points with each discrete coordinate rounded to the nearest allowed value.

        This is the NumPy equivalent of the rounding that `search.feasibility` does in a trial.
        """
        if not self.steps.size:
            return points
        numerator, denominator, lowest, highest = self.steps
        with np.errstate(all="ignore"):  # a step may be 0; `+ 0.0` turns −0 into 0
            nearest = np.rint(points * denominator / numerator) * numerator / denominator + 0.0
        rounded = np.where(numerator > 0, np.clip(nearest, lowest, highest), points)
        for coordinate, start, end, value in self.choices:
            column = rounded[..., int(coordinate)]
            column[(start <= column) & (column <= end)] = value
        return rounded


def _step_table(problem: ProblemSettings) -> Matrix:
    """Return the problem's table for `AllowedValues.steps`.

    A problem with only choices gets steps of 0, since an empty table means that nothing is rounded.
    """
    columns, steps = [], problem.step or (0.0,) * (problem.dimensions if problem.choices else 0)
    for lower, upper, step in zip(problem.lower, problem.upper, steps, strict=False):
        exact_step = _exact_decimal(step)
        # Use the exact fraction only if floats can hold its numerator and denominator exactly.
        ratio = (
            exact_step.as_integer_ratio()
            if max(exact_step.as_integer_ratio()) < 2**53
            else (step, 1)
        )
        columns.append((*ratio, *(outermost_multiples(lower, upper, step) if step else (0, 0))))
    return np.ascontiguousarray(np.array(columns, float).reshape(-1, 4).T)


def _choice_table(problem: ProblemSettings) -> Matrix:
    """Return the problem's table for `AllowedValues.choices`."""
    rows = []
    for j, values in problem.choices.items():
        edges = [-math.inf, *((a + b) / 2 for a, b in pairwise(values)), math.inf]
        rows += [(j, edges[k], edges[k + 1], value) for k, value in enumerate(values)]
    return np.array(rows, float).reshape(-1, 4)
