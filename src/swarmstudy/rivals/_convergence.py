"""Detect when another library's search has converged, so that it can be restarted.

`ConvergenceMonitor` does this for local searches that never stop by themselves, and `cma_options`
for the `cma` package. All tolerances are relative, so the result does not depend on the units of
the function or its variables.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from swarmstudy.native.language import Matrix, Vector

POINT_TOLERANCE = 1e-11  # relative to the width of the bounds
VALUE_TOLERANCE = 1e-12  # relative to the magnitude of the values
# A window is a run of consecutive evaluations that is examined for convergence. It has at least
# this many calls of the objective, since one call may evaluate a whole generation.
MIN_WINDOW_CALLS = 10
# Options that turn off cma's absolute stop rules, which would end every search at once on a
# function with very small values or variables.
NO_TOLERANCES = {"tolfun": 0.0, "tolfunhist": 0.0, "tolx": 0.0, "tolxstagnation": False}


class Converged(BaseException):
    """Raised to end a search that has converged, so that the next one can begin."""


def window_length(dimensions: int) -> int:
    """Return the fewest evaluations that a window must have."""
    return 10 * (dimensions + 1)


class ConvergenceMonitor:
    """A monitor that examines one search's evaluations in consecutive windows.

    The search has converged if a window does not improve on the best value of earlier windows, and
    either its points or its values are all close together. `widths` has the width of the bounds in
    each coordinate.
    """

    def __init__(self, widths: Vector) -> None:
        self._widths, self._best = widths, math.inf
        self._points: list[Matrix] = []
        self._values: list[float] = []

    def record(self, points: ArrayLike, values: ArrayLike) -> None:
        """Record one call of the objective, and raise Converged if the search has converged."""
        self._points.append(np.array(points, ndmin=2))
        self._values += np.atleast_1d(values).tolist()
        if (
            len(self._values) < window_length(len(self._widths))
            or len(self._points) < MIN_WINDOW_CALLS
        ):
            return
        lowest, highest = min(self._values), max(self._values)
        spread = np.ptp(np.concatenate(self._points), axis=0) / self._widths
        is_close = spread.max() <= POINT_TOLERANCE or highest - lowest <= VALUE_TOLERANCE * abs(
            lowest
        )
        if is_close and lowest >= self._best:
            raise Converged
        self._best, self._points, self._values = min(self._best, lowest), [], []


def cma_options(dimensions: int, user_options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options for `cma`: relative tolerances, overridden by the user's options.

    If the user sets a nonzero `tolfun`, the relative tolerances are left out.
    """
    options: dict[str, Any] = dict(NO_TOLERANCES)
    if not user_options.get("tolfun"):
        options["termination_callback"] = _keep_tolerances_relative
    if dimensions == 1:  # cma crashes when it limits the step size in one dimension
        options["maxstd"] = math.inf
    return options | dict(user_options)


def _keep_tolerances_relative(search: Any) -> bool:
    """Scale cma's tolerances to the best value of its latest generation, and return False.

    cma calls this as its termination callback. Returning True would stop cma's own restarts as
    well, so the search is left to stop by its tolerances. Without tolerances, a converged search
    would spend a long time on rounding noise.
    """
    if search.countiter:
        tolerance = VALUE_TOLERANCE * abs(search.fit.fit[0])
        search.opts["tolfun"], search.opts["tolfunhist"] = tolerance, tolerance / 10
    return False
