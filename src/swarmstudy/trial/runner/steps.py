"""The values that a discrete coordinate may take."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from swarmstudy.native.language import Matrix
from swarmstudy.trial.settings import ProblemSettings

TYPING_ERROR = 2e-14  # relative, of the ratio of two numbers that are written with 15 digits


def _as_typed(number: float) -> Fraction:
    """0.1 as a tenth, and not as the float nearest to it."""
    return Fraction(repr(float(number)))


def outermost_multiples(lower: float, upper: float, step: float) -> tuple[float, float]:
    """The least and greatest multiple within the bounds. Out of order if there is none."""
    least = 0.0 - _greatest_multiple(-lower, step)  # a bare minus would turn 0 into −0
    return least, _greatest_multiple(upper, step)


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


@dataclass(frozen=True)
class AllowedValues:
    steps: Matrix  # four rows: each step's numerator and denominator, and the outermost multiples
    choices: Matrix  # a row for each: its coordinate, the range that is rounded to it, its value

    @classmethod
    def of(cls, problem: ProblemSettings) -> "AllowedValues":
        """Both are empty if no coordinate is discrete."""
        return cls(_step_table(problem), _choice_table(problem))

    def rounded(self, points: Matrix) -> Matrix:
        """The points as the function sees them: `feasibility.round_discrete`, outside a trial."""
        if not self.steps.size:
            return points
        numerator, denominator, lowest, highest = self.steps
        with np.errstate(all="ignore"):
            nearest = np.rint(points * denominator / numerator) * numerator / denominator + 0.0
        rounded = np.where(numerator > 0, np.clip(nearest, lowest, highest), points)
        for coordinate, start, end, value in self.choices:
            column = rounded[..., int(coordinate)]
            column[(start <= column) & (column <= end)] = value
        return rounded


def _step_table(problem: ProblemSettings) -> Matrix:
    columns, steps = [], problem.step or (0.0,) * (problem.dimensions if problem.choices else 0)
    for lower, upper, step in zip(problem.lower, problem.upper, steps, strict=False):
        exact = _as_typed(step)
        ratio = exact.as_integer_ratio() if max(exact.as_integer_ratio()) < 2**53 else (step, 1)
        columns.append((*ratio, *(outermost_multiples(lower, upper, step) if step else (0, 0))))
    return np.ascontiguousarray(np.array(columns, float).reshape(-1, 4).T)


def _choice_table(problem: ProblemSettings) -> Matrix:
    rows = []
    for j, values in problem.choices.items():
        edges = [-math.inf, *((a + b) / 2 for a, b in pairwise(values)), math.inf]
        rows += [(j, edges[k], edges[k + 1], value) for k, value in enumerate(values)]
    return np.array(rows, float).reshape(-1, 4)
