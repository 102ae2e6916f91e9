"""A problem's values over a plane, for surfaces and contour maps."""

from dataclasses import dataclass, replace

import numpy as np

from swarmstudy.study.model import Study
from swarmstudy.study.runs import Floats
from swarmstudy.system.processes import CallError
from swarmstudy.trial.own.loading import call_users_code
from swarmstudy.trial.settings import ProblemSettings, seconds_outside_search
from swarmstudy.trial.single_points import evaluate_points


@dataclass(frozen=True)
class Survey:
    x: Floats
    y: Floats
    values: Floats  # [y, x], with NaN where the value is not finite
    why_empty: str = "No finite value to draw"


def in_two_dimensions(settings: ProblemSettings) -> ProblemSettings:
    return replace(
        settings,
        dimensions=2,
        lower=(settings.lower * 2)[:2],
        upper=(settings.upper * 2)[:2],
        start_lower=(settings.start_lower * 2)[:2],
        start_upper=(settings.start_upper * 2)[:2],
        offset=settings.offset and (settings.offset * 2)[:2],
    )


def box_of(settings: ProblemSettings) -> tuple[Floats, Floats]:
    """The bounds, or the start range on a side that has none."""
    lower = np.where(np.isfinite(settings.lower), settings.lower, settings.start_lower)
    upper = np.where(np.isfinite(settings.upper), settings.upper, settings.start_upper)
    return lower, upper


def survey(
    study: Study, settings: ProblemSettings, seed: int, lower: Floats, upper: Floats, size: int
) -> Survey:
    """Evaluate a grid. With `on_failure: worst`, a function that fails there leaves it empty."""
    x, y = np.linspace(lower, upper, size).T
    points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    if settings.built_in or study.on_failure == "stop":
        values = evaluate_points(settings, points, seed).values
    else:
        timeout = max(problem.timeout or 0.0 for problem in study.problems)
        seconds = seconds_outside_search(timeout) if timeout else None
        try:
            values = call_users_code(
                evaluate_points, settings, points, seed, seconds=seconds
            ).values
        except CallError:
            return Survey(x, y, np.full((size, size), np.nan), "The function failed on the grid")
    return Survey(x, y, np.where(np.isfinite(values), values, np.nan).reshape(size, size))
