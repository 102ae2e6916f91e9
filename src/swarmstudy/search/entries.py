"""The entry points through which Python calls compiled algorithms and the evaluator."""

from types import ModuleType

import numpy as np

from swarmstudy.native.language import Matrix, array_at, compiled
from swarmstudy.native.library import Entries
from swarmstudy.search.evaluator import evaluate
from swarmstudy.search.maths import clip
from swarmstudy.search.problem import AT_ITERATIONS, Problem


def algorithm_entries(algorithm: ModuleType) -> Entries:
    return {"search": algorithm.search}


@compiled
def clip_to_bounds(problem: Problem, x: Matrix) -> None:
    for i in range(len(x)):
        moved = False
        for j in range(problem.dimensions):
            inside = clip(x[i, j], problem.lower[j], problem.upper[j])
            moved |= inside != x[i, j]
            x[i, j] = inside
        problem.clipped += moved


def evaluator_entries(_: ModuleType) -> Entries:
    def iterate(problem: Problem, points: int, values: int, count: int) -> None:
        """One call of a user's algorithm."""
        x = array_at(points, (count, problem.dimensions), np.float64)
        problem.iterations += 1
        clip_to_bounds(problem, x)
        evaluate(problem, x, array_at(values, count, np.float64))
        if problem.iterations == problem.max_iterations:
            problem.stopped = AT_ITERATIONS

    return {"iterate": iterate}
