"""Your algorithm goes here. This one is a (1+1) evolution strategy with the one-fifth rule."""

import numpy as np


def optimize(problem, rng, step=0.2):
    """Minimise `problem`, drawing from the NumPy generator `rng`. `step` is from study.yaml.

    `problem` has `lower`, `upper`, `dimensions` and `budget`. Call it with a point, or with a
    matrix of points. It keeps the best one, and ends the run when a stop rule is met.
    """
    width = problem.upper - problem.lower
    x = rng.uniform(problem.lower, problem.upper)
    value = problem(x)
    while True:
        child = x + step * width * rng.standard_normal(problem.dimensions)
        child = np.clip(child, problem.lower, problem.upper)
        child_value = problem(child)
        if child_value < value:
            x, value = child, child_value
            step = min(step * 1.5, 1.0)
        else:
            step /= 1.5**0.25  # so the step holds steady when one child in five is better
