"""What an adapter is given, and what it must have."""

import inspect
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from swarmstudy.native.language import Vector

Search = Callable[[], object]


@dataclass(frozen=True)
class Library:
    module: str  # to import
    distribution: str  # to install; its version goes into a trial's key
    # Where an algorithm has this parameter, it is the count of iterations that its schedule spans.
    schedule: str | None = None
    takes_start: bool = False  # it can start in a part of the bounds, and do without bounds
    # For a library that only warns of a bad parameter: a pattern for that on standard error.
    complaint: str | None = None
    # Its local searches that would stay in one spot for ever, so that we have to end them.
    # Other populations are left to go on when they have converged, as their authors' would.
    never_ending: tuple[str, ...] = ()
    full_name: Callable[[str], str] | None = None  # where its own names say too little
    # For a paper's table, by algorithm: what stands for a default that would mislead there.
    # None leaves it out.
    restated: Callable[[str], dict[str, Any]] = lambda _: {}
    units: tuple[tuple[str, str], ...] = ()  # parameters, and what a paper puts after their values


@dataclass(frozen=True)
class Task:
    """A minimisation. No coordinate is fixed, and every value is finite."""

    evaluate: Callable[[Any], Any]  # a point, or a matrix of them; raises when the trial is over
    # Begins a generation. Where it is never used, each call of `evaluate` counts as an iteration.
    next_iteration: Callable[[], object]
    lower: Vector
    upper: Vector
    start_lower: Vector
    start_upper: Vector
    budget: int
    seed: int  # below 2**31

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return list(zip(self.lower.tolist(), self.upper.tolist(), strict=True))


class Adapter(Protocol):
    """It imports its library inside these functions, so that it can be read without it."""

    LIBRARY: Library

    def names(self) -> list[str]: ...

    def defaults(self, name: str) -> dict[str, Any]:
        """The parameters that a study may set. None stands for a default that is not known."""

    def real_parameters(self, name: str) -> Container[str]:
        """Those that take fractions, though their default is no float."""

    def prepare(self, name: str, task: Task, parameters: dict[str, Any]) -> Search:
        """Do the imports, which are not timed, and return the search."""


def plain_defaults(function: Callable[..., Any], without: Container[str] = ()) -> dict[str, Any]:
    """The arguments whose defaults are of a kind that a study file can hold."""
    return {
        name: argument.default
        for name, argument in inspect.signature(function).parameters.items()
        if name not in without
        and isinstance(argument.default, int | float | str | tuple | list | None)
    }


@contextmanager
def no_unseeded_generators(seed: int) -> Iterator[None]:
    """For a library with steps that make a generator which its seed does not reach."""
    usual, seeds = np.random.default_rng, np.random.SeedSequence(seed)
    np.random.default_rng = lambda seed=None: usual(seeds.spawn(1)[0] if seed is None else seed)
    try:
        yield
    finally:
        np.random.default_rng = usual
