"""The entry points through which Python calls compiled algorithms and the evaluator."""

from types import ModuleType

import numpy as np

from swarmstudy.native.language import array_at, structure
from swarmstudy.native.library import Entries
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.random import generator
from swarmstudy.search.state import STATE, Problem, limits


def algorithm_entries(module: ModuleType) -> Entries:
    search, layout = module.search, np.dtype(structure(module.Parameters))

    def run(address: int, parameters: int) -> None:
        state = array_at(address, 1, STATE)[0]
        problem = Problem(state, state.dimensions, *limits(state))
        search(problem, generator(problem), array_at(parameters, 1, layout)[0])

    return {"search": run}


def evaluator_entries(_: ModuleType) -> Entries:
    def iterate(address: int, points: int, values: int, count: int) -> None:
        state = array_at(address, 1, STATE)[0]
        problem = Problem(state, state.dimensions, *limits(state))
        if next_iteration(problem):
            x = array_at(points, (count, problem.dimensions), np.float64)
            evaluate(problem, x, array_at(values, count, np.float64))

    return {"iterate": iterate}
