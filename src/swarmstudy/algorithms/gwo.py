"""The grey wolf optimiser (Mirjalili, Mirjalili and Lewis 2014).

Three of the best points so far are the leaders. Each wolf moves to the mean of three points, one
drawn around each leader. Every move is clipped to the bounds and accepted. As in the authors' code,
a leader that is beaten is dropped, and does not become the next-ranked leader. In their code the
leaders start at the origin, but here they start at the first three wolves.
"""

import math

from swarmstudy.native.language import Matrix, Vector, compiled, disjoint
from swarmstudy.search.evaluator import evaluate, next_iteration, progress
from swarmstudy.search.maths import clip
from swarmstudy.search.memory import copy, fill, population, vector
from swarmstudy.search.operators import draw_start
from swarmstudy.search.parameters import BaseParameters, parameter
from swarmstudy.search.problem import Problem
from swarmstudy.search.random import Random, uniforms

LEADERS = 3  # α, β and δ


class Parameters(BaseParameters):
    """The algorithm's settings."""

    population: int = parameter(30, "number of wolves", least=LEADERS, symbol="N")


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    """Evaluate the wolves x, update the leaders and move, until a stop rule ends the run."""
    x, f = population(problem, p.population)
    leaders, f_leaders = population(problem, LEADERS)
    total = vector(problem, problem.dimensions)
    draw_start(problem, rng, x)
    for k in range(LEADERS):
        copy(x[k], leaders[k])
    fill(f_leaders, math.inf)
    a = 2.0  # scales the moves; falls linearly to 0 as the budget is spent
    while next_iteration(problem):
        evaluate(problem, x, f)
        for i in range(p.population):
            update_leaders(leaders, f_leaders, x[i], f[i])
        for i in range(p.population):
            move(problem, rng, a, leaders, x[i], total)
        a = 2 - 2 * progress(problem)


@compiled
def update_leaders(leaders: Matrix, f_leaders: Vector, x: Vector, f: float) -> None:
    """Let the wolf x, with value f, replace the best leader that it beats.

    The leaders are ordered best first. Nothing changes if f equals a leader's value.
    """
    for k in range(LEADERS):
        if f <= f_leaders[k]:
            if f < f_leaders[k]:
                copy(x, leaders[k])
                f_leaders[k] = f
            return


@disjoint
def move(
    problem: Problem, rng: Random, a: float, leaders: Matrix, x: Vector, total: Vector
) -> None:
    """Move the wolf x in place to the mean of L − A·|C·L − x| over the leaders L.

    A is uniform in [−a, a] and C in [0, 2], both drawn for each leader and coordinate. The
    result is clipped to the bounds. `total` is scratch space.
    """
    d = len(x)
    fill(total, 0.0)
    for k in range(LEADERS):
        r = uniforms(rng, 2 * d)
        L, r1, r2 = leaders[k], r[:d], r[d:]
        for j in range(d):
            A, C = 2 * a * r1[j] - a, 2 * r2[j]
            total[j] += L[j] - A * abs(C * L[j] - x[j])
    for j in range(d):
        x[j] = clip(total[j] / LEADERS, problem.lower[j], problem.upper[j])
