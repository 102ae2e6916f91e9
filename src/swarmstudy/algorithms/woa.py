"""The whale optimisation algorithm (Mirjalili and Lewis 2016).

Each whale spirals round the best point, closes in on it, or moves relative to random whales. Every
move is accepted. As in the authors' code, the step coefficients A and C are drawn once per whale,
the random whale is drawn anew for each coordinate, and l, the spiral's number of turns, is drawn
from a range that widens from [−1, 1] to [−2, 1] over the budget. Whales move in turn, and are
clipped to the bounds once all have moved.
"""

import math

from swarmstudy.native.language import Matrix, Vector, compiled
from swarmstudy.search.evaluator import evaluate, next_iteration, progress
from swarmstudy.search.maths import TAU, clip, cos, exp
from swarmstudy.search.memory import copy, population, vector
from swarmstudy.search.operators import draw_start
from swarmstudy.search.parameters import BaseParameters, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, random_index, uniforms


class Parameters(BaseParameters):
    """The algorithm's settings."""

    population: int = parameter(30, "number of whales", least=2, symbol="N")
    b: float = parameter(1.0, "shape of the spiral, exp(b·l)·cos 2πl", least=0, most=10, symbol="b")


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    """Evaluate and move the whales x, until a stop rule ends the run."""
    x, f = population(problem, p.population)
    best, f_best, spent = vector(problem, problem.dimensions), math.inf, 0.0
    draw_start(problem, rng, x)
    copy(x[0], best)
    while next_iteration(problem):
        evaluate(problem, x, f)
        for i in range(p.population):
            if f[i] < f_best:
                copy(x[i], best)
                f_best = f[i]
        for i in range(p.population):
            move(rng, p.b, spent, best, x, x[i])
        for i in range(p.population):
            for j in range(problem.dimensions):
                x[i, j] = clip(x[i, j], problem.lower[j], problem.upper[j])
        spent = progress(problem)


@compiled
def move(rng: Random, b: float, spent: float, best: Vector, whales: Matrix, x: Vector) -> None:
    """Move the whale x in place: round `best`, towards `best`, or relative to random whales.

    `spent` is the fraction of the budget that has been used, and b is the shape of the spiral.
    """
    r, a = uniforms(rng, 4), 2 - 2 * spent
    A, C, turns, spirals = 2 * a * r[0] - a, 2 * r[1], 1 - (2 + spent) * r[2], r[3] >= 0.5
    if spirals:
        factor = exp(b * turns) * cos(TAU * turns)  # turns is the paper's l
        for j in range(len(x)):
            x[j] = best[j] + factor * abs(best[j] - x[j])
    elif abs(A) < 1:
        for j in range(len(x)):
            x[j] = best[j] - A * abs(C * best[j] - x[j])
    else:
        for j in range(len(x)):
            other = whales[random_index(rng, len(whales)), j]
            x[j] = other - A * abs(C * other - x[j])
