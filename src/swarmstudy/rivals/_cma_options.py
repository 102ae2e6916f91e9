"""Options for the package cma, which pymoo's CMA-ES runs on too."""

import math
from collections.abc import Mapping
from typing import Any

from swarmstudy.rivals._convergence import CLOSE_VALUES

# These stop rules are absolute, so a function in small units would end every search at once.
NO_TOLERANCES = {"tolfun": 0.0, "tolfunhist": 0.0, "tolx": 0.0, "tolxstagnation": False}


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
