"""Tell when a local search or the package cma has come to rest, in whatever units it works."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from swarmstudy.native.language import Matrix, Vector

CLOSE_POINTS = 1e-11  # of the width of the box
CLOSE_VALUES = 1e-12  # of their size
FEWEST_CALLS = 10  # so that a stretch spans several generations, however large they are
# These stop rules are absolute, so a function in small units would end every search at once.
NO_TOLERANCES = {"tolfun": 0.0, "tolfunhist": 0.0, "tolx": 0.0, "tolxstagnation": False}


class Converged(BaseException):
    """Ends one search, so that the next can begin."""


def stretch_length(dimensions: int) -> int:
    """The evaluations that are looked at together."""
    return 10 * (dimensions + 1)


class Watch:
    """Of one search. It is at rest after a stretch with no gain, and close points or values."""

    def __init__(self, widths: Vector) -> None:
        self._widths, self._best = widths, math.inf
        self._points: list[Matrix] = []
        self._values: list[float] = []

    def note(self, points: ArrayLike, values: ArrayLike) -> None:
        self._points.append(np.array(points, ndmin=2))
        self._values += np.atleast_1d(values).tolist()
        if (
            len(self._values) < stretch_length(len(self._widths))
            or len(self._points) < FEWEST_CALLS
        ):
            return
        least, most = min(self._values), max(self._values)
        spread = np.ptp(np.concatenate(self._points), axis=0) / self._widths
        is_close = spread.max() <= CLOSE_POINTS or most - least <= CLOSE_VALUES * abs(least)
        if is_close and least >= self._best:
            raise Converged
        self._best, self._points, self._values = min(self._best, least), [], []


def cma_options(dimensions: int, given: Mapping[str, Any]) -> dict[str, Any]:
    options: dict[str, Any] = dict(NO_TOLERANCES)
    if not given.get("tolfun"):
        options["termination_callback"] = _keep_tolerances_relative
    if dimensions == 1:  # it crashes when it limits the step of a lone coordinate
        options["maxstd"] = math.inf
    return options | dict(given)


def _keep_tolerances_relative(search: Any) -> bool:
    """With none at all, a converged search would wander in rounding noise for a long time.

    To end it from here would also end its own restarts, so this only sets what it goes by.
    """
    if search.countiter:
        tolerance = CLOSE_VALUES * abs(search.fit.fit[0])
        search.opts["tolfun"], search.opts["tolfunhist"] = tolerance, tolerance / 10
    return False
