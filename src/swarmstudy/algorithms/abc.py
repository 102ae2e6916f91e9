"""The artificial bee colony (Karaboga and Basturk 2007).

An iteration makes one employed and one onlooker move per source, so it costs twice the
population in evaluations. As in Matamalas (2012), onlookers are placed by stochastic universal
sampling, and every exhausted source is redrawn. Moves are clipped to the bounds. They are judged
by f itself, since the paper's fitness loses all differences below 1e-16.

The thesis's reciprocal fitness rejects a move from f > −1 to f < −1. With it, the answer is the
best source, as in the thesis, and not the best point that the colony tried and rejected.
"""

from enum import IntEnum
from typing import NamedTuple

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint
from swarmstudy.search.evaluator import claim, evaluate, next_iteration
from swarmstudy.search.maths import clip
from swarmstudy.search.memory import copy, fill, integers, population, vector
from swarmstudy.search.operators import (
    LOCAL_SEARCH,
    draw_point,
    first_population,
    universal_sampling,
)
from swarmstudy.search.parameters import Declared, Derived, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, below, other_than, uniform, uniforms


class Fitness(IntEnum):
    karaboga = 0
    reciprocal = 1


class Parameters(Declared):
    population: int = parameter(50, "number of food sources", least=2, symbol="N")
    limit: int = parameter(
        Derived("population × D", lambda p, dimensions: p.population * dimensions),
        "failed moves after which a source is redrawn",
        least=0,
    )
    modification_rate: float = parameter(
        0.0,
        "chance that a move also changes each other coordinate",
        least=0,
        most=1,
        symbol="MR",
        stated_if=lambda p: p.modification_rate,
    )
    fitness: Fitness = parameter(
        Fitness.karaboga,
        "reciprocal judges by 1/(1+f) for negative f too, as Matamalas (2012) did",
        stated_if=lambda p: p.fitness != "karaboga",
    )
    local_search: int = parameter(0, LOCAL_SEARCH, least=0, stated_if=lambda p: p.local_search)


class Colony(NamedTuple):
    x: Matrix
    f: Vector
    failures: Integers
    # Moves that wait to be evaluated together.
    v: Matrix
    f_v: Vector
    source_of: Integers  # by row of v
    move_of: Integers  # by source: its row of v, or -1


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    n = p.population
    x, f = population(problem, n)
    v, f_v = population(problem, n)
    colony = Colony(x, f, integers(problem, n), v, f_v, integers(problem, n), integers(problem, n))
    fill(colony.move_of, -1)
    weights, bees, visited = vector(problem, n), integers(problem, n), integers(problem, n)

    first_population(problem, rng, x, f, p.local_search)
    problem.claims_only = p.fitness == Fitness.reciprocal
    while next_iteration(problem):
        fill(bees, 1)
        forage(problem, rng, p, colony, bees, visited)

        for i in range(n):
            weights[i] = fitness(p, f[i])
        universal_sampling(rng, weights, bees)
        forage(problem, rng, p, colony, bees, visited)

        for i in range(n):
            if problem.claims_only:
                claim(problem, x[i], f[i], problem.evaluations)
            if colony.failures[i] > p.limit:
                draw_point(rng, problem.box_lower, problem.box_upper, x[i])
                evaluate(problem, x[i : i + 1], f[i : i + 1])
                colony.failures[i] = 0


@compiled
def fitness(p: Parameters, f: float) -> float:
    return 1 / (1 + f) if f >= 0 or p.fitness == Fitness.reciprocal else 1 - f


@compiled
def forage(
    problem: Problem, rng: Random, p: Parameters, colony: Colony, bees: Integers, queue: Integers
) -> None:
    """Make `bees[i]` moves from each source i, going round the sources until all are made.

    Each move sees the outcome of all before it. They are still evaluated in blocks: a block
    ends only when a move would read a coordinate that a waiting move may change.
    """
    x, v, n = colony.x, colony.v, len(bees)
    queued = waiting = 0
    for i in range(n):
        queue[queued] = i
        queued += bees[i] > 0
    for turn in range(n):
        i = queue[turn]
        bees[i] -= 1
        if bees[i]:
            queue[queued] = i
            queued += 1

        j, k = below(rng, problem.dimensions), other_than(rng, n, i)
        move_k = colony.move_of[k]
        reads_change = (move_k >= 0) & ((v[move_k, j] != x[k, j]) | (p.modification_rate > 0))
        if reads_change | (colony.move_of[i] >= 0):
            settle(problem, p, colony, waiting)
            waiting = 0
        propose(problem, rng, p, x[i], x[k], j, v[waiting])
        colony.source_of[waiting], colony.move_of[i] = i, waiting
        waiting += 1
    settle(problem, p, colony, waiting)


@disjoint
def propose(
    problem: Problem, rng: Random, p: Parameters, x: Vector, other: Vector, j: int, v: Vector
) -> None:
    lower, upper, rate = problem.lower, problem.upper, p.modification_rate
    if rate:
        r = uniforms(rng, 2 * len(x))
        changes, phi = r[: len(x)], r[len(x) :]
        for m in range(len(x)):
            moved = clip(x[m] + (2 * phi[m] - 1) * (x[m] - other[m]), lower[m], upper[m])
            v[m] = moved if changes[m] < rate else x[m]
    else:
        copy(x, v)
    v[j] = clip(x[j] + (2 * uniform(rng) - 1) * (x[j] - other[j]), lower[j], upper[j])


@compiled
def settle(problem: Problem, p: Parameters, colony: Colony, waiting: int) -> None:
    evaluate(problem, colony.v[:waiting], colony.f_v[:waiting])
    for move in range(waiting):
        i, new = colony.source_of[move], colony.f_v[move]
        colony.move_of[i] = -1
        better = new < colony.f[i]  # Karaboga's fitness orders as f does
        if p.fitness == Fitness.reciprocal:
            better = fitness(p, new) > fitness(p, colony.f[i])
        if better:
            copy(colony.v[move], colony.x[i])
            colony.f[i], colony.failures[i] = new, 0
        else:
            colony.failures[i] += 1
