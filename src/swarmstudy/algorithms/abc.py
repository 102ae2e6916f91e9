"""The artificial bee colony (Karaboga and Basturk 2007).

A food source is a member of the population. An iteration makes one employed and one onlooker move
per source, so it costs twice the population in evaluations. As in the thesis of Matamalas (2012),
onlookers are placed by stochastic universal sampling, and every source with more than `limit`
failed moves is redrawn. Moves are clipped to the bounds. They are accepted by comparing the
objective f itself, since Karaboga's fitness loses all differences below 1e-16.

With `fitness: reciprocal`, moves are instead accepted by the thesis's fitness 1/(1 + f), which
rejects a move from f > −1 to f < −1. The result is then the best source, as in the thesis, even if
the colony tried and rejected a better point.
"""

from enum import IntEnum
from typing import NamedTuple

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint
from swarmstudy.search.evaluator import evaluate, next_iteration, update_best
from swarmstudy.search.maths import clip
from swarmstudy.search.memory import copy, fill, integers, population, vector
from swarmstudy.search.operators import (
    LOCAL_SEARCH_HELP,
    draw_point,
    initialise_population,
    universal_sampling,
)
from swarmstudy.search.parameters import BaseParameters, DerivedDefault, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, random_index, random_index_except, uniform, uniforms


class Fitness(IntEnum):
    """The formula that turns an objective value into a fitness. See the function `fitness`."""

    karaboga = 0
    reciprocal = 1


class Parameters(BaseParameters):
    """The algorithm's settings. Reports leave out a setting whose `stated_if` returns false."""

    population: int = parameter(50, "number of food sources", least=2, symbol="N")
    limit: int = parameter(
        DerivedDefault("population × D", lambda p, dimensions: p.population * dimensions),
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
    local_search: int = parameter(0, LOCAL_SEARCH_HELP, least=0, stated_if=lambda p: p.local_search)


class Colony(NamedTuple):
    """The arrays of one run."""

    x: Matrix  # the sources
    f: Vector  # their objective values
    failures: Integers  # each source's failed moves since it last changed
    # Pending moves (points proposed but not yet evaluated), and room for their values.
    v: Matrix
    f_v: Vector
    source_of: Integers  # for each row of v, the source that it would replace
    move_of: Integers  # for each source, the row of v with its pending move, or -1


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    """Repeat the employed, onlooker and scout phases, until a stop rule ends the run."""
    n = p.population
    x, f = population(problem, n)
    v, f_v = population(problem, n)
    colony = Colony(x, f, integers(problem, n), v, f_v, integers(problem, n), integers(problem, n))
    fill(colony.move_of, -1)
    # `bees[i]` is the number of moves to make from source i in the current phase.
    weights, bees, queue = vector(problem, n), integers(problem, n), integers(problem, n)

    initialise_population(problem, rng, x, f, p.local_search)
    # With `claims_only`, the run's best point is updated by the loop below, and not by `evaluate`.
    problem.claims_only = p.fitness == Fitness.reciprocal
    while next_iteration(problem):
        fill(bees, 1)  # employed bees
        forage(problem, rng, p, colony, bees, queue)

        for i in range(n):
            weights[i] = fitness(p, f[i])
        universal_sampling(rng, weights, bees)  # onlookers
        forage(problem, rng, p, colony, bees, queue)

        for i in range(n):  # scouts
            if problem.claims_only:
                update_best(problem, x[i], f[i], problem.evaluations)
            if colony.failures[i] > p.limit:
                draw_point(rng, problem.box_lower, problem.box_upper, x[i])
                evaluate(problem, x[i : i + 1], f[i : i + 1])
                colony.failures[i] = 0


@compiled
def fitness(p: Parameters, f: float) -> float:
    """Return the fitness of the objective value f. A higher fitness attracts more onlookers."""
    return 1 / (1 + f) if f >= 0 or p.fitness == Fitness.reciprocal else 1 - f


@compiled
def forage(
    problem: Problem, rng: Random, p: Parameters, colony: Colony, bees: Integers, queue: Integers
) -> None:
    """Make `bees[i]` moves from each source i, going round the sources until all are made.

    The result is as if each move were evaluated before the next is made. For speed, moves are left
    pending and evaluated together, until a new move would read a coordinate that a pending one may
    change. `bees` must sum to the number of sources, and ends as zeros. `queue` is scratch space.
    """
    x, v, n = colony.x, colony.v, len(bees)
    queued = pending = 0
    for i in range(n):  # queue the sources that have bees
        queue[queued] = i
        queued += bees[i] > 0
    for turn in range(n):
        i = queue[turn]
        bees[i] -= 1
        if bees[i]:
            queue[queued] = i
            queued += 1

        # The move reads all of source i, and coordinate j of a partner source k (or any coordinate
        # of k, with a modification rate). A pending move of either source may change those.
        j, k = random_index(rng, problem.dimensions), random_index_except(rng, n, i)
        move_k = colony.move_of[k]
        reads_change = (move_k >= 0) & ((v[move_k, j] != x[k, j]) | (p.modification_rate > 0))
        if reads_change | (colony.move_of[i] >= 0):
            evaluate_pending(problem, p, colony, pending)
            pending = 0
        propose_move(problem, rng, p, x[i], x[k], j, v[pending])
        colony.source_of[pending], colony.move_of[i] = i, pending
        pending += 1
    evaluate_pending(problem, p, colony, pending)


@disjoint
def propose_move(
    problem: Problem, rng: Random, p: Parameters, x: Vector, other: Vector, j: int, v: Vector
) -> None:
    """Write into v a copy of x whose coordinate j is moved randomly towards or away from `other`.

    Each other coordinate is moved too, with probability `p.modification_rate`.
    """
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
def evaluate_pending(problem: Problem, p: Parameters, colony: Colony, pending: int) -> None:
    """Evaluate the first `pending` rows of `colony.v`, and accept each that beats its source.

    A rejected move adds to its source's failures, and an accepted one resets them.
    """
    evaluate(problem, colony.v[:pending], colony.f_v[:pending])
    for move in range(pending):
        i, new = colony.source_of[move], colony.f_v[move]
        colony.move_of[i] = -1
        better = new < colony.f[i]  # Karaboga's fitness gives the same order as f
        if p.fitness == Fitness.reciprocal:
            better = fitness(p, new) > fitness(p, colony.f[i])
        if better:
            copy(colony.v[move], colony.x[i])
            colony.f[i], colony.failures[i] = new, 0
        else:
            colony.failures[i] += 1
