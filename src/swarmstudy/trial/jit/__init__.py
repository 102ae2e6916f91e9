"""The user's own code under `numba.njit`. Only `numba_cache` can be imported without Numba."""
