"""A simple (μ,λ) evolution strategy, as in Oliveira (2020).

Each generation draws λ points from N(m, C), and clips them to the bounds. The μ best are the
parents. The next C is their covariance about the old mean m, and the next m is their mean. The run
ends if C collapses to zero or overflows.
"""

import math
from typing import Any

from swarmstudy.native.language import Matrix, Vector, compiled
from swarmstudy.search.evaluator import evaluate, next_iteration
from swarmstudy.search.maths import clip
from swarmstudy.search.memory import copy, integers, matrix, population, vector
from swarmstudy.search.operators import DEFAULT_SIGMA_HELP, SIGMA_HELP, draw_point, start_sd
from swarmstudy.search.parameters import (
    BaseParameters,
    DerivedDefault,
    check_within_population,
    parameter,
)
from swarmstudy.search.problem import Problem, poll_signals
from swarmstudy.search.random import Random, normal, normals
from swarmstudy.search.sorting import argsort_smallest


class Parameters(BaseParameters):
    """The algorithm's settings."""

    population: int = parameter(24, "λ, the points per generation", least=2, symbol="λ")
    parents: int = parameter(
        DerivedDefault("population / 2", lambda p, _: p.population // 2),
        "μ, the best of them",
        least=1,
        symbol="μ",
    )
    sigma: float | None = parameter(
        None, SIGMA_HELP, above=0, symbol="σ_0", if_none=DEFAULT_SIGMA_HELP
    )

    @staticmethod
    def check(p: Any) -> None:
        """Raise `ParameterError` if there are more parents than points."""
        check_within_population(p, "parents")


@compiled
def search(problem: Problem, rng: Random, p: Parameters) -> None:
    """Sample, select and update m and C, until a stop rule applies or C is zero or not finite."""
    d, mu = problem.dimensions, p.parents
    x, f = population(problem, p.population)  # the points and their values
    m, sort_buffer = vector(problem, d), integers(problem, 2 * p.population)
    # C = AᵀA, with a row of A for each parent. Sampling from A works at any rank of C.
    A = matrix(problem, mu, d)

    # The first generation has a uniformly random mean and a diagonal C.
    draw_point(rng, problem.start_lower, problem.start_upper, m)
    for i in range(p.population):
        z = normals(rng, d)
        for j in range(d):
            x[i, j] = m[j] + start_sd(problem, p.sigma, j) * z[j]
    while next_iteration(problem):
        for i in range(p.population):
            for j in range(d):
                x[i, j] = clip(x[i, j], problem.lower[j], problem.upper[j])
        evaluate(problem, x, f)

        best, spread = argsort_smallest(f, mu, sort_buffer), 0.0
        for j in range(d):
            shift = 0.0
            for k in range(mu):
                shift += x[best[k], j] - m[j]
                A[k, j] = (x[best[k], j] - m[j]) / math.sqrt(mu)
                spread += abs(A[k, j])
            m[j] += shift / mu
        if not 0 < spread < math.inf:
            return
        for i in range(p.population):
            sample(rng, m, A, x[i])
            poll_signals(problem, A.size)  # so that Ctrl-C works; A.size measures the work done


@compiled
def sample(rng: Random, m: Vector, A: Matrix, x: Vector) -> None:
    """Fill x with a random point from N(m, AᵀA)."""
    copy(m, x)
    for k in range(len(A)):
        z = normal(rng)
        for j in range(len(x)):
            x[j] += z * A[k, j]
