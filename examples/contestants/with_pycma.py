"""pycma as a contestant. It needs `pip install cma`."""

import cma
import numpy as np


def optimize(problem, rng, sigma=0.3):
    options = {
        "bounds": [problem.lower, problem.upper],
        "CMA_stds": problem.upper - problem.lower,
        "seed": int(rng.integers(1, 2**31)),
        "verbose": -9,
    }
    strategy = cma.CMAEvolutionStrategy(rng.uniform(problem.lower, problem.upper), sigma, options)
    while not strategy.stop():
        points = strategy.ask()
        strategy.tell(points, list(problem(np.array(points))))
