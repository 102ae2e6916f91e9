"""Add Numba support for a few NumPy calls that most optimisers make, and that Numba lacks.

They are a Generator's `uniform` and `normal` with array arguments, its `choice`, and `np.mean` with
an axis. The Generator's methods draw the same random numbers as in NumPy, so that `numba.njit` does
not change an algorithm's results. `_uniform`, `_normal`, `_choice` and `_mean` are Numba overloads:
each is called with the arguments' Numba types, and returns the implementation for them, or None if
it does not apply. The parameter `inst` is the Generator.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload, overload_method, register_jitable
from numba.np.random import generator_methods

from swarmstudy.native.hooks import require

# To sample without replacement from n items (the population), NumPy uses Floyd's method. But if n
# is over 10,000 and the sample is larger than n / 50, it takes the end of a partial shuffle.
LARGE_POPULATION, LARGE_SAMPLE_DIVISOR = 10_000, 50


def _is_none(numba_type: Any) -> bool:
    """Return whether this Numba type stands for an argument that is None or omitted."""
    return numba_type is None or isinstance(numba_type, types.NoneType | types.Omitted)


def _has_array(*numba_types: Any) -> bool:
    """Return whether any of these Numba types is an array."""
    return any(isinstance(numba_type, types.Array) for numba_type in numba_types)


def _uniform(inst: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
    """Return an implementation of `Generator.uniform` if `low` or `high` is an array."""

    def with_broadcast_shape(inst: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        width = high - low
        return low + width * inst.random(width.shape)

    def with_given_size(inst: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        return low + (high - low) * inst.random(size)

    if not _has_array(low, high):
        return None
    return with_broadcast_shape if _is_none(size) else with_given_size


def _normal(inst: Any, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
    """Return an implementation of `Generator.normal` if `loc` or `scale` is an array."""

    def with_broadcast_shape(inst: Any, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        return loc + scale * inst.standard_normal((loc + scale).shape)

    def with_given_size(inst: Any, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        return loc + scale * inst.standard_normal(size)

    if not _has_array(loc, scale):
        return None
    return with_broadcast_shape if _is_none(size) else with_given_size


def _draw_indices(rng: Any, n: int, size: int, replace: bool, p: Any) -> Any:
    """Return `size` random indices below `n`, drawn exactly as by `Generator.choice`.

    `p` has their probabilities, or is None for equal ones. Unlike NumPy, accept `p` only with
    replacement.
    """
    if p is not None:
        if not replace or len(p) != n or not abs(p.sum() - 1) < 1e-8 or p.min() < 0:
            raise ValueError("a compiled choice takes p only with replacement, and summing to 1")
        cumulative = np.cumsum(p)
        return np.searchsorted(cumulative / cumulative[-1], rng.random(size), side="right")
    if replace:
        return rng.integers(0, n, size)
    if size > n:
        raise ValueError("cannot take a larger sample than the population when replace is False")
    if n > LARGE_POPULATION and size > n // LARGE_SAMPLE_DIVISOR:
        chosen, shuffle_from = np.arange(n), max(n - size, 1)
    else:  # Floyd's method
        chosen, shuffle_from = np.empty(size, np.int64), 1
        for k in range(size):
            drawn = rng.integers(0, n - size + k + 1)
            chosen[k] = n - size + k if drawn in chosen[:k] else drawn
    for i in range(len(chosen) - 1, shuffle_from - 1, -1):  # a Fisher-Yates shuffle, from the end
        j = rng.integers(0, i + 1)
        chosen[i], chosen[j] = chosen[j], chosen[i]
    return chosen[len(chosen) - size :]


def _choice(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
    """Return an implementation of `Generator.choice`, where `a` is a count, list or array."""
    is_count, is_single = isinstance(a, types.Integer), _is_none(size)

    def choose(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
        n = a if is_count else len(a)
        drawn = _draw_indices(rng, n, 1 if is_single else size, replace, p)
        selection = drawn[0] if is_single else drawn
        return selection if is_count else np.asarray(a)[selection]

    return choose


def _mean(a: Any, axis: Any) -> Any:
    """Return an implementation of `np.mean` along an axis."""
    return (lambda a, axis: a.sum(axis=axis) / a.shape[axis]) if _has_array(a) else None


def register_overloads() -> None:
    """Register this module's overloads with Numba."""
    uniform, normal = "NumPyRandomGeneratorType_uniform", "NumPyRandomGeneratorType_normal"
    require("numba", generator_methods, uniform, normal)
    register_jitable(_draw_indices)
    # Numba looks up a method's overloads on the function that first declared it, so add them there.
    overload(getattr(generator_methods, uniform))(_uniform)
    overload(getattr(generator_methods, normal))(_normal)
    overload_method(types.NumPyRandomGeneratorType, "choice")(_choice)
    overload(np.mean, strict=False)(_mean)
