"""Teach Numba the few NumPy calls that nearly every optimiser makes, and that it lacks.

Each draws the same random numbers as NumPy, so both forms of an algorithm give one trial.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload, overload_method, register_jitable
from numba.np.random import generator_methods

from swarmstudy.native.hooks import require

# NumPy samples without replacement in another way from a large population.
LARGE_POPULATION, LARGE_SHARE = 10_000, 50


def _is_none(kind: Any) -> bool:
    return kind is None or isinstance(kind, types.NoneType | types.Omitted)


def _has_array(*kinds: Any) -> bool:
    return any(isinstance(kind, types.Array) for kind in kinds)


def _uniform(inst: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
    def of_their_shape(inst: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        width = high - low
        return low + width * inst.random(width.shape)

    def of_size(inst: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        return low + (high - low) * inst.random(size)

    return (of_their_shape if _is_none(size) else of_size) if _has_array(low, high) else None


def _normal(inst: Any, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
    def of_their_shape(inst: Any, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        return loc + scale * inst.standard_normal((loc + scale).shape)

    def of_size(inst: Any, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        return loc + scale * inst.standard_normal(size)

    return (of_their_shape if _is_none(size) else of_size) if _has_array(loc, scale) else None


def _indices(rng: Any, n: int, size: int, replace: bool, p: Any) -> Any:
    if p is not None:
        if not replace or len(p) != n or not abs(p.sum() - 1) < 1e-8 or p.min() < 0:
            raise ValueError("a compiled choice takes p only with replacement, and summing to 1")
        passed = np.cumsum(p)
        return np.searchsorted(passed / passed[-1], rng.random(size), side="right")
    if replace:
        return rng.integers(0, n, size)
    if size > n:
        raise ValueError("cannot take a larger sample than the population when replace is False")
    if n > LARGE_POPULATION and size > n // LARGE_SHARE:
        chosen, first = np.arange(n), max(n - size, 1)
    else:  # Floyd's method
        chosen, first = np.empty(size, np.int64), 1
        for k in range(size):
            drawn = rng.integers(0, n - size + k + 1)
            chosen[k] = n - size + k if drawn in chosen[:k] else drawn
    for i in range(len(chosen) - 1, first - 1, -1):
        j = rng.integers(0, i + 1)
        chosen[i], chosen[j] = chosen[j], chosen[i]
    return chosen[len(chosen) - size :]


def _choice(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
    """From a count, a list or an array; one item, or a number of them."""
    is_count, single = isinstance(a, types.Integer), _is_none(size)

    def choose(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
        n = a if is_count else len(a)
        drawn = _indices(rng, n, 1 if single else size, replace, p)
        at = drawn[0] if single else drawn
        return at if is_count else np.asarray(a)[at]

    return choose


def _mean(a: Any, axis: Any) -> Any:
    return (lambda a, axis: a.sum(axis=axis) / a.shape[axis]) if _has_array(a) else None


def teach_numba() -> None:
    uniform, normal = "NumPyRandomGeneratorType_uniform", "NumPyRandomGeneratorType_normal"
    require("numba", generator_methods, uniform, normal)
    register_jitable(_indices)
    # Numba takes a method's forms from the function that first declared it.
    overload(getattr(generator_methods, uniform))(_uniform)
    overload(getattr(generator_methods, normal))(_normal)
    overload_method(types.NumPyRandomGeneratorType, "choice")(_choice)
    overload(np.mean, strict=False)(_mean)
