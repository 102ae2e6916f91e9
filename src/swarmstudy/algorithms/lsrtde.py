"""L-SRTDE, DE that adapts to its success rate (Stanovov and Semenkin 2024).

A success is a child that is no worse than its parent. The algorithm keeps two sets of n points: the
recent set holds the latest successes, and the best set the best points so far. The size n shrinks
linearly to 4 over the budget. Mutation moves a parent from the recent set towards pbest, a random
one of the leaders (the top few of the best set). The last generation's success rate sets both the
number of leaders and the scale factor F. Children are made and evaluated one at a time. A gene that
leaves the bounds is redrawn uniformly.

This module follows the authors' code, but keeps every success as a candidate for the best set.
Their code overlooks the last few successes of a generation in which the population shrinks.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint
from swarmstudy.search.evaluator import evaluate, next_iteration, progress
from swarmstudy.search.maths import clip, exp, log
from swarmstudy.search.memory import copy, fill, integers, population, vector
from swarmstudy.search.operators import draw_coordinate, draw_start, gain, lehmer_mean
from swarmstudy.search.parameters import BaseParameters, DerivedDefault, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, normal, random_index, uniform, uniforms
from swarmstudy.search.sorting import argsort

DESIGNED_BUDGET = 10_000  # evaluations per dimension that the defaults suit, as in CEC contests
SMALLEST_POPULATION = 4
PRESSURE = 3.0  # `draw_donors` draws r1 with the weight exp(−PRESSURE·rank/n)


class Parameters(BaseParameters):
    """The algorithm's settings."""

    population: int = parameter(
        DerivedDefault("20 × D", lambda _, dimensions: 20 * dimensions),
        "first population",
        least=4,
        symbol="N_0",
    )
    memory: int = parameter(5, "H, the remembered values of CR", least=1, most=10_000, symbol="H")

    @staticmethod
    def max_floats_held(p: Mapping[str, Any], dimensions: int) -> int:
        """Return an upper bound on how many floats a run holds in memory."""
        return int(p["population"] * (4 * dimensions + 12))


class PointSet(NamedTuple):
    """A set of points x with values f. For a population of n, the first n rows are in use.

    In the best set, the later rows hold the generation's successes until the set is sorted again.
    """

    x: Matrix
    f: Vector


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    """Evolve the two sets until a stop rule ends the run.

    M_CR is the memory of crossover rates, and k is its slot to update next. The update uses each
    success's `crossed_share`, the fraction of its genes that came from the mutant. `recent_row` is
    the row of the recent set that the next success replaces.
    """
    n = p.population
    recent, spare = PointSet(*population(problem, n)), PointSet(*population(problem, n))
    best = PointSet(*population(problem, 2 * n))
    crossed_shares, gains, space = vector(problem, n), vector(problem, n), integers(problem, 4 * n)
    M_CR = vector(problem, p.memory)
    fill(M_CR, 1.0)

    draw_start(problem, rng, best.x[:n])
    evaluate(problem, best.x[:n], best.f[:n])
    keep_best(best, n, n, spare, space)
    for i in range(n):
        set_row(recent, i, best.x[i], best.f[i])
    success_rate, recent_row, k = 0.5, 0, 0
    while next_iteration(problem):
        mean_F = 0.4 + 0.25 * tanh(5 * success_rate)
        leader_count = max(2, int(0.7 * n * exp(-7 * success_rate)))
        ranked, successes = argsort(recent.f[:n], space), 0
        for _ in range(n):
            i, memory_slot = random_index(rng, n), random_index(rng, p.memory)
            pbest, r1, r2 = draw_donors(rng, i, leader_count, ranked)
            F, CR = mean_F + 0.02 * normal(rng), M_CR[memory_slot] + 0.05 * normal(rng)
            child_row = n + successes
            u, f_u = best.x[child_row : child_row + 1], best.f[child_row : child_row + 1]
            crossed_share = make_child(
                problem, rng, F, CR, recent.x[i], best.x[pbest], recent.x[r1], best.x[r2], u[0]
            )
            evaluate(problem, u, f_u)
            if f_u[0] <= recent.f[i]:
                crossed_shares[successes], gains[successes] = (
                    crossed_share,
                    gain(recent.f[i], f_u[0]),
                )
                set_row(recent, recent_row, u[0], f_u[0])
                successes, recent_row = successes + 1, (recent_row + 1) % n

        success_rate = successes / n
        if successes:
            # The weights are the improvements. If they are all 0, the authors use a mean of 1.
            M_CR[k] = (M_CR[k] + (lehmer_mean(crossed_shares, gains[:successes]) or 1.0)) / 2
            k = (k + 1) % p.memory
        next_n = int(p.population - (p.population - SMALLEST_POPULATION) * progress(problem))
        keep_best(best, n + successes, next_n, spare, space)
        drop_worst(recent, n, next_n, space)
        n, recent_row = next_n, recent_row % next_n


@compiled
def tanh(x: float) -> float:
    """Return the hyperbolic tangent."""
    return 1 - 2 / (exp(2 * x) + 1)


@compiled
def set_row(points: PointSet, i: int, x: Vector, f: float) -> None:
    """Store the point x and its value f in row i of the set."""
    copy(x, points.x[i])
    points.f[i] = f


@compiled
def draw_donors(rng: Random, i: int, leader_count: int, ranked: Integers) -> tuple[int, int, int]:
    """Return the rows (pbest, r1, r2) of the three points that mutate member i.

    pbest is among the first `leader_count` rows of the best set, which is sorted, and r2 is any row
    of that set. r1 is a row of the recent set, drawn with a bias to the better ones; `ranked` lists
    those rows from best to worst. As in the authors' code, pbest differs from i, and the three row
    numbers differ from each other although they index two different sets.
    """
    n, pbest = len(ranked), i
    while pbest == i:
        pbest = random_index(rng, leader_count)
    r1 = r2 = pbest
    while r1 == pbest:
        # Draw rank/n with the weights given at `PRESSURE`, by inverse transform sampling.
        relative_rank = -log(1 - uniform(rng) * (1 - exp(-PRESSURE))) / PRESSURE
        r1 = ranked[min(int(relative_rank * n), n - 1)]
    while r2 in (pbest, r1):
        r2 = random_index(rng, n)
    return pbest, r1, r2


@disjoint
def make_child(
    problem: Problem,
    rng: Random,
    F: float,
    CR: float,
    x: Vector,
    pbest: Vector,
    plus: Vector,
    minus: Vector,
    u: Vector,
) -> float:
    """Write into u the crossover of x with the mutant x + F·(pbest − x) + F·(plus − minus).

    Redraw any gene that is outside the bounds. Return the fraction of genes taken from the mutant.
    """
    forced_gene, crossed, any_outside = random_index(rng, len(x)), 0, False
    r = uniforms(rng, len(x))
    for j in range(len(x)):
        v = x[j] + F * (pbest[j] - x[j]) + F * (plus[j] - minus[j])
        crosses = (r[j] < CR) | (j == forced_gene)
        u[j] = v if crosses else x[j]
        crossed += crosses
        any_outside |= u[j] != clip(u[j], problem.lower[j], problem.upper[j])
    for j in range(len(x) if any_outside else 0):
        if not problem.lower[j] <= u[j] <= problem.upper[j]:
            u[j] = draw_coordinate(problem, rng, j)
    return crossed / len(x)


@compiled
def keep_best(points: PointSet, size: int, new_size: int, spare: PointSet, space: Integers) -> None:
    """Move the best `new_size` of the first `size` points to the front, sorted by value.

    `spare` and `space` are scratch space.
    """
    ranked = argsort(points.f[:size], space)
    for rank in range(new_size):
        set_row(spare, rank, points.x[ranked[rank]], points.f[ranked[rank]])
    for i in range(new_size):
        set_row(points, i, spare.x[i], spare.f[i])


@compiled
def drop_worst(points: PointSet, size: int, new_size: int, space: Integers) -> None:
    """Reduce the first `size` points to the best `new_size`, without reordering them."""
    if new_size == size:
        return
    last_kept = argsort(points.f[:size], space)[new_size - 1]
    worst_kept_f, filled = points.f[last_kept], 0
    for i in range(size):  # among equal values, the earlier rows are kept
        if points.f[i] < worst_kept_f or (points.f[i] == worst_kept_f and i <= last_kept):
            if filled < i:
                set_row(points, filled, points.x[i], points.f[i])
            filled += 1
