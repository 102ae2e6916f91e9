"""Seed the global random generators of Python, NumPy and Numba, which users' code may draw from."""

import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from swarmstudy.trial.jit import numba_cache


def _seed_from_compiled_code(number: int) -> None:
    """Seed Numba's two generators. This works only once compiled, by `numba_seeder`."""
    np.random.seed(number)
    random.seed(number)


@cache
def numba_seeder() -> Callable[[int], None]:
    """Return a compiled function that seeds Numba's versions of `random` and `numpy.random`.

    Numba has separate generators, which can be seeded only from compiled code.
    """
    import numba

    return numba_cache.compiled(numba.njit(_seed_from_compiled_code), (numba.int64,))


def _draw_from_compiled_code() -> tuple[float, float]:
    return random.random(), np.random.random()


@cache
def _numba_drawer() -> Callable[[], tuple[float, float]]:
    """Return a compiled function that draws one number from each of Numba's two generators."""
    import numba

    return numba_cache.compiled(numba.njit(_draw_from_compiled_code), ())


def next_draws() -> dict[str, float]:
    """Draw one number from each global generator, and return the numbers by generator name.

    Numba's generators are included only if Numba is imported already.
    """
    draws = {"random": random.random(), "numpy.random": np.random.random()}
    if "numba" in sys.modules:
        draws |= zip(("Numba's random", "Numba's numpy.random"), _numba_drawer()(), strict=True)
    return draws


def seed_generator(name: str, number: int) -> None:
    """Seed one generator, by its name in `next_draws`. Numba's two are seeded together."""
    seeders: dict[str, Any] = {"random": random.seed, "numpy.random": np.random.seed}
    (seeders.get(name) or numba_seeder())(number)


@contextmanager
def seeded_globals(seed: int | None) -> Iterator[None]:
    """Seed the global generators in a `with` block, and restore Python's and NumPy's afterwards.

    `seed` is a trial's seed, or None for importing the user's code. Numba's generators are seeded
    only for a trial, and only if Numba is imported already.
    """
    python_state, numpy_state = random.getstate(), np.random.get_state()
    # Use separate streams, so that an import does not draw the same numbers as a trial with seed 0.
    entropy, stream = (0, 0) if seed is None else (seed, 1)
    sequence = np.random.SeedSequence(entropy, spawn_key=(stream,))
    python_seed, numpy_seed, numba_seed = sequence.generate_state(3).tolist()
    random.seed(python_seed)
    np.random.seed(numpy_seed)
    if seed is not None and "numba" in sys.modules:
        numba_seeder()(numba_seed)
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
