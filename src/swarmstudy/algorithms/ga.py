"""A real-coded genetic algorithm: that of Matamalas (2012), or with SBX and polynomial mutation.

Linear ranking, stochastic universal sampling, one-point crossover that blends the gene at the
cut, mutation, and elitism. Matamalas's thesis does not say how parents are paired. Here they are
shuffled and taken in pairs, trying not to pair a parent with itself.

Simulated binary crossover (Deb and Agrawal 1995) and polynomial mutation (Deb and Goyal 1996)
are used in their original, unbounded forms. Their results, and those of Gaussian mutation, are
clipped to the bounds. As in Deb's code, SBX crosses only half of the genes.
"""

from enum import IntEnum
from typing import Any

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.maths import clip, exp, log
from swarmstudy.search.memory import copy, integers, population, vector
from swarmstudy.search.operators import (
    LOCAL_SEARCH_HELP,
    draw_coordinate,
    gaussian_step,
    initialise_population,
    universal_sampling,
)
from swarmstudy.search.parameters import BaseParameters, DerivedDefault, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import (
    Random,
    failures_before_success,
    random_index,
    random_index_except,
    uniform,
    uniforms,
)
from swarmstudy.search.sorting import argsort


class Mutation(IntEnum):
    """How a gene mutates: to a new uniform value, or by a Gaussian or polynomial step."""

    uniform = 0
    gaussian = 1
    polynomial = 2


class Crossover(IntEnum):
    """How two parents are crossed: at one cut, or by simulated binary crossover."""

    one_point = 0
    sbx = 1


ONE_GENE_PER_CHILD = DerivedDefault(
    "1/D, at most 0.5", lambda _, dimensions: min(0.5, 1 / dimensions)
)


class Parameters(BaseParameters):
    """The algorithm's settings. Reports leave out a setting whose `stated_if` returns false.

    `added` marks a setting that earlier releases lacked. Its default keeps their behaviour.
    """

    population: int = parameter(50, "number of individuals", least=2, symbol="N")
    pressure: float = parameter(1.5, "expected children of the best individual", least=1, most=2)
    mutation_rate: float = parameter(
        0.02, "chance that a gene mutates", least=0, most=1, symbol="p_m"
    )
    mutation: Mutation = parameter(
        Mutation.uniform,
        "a new value in the box, or a kind of step",
        stated_if=lambda p: p.mutation_rate,
    )
    mutation_sd: float = parameter(
        0.1,
        "Gaussian step, as a share of the box's width",
        unit="box widths",
        above=0,
        symbol="σ_m",
        stated_if=lambda p: p.mutation_rate and p.mutation == "gaussian",
    )
    elite: float = parameter(
        0.1, "best share of the parents that may stay", least=0, most=1, stated_if=lambda p: p.elite
    )
    local_search: int = parameter(0, LOCAL_SEARCH_HELP, least=0, stated_if=lambda p: p.local_search)
    crossover: Crossover = parameter(
        Crossover.one_point,
        "sbx is simulated binary crossover",
        added=True,
        stated_if=lambda p: p.crossover_rate,
    )
    crossover_rate: float = parameter(
        1.0, "chance that a pair is crossed, not copied", least=0, most=1, added=True, symbol="p_c"
    )
    crossover_eta: float = parameter(
        20.0,
        "η of sbx: the larger, the nearer to the parents",
        least=0,
        added=True,
        symbol="η_c",
        stated_if=lambda p: p.crossover_rate and p.crossover == "sbx",
    )
    mutation_eta: float = parameter(
        20.0,
        "η of polynomial mutation: the larger, the smaller its steps",
        least=0,
        added=True,
        symbol="η_m",
        stated_if=lambda p: p.mutation_rate and p.mutation == "polynomial",
    )

    @staticmethod
    def standard() -> dict[str, Any]:
        """Return the defaults for `preset: standard`: the usual ones in the literature.

        A pressure of 2 selects as binary tournaments do, and `elite: 1` lets every parent compete
        with the children for survival.
        """
        return {
            "population": 100,
            "pressure": 2,
            "elite": 1,
            "crossover": "sbx",
            "crossover_rate": 0.9,
            "mutation": "polynomial",
            "mutation_rate": ONE_GENE_PER_CHILD,
        }


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    """Evolve the population until a stop rule ends the run.

    In each generation, the n best of the children and the elite parents survive.
    """
    n, s = p.population, p.pressure
    elites = round(p.elite * n)
    # The extra row holds the unused second child of the last pair, if n is odd.
    x, f = population(problem, n + elites + 1)
    y, f_y = population(problem, n + elites + 1)
    space, counts, pool = integers(problem, 4 * n), integers(problem, n), integers(problem, n + 1)
    chance = vector(problem, n)
    for rank in range(n):
        chance[rank] = (2 - s) / n + 2 * (n - 1 - rank) * (s - 1) / (n * (n - 1))

    initialise_population(problem, rng, x[:n], f[:n], p.local_search)
    ranked = argsort(f[:n], space)
    while next_iteration(problem):
        universal_sampling(rng, chance, counts)
        fill_pool(rng, ranked, counts, pool)
        cross_pairs(problem, rng, p, x, pool, y)
        mutate(problem, rng, p, y[:n])
        evaluate(problem, y[:n], f_y[:n])

        for e in range(elites):
            copy(x[ranked[e]], y[n + e])
            f_y[n + e] = f[ranked[e]]
        x, f, y, f_y = y, f_y, x, f
        ranked = argsort(f[: n + elites], space)[:n]


@compiled
def fill_pool(rng: Random, ranked: Integers, counts: Integers, pool: Integers) -> None:
    """Fill `pool` with the chosen parents in random order, trying not to pair one with itself.

    Member `ranked[k]` occurs `counts[k]` times. The first parent is repeated at the end, as a
    partner for the last one if their number is odd.
    """
    n, filled = len(ranked), 0
    for rank in range(n):
        # Linear ranking picks no member more than twice. To avoid a branch, each member is written
        # twice, and later members overwrite the copies beyond its count.
        pool[filled] = pool[min(filled + 1, n)] = ranked[rank]
        filled += counts[rank]
    for i in range(n - 1):
        k = i + random_index(rng, n - i)
        if i % 2 and pool[k] == pool[i - 1]:
            k = i + random_index_except(rng, n - i, k - i)
        pool[i], pool[k] = pool[k], pool[i]
    pool[n] = pool[0]


@compiled
def cross_pairs(
    problem: Problem, rng: Random, p: Parameters, x: Matrix, pool: Integers, y: Matrix
) -> None:
    """Write into y two children for each consecutive pair in `pool`, which lists rows of x."""
    # The default settings get a loop of their own, which is 10% faster.
    if p.crossover == Crossover.one_point and p.crossover_rate == 1:
        for i in range(0, p.population, 2):
            one_point(problem, rng, x[pool[i]], x[pool[i + 1]], y[i], y[i + 1])
        return
    for i in range(0, p.population, 2):
        p1, p2, c1, c2 = x[pool[i]], x[pool[i + 1]], y[i], y[i + 1]
        if p.crossover_rate < 1 and uniform(rng) >= p.crossover_rate:
            copy(p1, c1)
            copy(p2, c2)
        elif p.crossover == Crossover.sbx:
            sbx(problem, rng, p.crossover_eta, p1, p2, c1, c2)
        else:
            one_point(problem, rng, p1, p2, c1, c2)


@disjoint
def one_point(
    problem: Problem, rng: Random, p1: Vector, p2: Vector, c1: Vector, c2: Vector
) -> None:
    """Write into c1 and c2 the one-point crossover of p1 and p2, blending the gene at the cut."""
    cut, beta = random_index(rng, len(p1)), uniform(rng)
    for j in range(len(p1)):
        a, b = p1[j], p2[j]
        c1[j], c2[j] = (a, b) if j < cut else (b, a)
    blend = beta * (p1[cut] - p2[cut])
    c1[cut] = clip(p1[cut] - blend, problem.lower[cut], problem.upper[cut])
    c2[cut] = clip(p2[cut] + blend, problem.lower[cut], problem.upper[cut])


@compiled
def root(x: float, degree: float) -> float:
    """Return x to the power 1/degree, or 0 if x is not positive."""
    return exp(log(x) / degree) if x > 0 else 0.0


@disjoint
def sbx(
    problem: Problem, rng: Random, eta: float, p1: Vector, p2: Vector, c1: Vector, c2: Vector
) -> None:
    """Write into c1 and c2 the simulated binary crossover of p1 and p2.

    Each gene is crossed with probability 1/2, and a crossed gene is swapped between the children
    with probability 1/2.
    """
    d = len(p1)
    r = uniforms(rng, 3 * d)
    crosses, u, swaps = r[:d], r[d : 2 * d], r[2 * d :]
    for j in range(d):
        a, b, lower, upper = p1[j], p2[j], problem.lower[j], problem.upper[j]
        beta = root(2 * u[j] if u[j] <= 0.5 else 0.5 / (1 - u[j]), eta + 1)
        middle, spread = (a + b) / 2, (-beta if swaps[j] < 0.5 else beta) * (a - b) / 2
        c1[j] = clip(middle + spread, lower, upper) if crosses[j] < 0.5 else a
        c2[j] = clip(middle - spread, lower, upper) if crosses[j] < 0.5 else b


@compiled
def polynomial_step(problem: Problem, rng: Random, j: int, value: float, eta: float) -> float:
    """Return the value of gene j after polynomial mutation, clipped to the bounds."""
    u = uniform(rng)
    delta = root(2 * u, eta + 1) - 1 if u < 0.5 else 1 - root(2 * (1 - u), eta + 1)
    step = delta * (problem.box_upper[j] - problem.box_lower[j])
    return clip(value + step, problem.lower[j], problem.upper[j])


@compiled
def mutate(problem: Problem, rng: Random, p: Parameters, x: Matrix) -> None:
    """Mutate each gene of the points x in place, with probability `p.mutation_rate`."""
    gene = failures_before_success(rng, p.mutation_rate)
    while gene < x.size:
        i, j = divmod(gene, problem.dimensions)
        if p.mutation == Mutation.gaussian:
            x[i, j] = gaussian_step(problem, rng, j, x[i, j], p.mutation_sd)
        elif p.mutation == Mutation.polynomial:
            x[i, j] = polynomial_step(problem, rng, j, x[i, j], p.mutation_eta)
        else:
            x[i, j] = draw_coordinate(problem, rng, j)
        gene += 1 + failures_before_success(rng, p.mutation_rate)
