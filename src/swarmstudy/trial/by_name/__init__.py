"""Call a user's algorithm that was not written for swarmstudy's `f(problem, rng)` interface.

Its arguments and variables, such as `fobj`, `lb` and `dim`, get their values by name.
"""
