"""Evaluate a problem at given points outside any trial, for figures and checks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from swarmstudy.functions import line_follower
from swarmstudy.functions.kernels import Kernel, path_entries
from swarmstudy.native import library
from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.runner.load_problem import loaded_problem
from swarmstudy.trial.runner.objective import Buffers, Objective
from swarmstudy.trial.settings import ProblemSettings


@dataclass(frozen=True)
class EvaluatedPoints:
    """The function's values and constraint values, with a row for each point.

    Values are as the function returned them: not negated for maximisation, and with NaN kept.
    """

    values: Vector
    inequalities: Matrix
    equalities: Matrix

    def violations(self, tolerance: float) -> Vector:
        """Return each point's total constraint violation. A NaN constraint counts as infinite.

        An inequality is met at or below 0, and an equality within `tolerance` of 0.
        """
        excess = np.hstack([self.inequalities, np.abs(self.equalities) - tolerance])
        total: Vector = np.where(np.isnan(excess), np.inf, excess.clip(min=0)).sum(axis=1)
        return total


def evaluate_points(problem: ProblemSettings, points: ArrayLike, seed: int = 0) -> EvaluatedPoints:
    """Evaluate the problem at the points, without clipping or rounding them.

    As in a trial, any `offset` of the problem is subtracted first. `seed` stands in for a trial's
    seed when the problem is loaded.
    """
    x = np.array(np.asarray(points, float) - (problem.offset or 0.0), order="C")
    x = x.reshape(-1, problem.dimensions)
    with loaded_problem(problem, seed) as (function, _):
        return _evaluate(function, x)


def _evaluate(function: Kernel | Objective, x: Matrix) -> EvaluatedPoints:
    """Evaluate each row of `x`, with a compiled kernel or with a function in Python."""
    if isinstance(function, Kernel):
        values, constraints = function.evaluate(x)
        return EvaluatedPoints(values, *np.hsplit(constraints, [function.constraint_counts[0]]))
    block_size = 1 if function.one_at_a_time else len(x)
    buffers = Buffers(np.empty((block_size, x.shape[1])), np.empty(block_size))
    fill, values, constraints = function.bind(buffers), np.empty(len(x)), np.empty((len(x), 0))
    for first in range(0, len(x), block_size):
        buffers.points[:] = x[first : first + block_size]
        fill(block_size)  # evaluates `buffers.points`, and stores the results in `buffers`
        # `buffers.counts` has the numbers of inequalities and equalities. They change only while
        # the constraints have failed at every earlier point, so the discarded rows hold no values.
        if constraints.shape[1] != sum(buffers.counts):
            constraints = np.full((len(x), sum(buffers.counts)), np.nan)
        values[first : first + block_size] = buffers.values
        constraints[first : first + block_size] = buffers.constraints
    return EvaluatedPoints(values, *np.hsplit(constraints, [buffers.counts[0]]))


def robot_path(gains: ArrayLike) -> Matrix:
    """Simulate the robot of the line-follower problem, and return its (x, y) at each step.

    `gains` is a point of that problem: the four gains of the robot's controller.
    """
    x, path = np.array(gains, float).reshape(4), np.empty((line_follower.STEPS, 2))
    simulate = library.load(library.LibrarySource(path_entries, line_follower.__name__)).function(
        "path", arity=2
    )
    simulate(x.ctypes.data, path.ctypes.data)
    return path
