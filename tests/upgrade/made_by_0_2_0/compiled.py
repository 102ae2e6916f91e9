import numba
import numpy as np


@numba.njit
def optimize(problem, rng, size=6):
    group = rng.uniform(problem.lower, problem.upper, (size, problem.dimensions))
    values = problem(group)
    while problem.next_iteration():
        for i in range(size):
            a, b = rng.choice(size, 2, replace=False)
            spread = 0.1 * (1 - problem.progress) * (problem.upper - problem.lower)
            centre = np.mean(group, axis=0) + np.random.random() * (group[a] - group[b])
            child = rng.normal(centre, spread)
            value = problem(child)
            if value < values[i]:
                group[i], values[i] = child, value


@numba.njit
def by_constraints(problem, rng):
    while problem.next_iteration():
        points = rng.uniform(problem.lower, problem.upper, (5, problem.dimensions))
        values, violations = problem.with_constraints(points)
        value, violation = problem.with_constraints(points[violations.sum(axis=1).argmin()] / 2)
        problem(points[values.argmin()] * (0.9 if violation.sum() else 0.5))


@numba.njit
def bowl(x):
    return (x[0] - 1) ** 2 + x[1] * x[1] + abs(x[2])


@numba.njit
def fence(x):
    return np.array([x[0] + x[1] - 0.5, 0.2 - x[2]])
