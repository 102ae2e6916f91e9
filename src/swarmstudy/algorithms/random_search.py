"""Uniform random points: the baseline that any optimiser must beat.

It draws from within the bounds or, where there are none, from the problem's range for first points.
"""

from swarmstudy.native.language import compiled
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.memory import population
from swarmstudy.search.operators import draw_point
from swarmstudy.search.parameters import BaseParameters, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random

IS_BLIND = True  # it learns nothing from one iteration to the next


class Parameters(BaseParameters):
    """The algorithm's settings."""

    population: int = parameter(50, "points per iteration", least=1, symbol="N")


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    """Draw and evaluate random points until a stop rule ends the run. `evaluate` keeps the best."""
    x, f = population(problem, p.population)
    while next_iteration(problem):
        for i in range(p.population):
            draw_point(rng, problem.box_lower, problem.box_upper, x[i])
        evaluate(problem, x, f)
