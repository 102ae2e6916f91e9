"""The entry points through which Python calls compiled algorithms and the evaluator."""

from types import ModuleType

import numpy as np

from swarmstudy.native.language import array_at
from swarmstudy.native.library import Entries
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.problem import Problem


def algorithm_entries(algorithm: ModuleType) -> Entries:
    return {"search": algorithm.search}


def evaluator_entries(_: ModuleType) -> Entries:
    def iterate(problem: Problem, points: int, values: int, count: int) -> None:
        if next_iteration(problem):
            x = array_at(points, (count, problem.dimensions), np.float64)
            evaluate(problem, x, array_at(values, count, np.float64))

    return {"iterate": iterate}
