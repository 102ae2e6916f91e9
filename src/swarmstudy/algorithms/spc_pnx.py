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
    """Breed random pairs and insert their children, until a stop rule ends the run."""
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

    In each coordinate, the standard deviation is the distance to the `other` parent divided by η.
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
    """Let the child compete to replace the nearest of κ random members of the population x.

    Each of the two loses with a probability proportional to how far its value lies above the best
    value among the child and the κ members. `members` is a permutation of the population's indices,
    and `scale` keeps squared distances within float range.
    """
    # Shuffling the start of `members` draws κ different ones.
    opponent, nearest, f_best = -1, math.inf, f_child
    for drawn in range(kappa):
        pick = drawn + random_index(rng, len(x) - drawn)
        k = members[pick]
        members[pick], members[drawn] = members[drawn], k
        distance = distance_squared(child, x[k], scale)
        if opponent < 0 or distance < nearest:
            opponent, nearest = k, distance
        f_best = min(f_best, f[k])
    drop_chance = (f_child - f_best) / ((f_child - f_best) + (f[opponent] - f_best))
    if drop_chance != drop_chance:  # 0/0, or a value that is not finite
        drop_chance = 0.5 if f_child == f[opponent] else 1.0 if f_child > f[opponent] else 0.0
    if uniform(rng) >= drop_chance:
        copy(child, x[opponent])
        f[opponent] = f_child
