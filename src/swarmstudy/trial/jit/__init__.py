"""Compile, cache and run the user's algorithms and functions that use `numba.njit`.

Of these modules, only `numba_cache` can be imported without importing Numba.
"""
