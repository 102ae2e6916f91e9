"""The gravitational search algorithm (Rashedi, Nezamabadi-pour and Saryazdi 2009).

The K best agents attract all others. By default, K falls linearly from the population size to 1.
With a fixed K, an iteration's cost grows only linearly with the population. A coordinate that
leaves the bounds is redrawn uniformly. An agent without a finite value has no mass.

In Rashedi's code K ends at 2% of the population, which is 1 only for the usual 50 or so agents.
"""

import math
from typing import Any

from swarmstudy.native.language import Integers, Matrix, Vector, compiled, disjoint
from swarmstudy.search.evaluator import evaluate, next_iteration, progress
from swarmstudy.search.maths import exp
from swarmstudy.search.memory import fill, integers, matrix, population, vector
from swarmstudy.search.operators import distance_scale, draw_coordinate, draw_start
from swarmstudy.search.parameters import BaseParameters, check_within_population, parameter
from swarmstudy.search.problem import Problem, poll_signals
from swarmstudy.search.random import BLOCK, Random, uniforms
from swarmstudy.search.sorting import argsort_smallest

EPSILON = 2.0**-52


class Parameters(BaseParameters):
    """The algorithm's settings."""

    population: int = parameter(50, "number of agents", least=2, symbol="N")
    G0: float = parameter(100.0, "gravitational constant at the start", above=0, symbol="G_0")
    alpha: float = parameter(20.0, "its decay: G = G0·exp(−alpha·t/T)", least=0, symbol="α")
    K: int | None = parameter(
        None,
        "a fixed number of attracting agents",
        least=1,
        symbol="K",
        if_none="all agents, falling to 1",
    )

    @staticmethod
    def check(p: Any) -> None:
        """Raise `ParameterError` if K is larger than the population."""
        check_within_population(p, "K")


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    """Move the agents x with velocities v, until a stop rule ends the run."""
    n, d = p.population, problem.dimensions
    x, f = population(problem, n)
    # f holds the agents' objective values, and `space` is scratch space for sorting them.
    v, mass, space = matrix(problem, n, d), vector(problem, n), integers(problem, 2 * n)
    # Accelerations `a` are computed for a group of `BLOCK` agents at a time. Both `group` and `a`
    # are stored transposed, with a row for each coordinate, so that the inner loops are long.
    group, a, pull = matrix(problem, d, BLOCK), matrix(problem, d, BLOCK), vector(problem, BLOCK)
    attractors = matrix(problem, p.K or n, d)  # the positions of the K best agents
    # If the bounds are huge, the points are scaled down so that squared distances cannot overflow.
    # ε, which is added to each distance, is scaled too, with a floor that keeps 1/ε finite.
    scale = min(1.0, distance_scale(problem))
    epsilon = max(scale * EPSILON, 1e-170)

    draw_start(problem, rng, x)
    while next_iteration(problem):
        evaluate(problem, x, f)
        compute_masses(f, mass)
        G = p.G0 * exp(-p.alpha * progress(problem))
        best = argsort_smallest(f, p.K or round(n - (n - 1) * progress(problem)), space)
        for k in range(len(best)):
            for j in range(d):
                attractors[k, j] = scale * x[best[k], j]
        for start in range(0, n, BLOCK):
            agents = x[start : start + BLOCK]
            for j in range(d):
                for i in range(len(agents)):
                    group[j, i] = scale * agents[i, j]
            compute_accelerations(
                rng, group, attractors, best, mass, epsilon, a, pull[: len(agents)]
            )
            move(problem, rng, agents, v[start : start + BLOCK], a, G)
            poll_signals(problem, len(agents) * len(best) * d)


@compiled
def compute_masses(f: Vector, mass: Vector) -> None:
    """Fill `mass` with masses that sum to 1, and fall linearly from the best f to 0 at the worst.

    An agent without a finite f has no mass, and equal finite values give equal masses. If no f is
    finite, all masses are equal.
    """
    best, worst, total = math.inf, -math.inf, 0.0
    for i in range(len(f)):
        if f[i] < math.inf:
            best, worst = min(best, f[i]), max(worst, f[i])
    for i in range(len(f)):
        if f[i] < math.inf:
            # Halve the values, so that their differences cannot overflow.
            mass[i] = (f[i] / 2 - worst / 2) / (best / 2 - worst / 2) if best < worst else 1.0
        else:
            mass[i] = 0.0 if best < math.inf else 1.0
        total += mass[i]
    for i in range(len(f)):
        mass[i] /= total


@disjoint
def compute_accelerations(
    rng: Random,
    group: Matrix,
    attractors: Matrix,
    best: Integers,
    mass: Vector,
    epsilon: float,
    a: Matrix,
    pull: Vector,
) -> None:
    """Fill `a` with the group's accelerations towards the attractors, before the factor G.

    a[j, i] = Σₖ U·Mₖ·(xₖⱼ − xᵢⱼ)/(Rᵢₖ + ε), where Mₖ is the mass of attractor k, R is the distance,
    and U is a fresh uniform number for each term. `group` (the agents' positions) and `a` have a
    row for each coordinate j, and a column for each agent i. `best` holds the attractors' indices
    into `mass`. `pull` is scratch space, and its length gives the number of agents.
    """
    n, d = len(pull), len(group)
    for j in range(d):
        fill(a[j], 0.0)
    for k in range(len(best)):
        fill(pull, 0.0)
        for j in range(d):
            x_kj = attractors[k, j]
            for i in range(n):
                pull[i] += (x_kj - group[j, i]) ** 2
        M = mass[best[k]]
        for i in range(n):
            pull[i] = M / (math.sqrt(pull[i]) + epsilon)
        for j in range(d):
            x_kj, U = attractors[k, j], uniforms(rng, n)
            for i in range(n):
                a[j, i] += U[i] * pull[i] * (x_kj - group[j, i])


@compiled
def move(problem: Problem, rng: Random, x: Matrix, v: Matrix, a: Matrix, G: float) -> None:
    """Update the velocities v and positions x, and redraw any coordinate that leaves the bounds.

    The new velocity is U·v + G·a, where U is a uniform number. `a` has a column for each agent.
    """
    n, d = x.shape
    for j in range(d):
        U = uniforms(rng, n)
        for i in range(n):
            v[i, j] = U[i] * v[i, j] + G * a[j, i]
            x[i, j] += v[i, j]
        for i in range(n):
            if not problem.lower[j] <= x[i, j] <= problem.upper[j]:
                x[i, j] = draw_coordinate(problem, rng, j)
