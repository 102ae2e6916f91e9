"""Other libraries' optimisers as contestants. pycma needs `pip install cma`."""

import numpy as np


def pycma(problem, rng, sigma=0.3):
    import cma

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


def scipy_de(problem, rng, strategy="best1bin"):
    from scipy.optimize import Bounds, differential_evolution

    # Its own stop rules are off, so that it gets the same budget as the others.
    bounds = Bounds(problem.lower, problem.upper)
    differential_evolution(problem, bounds, strategy=strategy, rng=rng, maxiter=10**9, tol=0)
