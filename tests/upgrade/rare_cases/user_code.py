import math
import random

import numba
import numpy as np


def with_global_generators(problem, rng):
    while True:
        shares = np.array([random.random(), np.random.random()])
        problem(problem.lower + shares * (problem.upper - problem.lower))


@numba.njit
def with_compiled_draws(problem, rng):
    steps, chances = np.array([0.1, 0.3, 0.7]), np.array([0.5, 0.3, 0.2])
    while True:
        points = rng.normal(rng.uniform(problem.lower, problem.upper), problem.upper / 9, (2, 2))
        points[0] *= rng.choice(steps) * rng.choice(steps, p=chances) * random.random()
        points[1] *= rng.choice(20_000, 500, replace=False).sum() / 1e7 * rng.choice(9, 3).sum() / 9
        problem(points)


def high_bowl(x):
    return 1000 + x[0] * x[0] + x[1] * x[1]


def island(x):
    return x[0] + x[1] if abs(x[0] - 1) + abs(x[1]) < 0.8 else math.nan


def slope_by_rows(x):
    return x[:, 0] + 2 * x[:, 1]


def fence_by_rows(x):
    return np.column_stack([-x[:, 0] - x[:, 1], x[:, 0] - 2])
