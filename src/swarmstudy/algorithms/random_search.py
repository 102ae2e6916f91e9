"""Uniform random points: the baseline that any optimiser must beat.

It draws from the bounds, or from the start range where there are none.
"""

from swarmstudy.native.language import compiled
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.memory import population
from swarmstudy.search.operators import draw_point
from swarmstudy.search.parameters import Declared, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random

IS_BLIND = True


class Parameters(Declared):
    population: int = parameter(50, "points per iteration", least=1, symbol="N")


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    x, f = population(problem, p.population)
    while next_iteration(problem):
        for i in range(p.population):
            draw_point(rng, problem.box_lower, problem.box_upper, x[i])
        evaluate(problem, x, f)
