"""SPC-PNX, a steady-state genetic algorithm (Ballester and Carter 2004).

It uses parent-centric normal crossover (PNX) and scaled probabilistic crowding (SPC). An iteration
breeds one pair of parents. The paper has no bounds; here children are clipped to them.
"""

import math
from typing import Any

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.maths import clip
from swarmstudy.search.memory import copy, integers, population
from swarmstudy.search.operators import distance_scale, distance_squared, draw_start
from swarmstudy.search.parameters import BaseParameters, check_within_population, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, normals, random_index, random_index_except, uniform


class Parameters(BaseParameters):
    """The algorithm's settings."""

    population: int = parameter(50, "N, the number of members", least=2, symbol="N")
    children: int = parameter(1, "λ, the children of each pair", least=1, most=10_000, symbol="λ")
    eta: float = parameter(
        2.0, "η: a child's sd is its parents' distance over this", above=0, symbol="η"
    )
    kappa: int = parameter(2, "κ, the members drawn to find a child's rival", least=1, symbol="κ")

    @staticmethod
    def check(p: Any) -> None:
        """Raise `ParameterError` if κ is larger than the population."""
        check_within_population(p, "kappa")


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    """Breed random pairs and let each child compete for a place, until a stop rule is met."""
    x, f = population(problem, p.population)
    y, f_y = population(problem, p.children)
    members, scale = integers(problem, p.population), distance_scale(problem)
    for i in range(p.population):
        members[i] = i
    draw_start(problem, rng, x)
    evaluate(problem, x, f)
    while next_iteration(problem):
        a = random_index(rng, p.population)
        b = random_index_except(rng, p.population, a)
        for c in range(p.children):
            centre, other = (a, b) if uniform(rng) < 0.5 else (b, a)
            cross(problem, rng, p.eta, x[centre], x[other], y[c])
        evaluate(problem, y, f_y)
        for c in range(p.children):
            crowd(rng, p.kappa, members, x, f, y[c], f_y[c], scale)


@disjoint
def cross(
    problem: Problem, rng: Random, eta: float, centre: Vector, other: Vector, y: Vector
) -> None:
    """Write into y a normal sample around the parent `centre`, clipped to the bounds.

    In each coordinate, the standard deviation is |centre - other| / η, where `other` is the second
    parent.
    """
    z = normals(rng, len(y))
    for j in range(len(y)):
        sd = abs(centre[j] - other[j]) / eta
        y[j] = clip(centre[j] + sd * z[j], problem.lower[j], problem.upper[j])


@compiled
def crowd(
    rng: Random,
    kappa: int,
    members: Integers,
    x: Matrix,
    f: Vector,
    child: Vector,
    f_child: float,
    scale: float,
) -> None:
    """Let the child compete to replace the nearest of κ random members of the population.

    The child and that opponent each lose with a probability proportional to how far their value
    lies above the best value among the child and the κ members. If the child wins, it overwrites
    the opponent in the points x and the values f. `members` is a permutation of the population's
    indices, which is partly reshuffled here. `scale` keeps squared distances within float range.
    """
    # Draw κ different members by a partial Fisher-Yates shuffle.
    opponent, min_distance, f_best = -1, math.inf, f_child
    for drawn in range(kappa):
        pick = drawn + random_index(rng, len(x) - drawn)
        k = members[pick]
        members[pick], members[drawn] = members[drawn], k
        distance = distance_squared(child, x[k], scale)
        if opponent < 0 or distance < min_distance:
            opponent, min_distance = k, distance
        f_best = min(f_best, f[k])
    # The probability that the child loses.
    lose_chance = (f_child - f_best) / ((f_child - f_best) + (f[opponent] - f_best))
    if lose_chance != lose_chance:  # NaN, from 0/0 or a value that is not finite
        lose_chance = 0.5 if f_child == f[opponent] else 1.0 if f_child > f[opponent] else 0.0
    if uniform(rng) >= lose_chance:
        copy(child, x[opponent])
        f[opponent] = f_child
