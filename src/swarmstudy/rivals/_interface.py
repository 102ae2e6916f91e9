"""The interface between swarmstudy and an adapter, the module that wraps another library.

An adapter defines what `Adapter` lists, and is given a `LibraryTask` to solve. Two helpers for
adapters are here too.
"""

import inspect
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from swarmstudy.native.language import Vector

Search = Callable[[], object]  # runs a prepared search; its result is ignored


@dataclass(frozen=True)
class LibraryInfo:
    """The facts about a library that its adapter declares."""

    module: str  # the name to import
    distribution: str  # the name to install; a new version of it makes stored trials out of date
    # The name of the parameter that sets the number of iterations, in algorithms that have one.
    schedule_parameter: str | None = None
    # Whether the library can start in a smaller range than the bounds, and can work without bounds.
    supports_start_range: bool = False
    # For a library that only warns of a bad parameter: a regular expression that matches the
    # warning on standard error.
    warning_pattern: str | None = None
    # The names of the local searches that never stop after converging, so that swarmstudy must end
    # them. An unlisted algorithm is left running after it converges, as in its authors' code.
    endless_searches: tuple[str, ...] = ()
    # Returns an algorithm's descriptive name, for a library whose own names say too little.
    full_name: Callable[[str], str] | None = None
    # Given an algorithm's name, returns what the report's parameter table shows in place of
    # misleading defaults, by parameter. A value of None omits that parameter from the table.
    reported_defaults: Callable[[str], dict[str, Any]] = lambda _: {}
    units: tuple[tuple[str, str], ...] = ()  # (parameter, the text printed after its value)


@dataclass(frozen=True)
class LibraryTask:
    """A minimisation problem for a library.

    Coordinates whose bounds are equal have been removed, and `evaluate` returns only finite values.
    """

    # Returns the value of a point, or of each row of a matrix. Raises when the trial is over.
    evaluate: Callable[[Any], Any]
    # Begins an iteration. If it is never called, each call of `evaluate` counts as one.
    next_iteration: Callable[[], object]
    lower: Vector
    upper: Vector
    start_lower: Vector  # the range from which to draw the first points
    start_upper: Vector
    budget: int  # in evaluations
    seed: int  # below 2**31

    @property
    def bounds(self) -> list[tuple[float, float]]:
        """Return a (lower, upper) pair for each coordinate."""
        return list(zip(self.lower.tolist(), self.upper.tolist(), strict=True))


class Adapter(Protocol):
    """What an adapter module defines.

    It imports its library only inside these functions, so it can be loaded without the library.
    `name` is one of the algorithm names that `names` returns.
    """

    LIBRARY: LibraryInfo

    def names(self) -> list[str]:
        """Return the names of the library's algorithms."""

    def defaults(self, name: str) -> dict[str, Any]:
        """Return the parameters that a study may set, with their defaults (None if unknown)."""

    def real_parameters(self, name: str) -> Container[str]:
        """Return the parameters that accept fractions even if their default is not a float."""

    def prepare(self, name: str, task: LibraryTask, parameters: dict[str, Any]) -> Search:
        """Do the imports and set-up, which are not timed, and return the search to call."""


def plain_defaults(function: Callable[..., Any], excluded: Container[str] = ()) -> dict[str, Any]:
    """Return the function's default arguments that a study file could express, by name.

    Arguments named in `excluded` are left out.
    """
    return {
        name: argument.default
        for name, argument in inspect.signature(function).parameters.items()
        if name not in excluded
        and isinstance(argument.default, int | float | str | tuple | list | None)
    }


@contextmanager
def no_unseeded_generators(seed: int) -> Iterator[None]:
    """Make `np.random.default_rng()` without a seed reproducible within the block.

    Some libraries create such generators internally, and their own seed does not affect them.
    """
    original, seeds = np.random.default_rng, np.random.SeedSequence(seed)
    np.random.default_rng = lambda seed=None: original(seeds.spawn(1)[0] if seed is None else seed)
    try:
        yield
    finally:
        np.random.default_rng = original
