"""Make the global generators, which users' code may reach for, repeatable."""

import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from swarmstudy.trial.jit import numba_cache


def _seed_from_compiled_code(number: int) -> None:
    np.random.seed(number)
    random.seed(number)


@cache
def numba_seeder() -> Callable[[int], None]:
    """Code compiled by Numba has generators of its own, which only such code can seed."""
    import numba

    return numba_cache.compiled(numba.njit(_seed_from_compiled_code), (numba.int64,))


def _draw_from_compiled_code() -> tuple[float, float]:
    return random.random(), np.random.random()


@cache
def _numba_drawer() -> Callable[[], tuple[float, float]]:
    import numba

    return numba_cache.compiled(numba.njit(_draw_from_compiled_code), ())


def next_draws() -> dict[str, float]:
    """A number from each global generator, by its name."""
    draws = {"random": random.random(), "numpy.random": np.random.random()}
    if "numba" in sys.modules:
        draws |= zip(("Numba's random", "Numba's numpy.random"), _numba_drawer()(), strict=True)
    return draws


def seed_one(name: str, number: int) -> None:
    """`name` is one of those of `next_draws`. Numba's two are seeded together."""
    seeders: dict[str, Any] = {"random": random.seed, "numpy.random": np.random.seed}
    (seeders.get(name) or numba_seeder())(number)


@contextmanager
def seeded_globals(seed: int | None) -> Iterator[None]:
    """For a trial, or (None) for importing a plug-in. They are put back afterwards."""
    saved = random.getstate(), np.random.get_state()
    entropy, stream = (0, 0) if seed is None else (seed, 1)  # so an import is unlike seed 0
    sequence = np.random.SeedSequence(entropy, spawn_key=(stream,))
    for_python, for_numpy, for_numba = sequence.generate_state(3).tolist()
    random.seed(for_python)
    np.random.seed(for_numpy)
    if seed is not None and "numba" in sys.modules:
        numba_seeder()(for_numba)
    try:
        yield
    finally:
        random.setstate(saved[0])
        np.random.set_state(saved[1])
