"""SciPy's differential evolution as a contestant."""

from scipy.optimize import Bounds, differential_evolution


def optimize(problem, rng, strategy="best1bin"):
    # Its own stop rules are off, so that it gets the same budget as the others.
    bounds = Bounds(problem.lower, problem.upper)
    differential_evolution(problem, bounds, strategy=strategy, rng=rng, maxiter=10**9, tol=0)
