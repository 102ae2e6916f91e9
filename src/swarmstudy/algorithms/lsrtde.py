"""L-SRTDE, DE that adapts to its success rate (Stanovov and Semenkin 2024).

It keeps two sets of points, the most recent successes and the best ones, which both fall
linearly to 4 over the budget. The last generation's success rate sets F and how greedy pbest is.
Children are made and judged one at a time. A gene that leaves the bounds is redrawn uniformly.

It follows its authors' code, but keeps every success as a candidate for the best set. Theirs
overlooks the last few of a generation in which the population shrinks.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint
from swarmstudy.search.evaluator import evaluate, next_iteration, progress
from swarmstudy.search.maths import clip, exp, log
from swarmstudy.search.memory import copy, fill, integers, population, vector
from swarmstudy.search.operators import draw_start, gain, lehmer_mean, redrawn
from swarmstudy.search.parameters import Declared, Derived, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, below, normal, uniform, uniforms
from swarmstudy.search.sorting import argsort

DESIGNED_BUDGET = 10_000  # evaluations for each dimension, as in CEC's competitions
SMALLEST_POPULATION = 4
PRESSURE = 3.0  # r1 has the weight exp(−PRESSURE·rank/n)


class Parameters(Declared):
    population: int = parameter(
        Derived("20 × D", lambda _, dimensions: 20 * dimensions),
        "first population",
        least=4,
        symbol="N_0",
    )
    memory: int = parameter(5, "H, the remembered values of CR", least=1, most=10_000, symbol="H")

    @staticmethod
    def doubles(p: Mapping[str, Any], dimensions: int) -> int:
        return int(p["population"] * (4 * dimensions + 12))


class Points(NamedTuple):
    """The first n rows are the set. The best set's new members wait in the rows after them."""

    x: Matrix
    f: Vector


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    n = p.population
    recent, spare = Points(*population(problem, n)), Points(*population(problem, n))
    best = Points(*population(problem, 2 * n))
    shares, gains, space = vector(problem, n), vector(problem, n), integers(problem, 4 * n)
    M_CR = vector(problem, p.memory)
    fill(M_CR, 1.0)

    draw_start(problem, rng, best.x[:n])
    evaluate(problem, best.x[:n], best.f[:n])
    keep_best(best, n, n, spare, space)
    for i in range(n):
        put(recent, i, best.x[i], best.f[i])
    success_rate, slot, k = 0.5, 0, 0
    while next_iteration(problem):
        mean_F = 0.4 + 0.25 * tanh(5 * success_rate)
        leaders = max(2, int(0.7 * n * exp(-7 * success_rate)))
        ranked, successes = argsort(recent.f[:n], space), 0
        for _ in range(n):
            i, cell = below(rng, n), below(rng, p.memory)
            pbest, r1, r2 = draw_donors(rng, i, leaders, ranked)
            F, CR = mean_F + 0.02 * normal(rng), M_CR[cell] + 0.05 * normal(rng)
            row = n + successes
            u, f_u = best.x[row : row + 1], best.f[row : row + 1]
            share = make_child(
                problem, rng, F, CR, recent.x[i], best.x[pbest], recent.x[r1], best.x[r2], u[0]
            )
            evaluate(problem, u, f_u)
            if f_u[0] <= recent.f[i]:
                shares[successes], gains[successes] = share, gain(recent.f[i], f_u[0])
                put(recent, slot, u[0], f_u[0])
                successes, slot = successes + 1, (slot + 1) % n

        success_rate = successes / n
        if successes:
            # Ties gain nothing. If all successes were ties, the authors take the mean to be 1.
            M_CR[k] = (M_CR[k] + (lehmer_mean(shares, gains[:successes]) or 1.0)) / 2
            k = (k + 1) % p.memory
        planned = int(p.population - (p.population - SMALLEST_POPULATION) * progress(problem))
        keep_best(best, n + successes, planned, spare, space)
        drop_worst(recent, n, planned, space)
        n, slot = planned, slot % planned


@compiled
def tanh(x: float) -> float:
    return 1 - 2 / (exp(2 * x) + 1)


@compiled
def put(points: Points, i: int, x: Vector, f: float) -> None:
    copy(x, points.x[i])
    points.f[i] = f


@compiled
def draw_donors(rng: Random, i: int, leaders: int, ranked: Integers) -> tuple[int, int, int]:
    """Rows of pbest and r2 in the best set, which is in order, and of r1 in the recent set.

    The authors' code keeps the row numbers apart in this way, though they are of two sets.
    """
    n, pbest = len(ranked), i
    while pbest == i:
        pbest = below(rng, leaders)
    r1 = r2 = pbest
    while r1 == pbest:
        # The weights fall geometrically, so their running sum can be inverted.
        share = -log(1 - uniform(rng) * (1 - exp(-PRESSURE))) / PRESSURE
        r1 = ranked[min(int(share * n), n - 1)]
    while r2 in (pbest, r1):
        r2 = below(rng, n)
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
    """Cross x with x + F·(pbest − x) + F·(r1 − r2). Returns the share of genes that changed."""
    forced, changed, outside = below(rng, len(x)), 0, False
    r = uniforms(rng, len(x))
    for j in range(len(x)):
        v = x[j] + F * (pbest[j] - x[j]) + F * (plus[j] - minus[j])
        crosses = (r[j] < CR) | (j == forced)
        u[j] = v if crosses else x[j]
        changed += crosses
        outside |= u[j] != clip(u[j], problem.lower[j], problem.upper[j])
    for j in range(len(x) if outside else 0):
        if not problem.lower[j] <= u[j] <= problem.upper[j]:
            u[j] = redrawn(problem, rng, j)
    return changed / len(x)


@compiled
def keep_best(points: Points, size: int, kept: int, spare: Points, space: Integers) -> None:
    """Of the first `size` points, put the `kept` best first, in order."""
    ranked = argsort(points.f[:size], space)
    for place in range(kept):
        put(spare, place, points.x[ranked[place]], points.f[ranked[place]])
    for i in range(kept):
        put(points, i, spare.x[i], spare.f[i])


@compiled
def drop_worst(points: Points, size: int, kept: int, space: Integers) -> None:
    """The others stay in their order, which is that of their age."""
    if kept == size:
        return
    last = argsort(points.f[:size], space)[kept - 1]
    limit, filled = points.f[last], 0
    for i in range(size):
        if points.f[i] < limit or (points.f[i] == limit and i <= last):
            if filled < i:
                put(points, filled, points.x[i], points.f[i])
            filled += 1
