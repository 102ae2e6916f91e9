"""A real-coded genetic algorithm, as in Matamalas (2012).

Linear ranking, stochastic universal sampling, one-point crossover that blends the gene at the
cut, mutation, and elitism. The thesis leaves the pairing open: here the pool is shuffled and
read in pairs, avoiding a parent's own copy. Gaussian mutation is clipped to the bounds.
"""

from enum import IntEnum

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.maths import clip
from swarmstudy.search.memory import copy, integers, population, vector
from swarmstudy.search.operators import (
    LOCAL_SEARCH,
    first_population,
    nudged,
    redrawn,
    universal_sampling,
)
from swarmstudy.search.parameters import Declared, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, below, failures_before_success, other_than, uniform
from swarmstudy.search.sorting import argsort


class Mutation(IntEnum):
    uniform = 0
    gaussian = 1


class Parameters(Declared):
    population: int = parameter(50, "number of individuals", least=2)
    pressure: float = parameter(1.5, "expected children of the best individual", least=1, most=2)
    mutation_rate: float = parameter(0.02, "chance that a gene mutates", least=0, most=1)
    mutation: Mutation = parameter(Mutation.uniform, "a new value in the box, or a Gaussian step")
    mutation_sd: float = parameter(0.1, "Gaussian step, as a share of the box's width", above=0)
    elite: float = parameter(0.1, "best share of the parents that may stay", least=0, most=1)
    local_search: int = parameter(0, LOCAL_SEARCH, least=0)


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    n, s = p.population, p.pressure
    elites = round(p.elite * n)
    x, f = population(problem, n + elites + 1)  # with a row for an odd population's last twin
    y, f_y = population(problem, n + elites + 1)
    space, counts, pool = integers(problem, 4 * n), integers(problem, n), integers(problem, n + 1)
    chance = vector(problem, n)
    for place in range(n):
        chance[place] = (2 - s) / n + 2 * (n - 1 - place) * (s - 1) / (n * (n - 1))

    first_population(problem, rng, x[:n], f[:n], p.local_search)
    ranked = argsort(f[:n], space)
    while next_iteration(problem):
        universal_sampling(rng, chance, counts)
        fill_pool(rng, ranked, counts, pool)
        for pair in range((n + 1) // 2):
            i = 2 * pair
            cross(problem, rng, x[pool[i]], x[pool[i + 1]], y[i], y[i + 1])
        mutate(problem, rng, p, y[:n])
        evaluate(problem, y[:n], f_y[:n])

        for e in range(elites):
            copy(x[ranked[e]], y[n + e])
            f_y[n + e] = f[ranked[e]]
        x, f, y, f_y = y, f_y, x, f
        ranked = argsort(f[: n + elites], space)[:n]


@compiled
def fill_pool(rng: Random, ranked: Integers, counts: Integers, pool: Integers) -> None:
    """Shuffle the chosen parents into `pool`, so that neighbours differ where they can."""
    n, filled = len(ranked), 0
    for place in range(n):
        # Linear ranking picks nobody more than twice. Writing both spares a branch.
        pool[filled] = pool[min(filled + 1, n)] = ranked[place]
        filled += counts[place]
    for i in range(n - 1):
        k = i + below(rng, n - i)
        if i % 2 and pool[k] == pool[i - 1]:
            k = i + other_than(rng, n - i, k - i)
        pool[i], pool[k] = pool[k], pool[i]
    pool[n] = pool[0]


@disjoint
def cross(problem: Problem, rng: Random, p1: Vector, p2: Vector, c1: Vector, c2: Vector) -> None:
    cut, beta = below(rng, len(p1)), uniform(rng)
    for j in range(len(p1)):
        a, b = p1[j], p2[j]
        c1[j], c2[j] = (a, b) if j < cut else (b, a)
    blend = beta * (p1[cut] - p2[cut])
    c1[cut] = clip(p1[cut] - blend, problem.lower[cut], problem.upper[cut])
    c2[cut] = clip(p2[cut] + blend, problem.lower[cut], problem.upper[cut])


@compiled
def mutate(problem: Problem, rng: Random, p: Parameters, x: Matrix) -> None:
    gene = failures_before_success(rng, p.mutation_rate)
    while gene < x.size:
        i, j = divmod(gene, problem.dimensions)
        if p.mutation == Mutation.gaussian:
            x[i, j] = nudged(problem, rng, j, x[i, j], p.mutation_sd)
        else:
            x[i, j] = redrawn(problem, rng, j)
        gene += 1 + failures_before_success(rng, p.mutation_rate)
