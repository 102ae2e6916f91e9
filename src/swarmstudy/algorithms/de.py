"""Differential evolution, DE/rand/1/bin (Storn and Price 1997).

Replacement follows the whole generation, and the child wins ties. Children are clipped to the
bounds. F and CR default to the values of Matamalas (2012).
"""

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.maths import clip
from swarmstudy.search.memory import integers, population
from swarmstudy.search.operators import LOCAL_SEARCH, draw_point, first_population, keep_no_worse
from swarmstudy.search.parameters import Declared, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, below, other_than, uniforms
from swarmstudy.search.sorting import argsort


class Parameters(Declared):
    population: int = parameter(50, "number of vectors", least=4)
    F: float = parameter(0.4717, "weight of the difference vector", least=0, most=2)
    CR: float = parameter(0.8803, "chance that a gene comes from the mutant", least=0, most=1)
    forced_gene: bool = parameter(True, "one random gene always comes from the mutant")
    immigrants: float = parameter(0.0, "worst share that is redrawn at a stall", least=0, most=1)
    stall: int = parameter(100, "iterations without a new best that make a stall", least=1)
    local_search: int = parameter(0, LOCAL_SEARCH, least=0)


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    x, f = population(problem, p.population)
    u, f_u = population(problem, p.population)
    space = integers(problem, 2 * p.population)
    first_population(problem, rng, x, f, p.local_search)
    stalled = 0
    while next_iteration(problem):
        best = problem.best_value
        for i in range(p.population):
            make_child(problem, rng, p, x, i, u[i])
        evaluate(problem, u, f_u)
        keep_no_worse(x, f, u, f_u)

        stalled = 0 if problem.best_value < best else stalled + 1
        if p.immigrants and stalled >= p.stall:
            worst = argsort(f, space)[p.population - round(p.immigrants * p.population) :]
            immigrate(problem, rng, x, f, worst)
            stalled = 0


@disjoint
def make_child(problem: Problem, rng: Random, p: Parameters, x: Matrix, i: int, u: Vector) -> None:
    a, b, c = three_others(rng, len(x), i)
    base, plus, minus, parent = x[a], x[b], x[c], x[i]
    F, CR = p.F, p.CR
    forced = below(rng, len(u)) if p.forced_gene else -1
    r = uniforms(rng, len(u))
    for j in range(len(u)):
        mutant = clip(base[j] + F * (plus[j] - minus[j]), problem.lower[j], problem.upper[j])
        kept = parent[j]
        u[j] = mutant if (r[j] < CR) | (j == forced) else kept


@compiled
def three_others(rng: Random, n: int, i: int) -> tuple[int, int, int]:
    while True:
        a, b, c = other_than(rng, n, i), other_than(rng, n, i), other_than(rng, n, i)
        if (a != b) & (a != c) & (b != c):
            return a, b, c


@compiled
def immigrate(problem: Problem, rng: Random, x: Matrix, f: Vector, places: Integers) -> None:
    for i in places:
        draw_point(rng, problem.box_lower, problem.box_upper, x[i])
        evaluate(problem, x[i : i + 1], f[i : i + 1])
