"""Try random points, and redraw only those that are no better than the one before them."""

from swarmstudy.native.language import compiled
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.memory import population
from swarmstudy.search.operators import draw_point
from swarmstudy.search.parameters import BaseParameters, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random


class Parameters(BaseParameters):
    population: int = parameter(10, "points per iteration", least=2, symbol="N")


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    x, f = population(problem, p.population)
    for i in range(p.population):
        draw_point(rng, problem.box_lower, problem.box_upper, x[i])
    evaluate(problem, x, f)
    while next_iteration(problem):
        for i in range(1, p.population):
            if f[i] >= f[i - 1]:
                draw_point(rng, problem.box_lower, problem.box_upper, x[i])
        evaluate(problem, x, f)
