"""A (1+1) evolution strategy with the one-fifth success rule."""

import numpy as np


def optimize(problem, rng, growth=1.5):
    x = rng.uniform(problem.lower, problem.upper)
    best = problem(x)
    step = 0.3 * (problem.upper - problem.lower)
    while True:  # problem(...) ends the trial when a stop rule is met
        y = np.clip(x + step * rng.standard_normal(len(x)), problem.lower, problem.upper)
        value = problem(y)
        if value < best:
            x, best, step = y, value, step * growth
        else:
            step = step * growth**-0.25
