import numba
from prices import Metal, Timber


@numba.njit
def steel(x):
    return Metal.STEEL.value + x[0] * x[0]


@numba.njit
def wood(x):
    return Timber.WOOD.value + x[0] * x[0]


@numba.njit
def by_steel(problem, rng):
    problem(Metal.STEEL.value * rng.random(2))


@numba.njit
def by_wood(problem, rng):
    problem(Timber.WOOD.value * rng.random(2))
