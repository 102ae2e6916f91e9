"""Differential evolution, DE/rand/1/bin (Storn and Price 1997).

A child that ties with its parent replaces it. F and CR default to the values that M. E. H. Pedersen
tuned for a population of 75. Matamalas (2012) used them with a population of 50, the default here.
"""

from enum import IntEnum
from typing import Any

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.maths import clip
from swarmstudy.search.memory import integers, population
from swarmstudy.search.operators import (
    LOCAL_SEARCH_HELP,
    Updates,
    draw_point,
    initialise_population,
    repair_by_midpoint,
    replace_if_no_worse,
)
from swarmstudy.search.parameters import BaseParameters, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, random_index, random_index_except, uniforms
from swarmstudy.search.sorting import argsort


class Repair(IntEnum):
    """How a coordinate that leaves the bounds is brought back."""

    clip = 0
    midpoint = 1


class Parameters(BaseParameters):
    """The algorithm's settings. Reports leave out a setting whose `stated_if` returns false.

    `added` marks a setting that earlier releases lacked. Its default keeps their behaviour. A gene
    is one coordinate of a vector.
    """

    population: int = parameter(50, "number of vectors", least=4, symbol="N")
    F: float = parameter(0.4717, "weight of the difference vector", least=0, most=2, symbol="F")
    CR: float = parameter(
        0.8803, "chance that a gene comes from the mutant", least=0, most=1, symbol="CR"
    )
    forced_gene: bool = parameter(
        True, "one random gene always comes from the mutant", stated_if=lambda p: not p.forced_gene
    )
    immigrants: float = parameter(
        0.0,
        "worst share that is redrawn at a stall",
        least=0,
        most=1,
        stated_if=lambda p: p.immigrants,
    )
    stall: int = parameter(
        100,
        "iterations without a new best that make a stall",
        least=1,
        stated_if=lambda p: p.immigrants,
    )
    local_search: int = parameter(0, LOCAL_SEARCH_HELP, least=0, stated_if=lambda p: p.local_search)
    repair: Repair = parameter(
        Repair.clip,
        "a gene out of bounds goes to the bound, or halfway from its parent",
        added=True,
    )
    updates: Updates = parameter(
        Updates.together,
        "children replace parents after the generation, or at once",
        added=True,
        stated_if=lambda p: p.updates != "together",
    )

    @staticmethod
    def standard() -> dict[str, Any]:
        """Return the defaults for `preset: standard`: the usual ones in the literature."""
        return {"population": 100, "F": 0.5, "CR": 0.9}


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    """Evolve the population x, with values f, until a stop rule ends the run."""
    x, f = population(problem, p.population)
    u, f_u = population(problem, p.population)  # the children and their values
    space = integers(problem, 2 * p.population)  # scratch space for `argsort`
    initialise_population(problem, rng, x, f, p.local_search)
    batch_size = p.population if p.updates == Updates.together else 1
    stalled = 0  # iterations since the last new best or immigration
    while next_iteration(problem):
        best = problem.best_value
        for first in range(0, p.population, batch_size):
            end = first + batch_size
            for i in range(first, end):
                make_child(problem, rng, p, x, i, u[i])
            evaluate(problem, u[first:end], f_u[first:end])
            replace_if_no_worse(x[first:end], f[first:end], u[first:end], f_u[first:end])

        stalled = 0 if problem.best_value < best else stalled + 1
        if p.immigrants and stalled >= p.stall:
            worst = argsort(f, space)[p.population - round(p.immigrants * p.population) :]
            immigrate(problem, rng, x, f, worst)
            stalled = 0


@disjoint  # compiled, with the promise that u overlaps no other argument
def make_child(problem: Problem, rng: Random, p: Parameters, x: Matrix, i: int, u: Vector) -> None:
    """Write into u the child of member i: a binomial crossover of x[i] with a rand/1 mutant."""
    a, b, c = three_others(rng, len(x), i)
    base, plus, minus, parent = x[a], x[b], x[c], x[i]
    F, CR, clips = p.F, p.CR, p.repair == Repair.clip
    forced = random_index(rng, len(u)) if p.forced_gene else -1  # -1 matches no coordinate
    r = uniforms(rng, len(u))
    for j in range(len(u)):
        v, inherited = base[j] + F * (plus[j] - minus[j]), parent[j]
        lower, upper = problem.lower[j], problem.upper[j]
        mutant = clip(v, lower, upper) if clips else repair_by_midpoint(v, inherited, lower, upper)
        u[j] = mutant if (r[j] < CR) | (j == forced) else inherited


@compiled
def three_others(rng: Random, n: int, i: int) -> tuple[int, int, int]:
    """Return three different random indices below n, none of which is i."""
    while True:
        a, b, c = (
            random_index_except(rng, n, i),
            random_index_except(rng, n, i),
            random_index_except(rng, n, i),
        )
        if (a != b) & (a != c) & (b != c):
            return a, b, c


@compiled
def immigrate(problem: Problem, rng: Random, x: Matrix, f: Vector, indices: Integers) -> None:
    """Replace the members at these indices by uniform random points, and evaluate them."""
    # The box is the bounds, with any infinite bound replaced by that of the start range.
    for i in indices:
        draw_point(rng, problem.box_lower, problem.box_upper, x[i])
        evaluate(problem, x[i : i + 1], f[i : i + 1])
