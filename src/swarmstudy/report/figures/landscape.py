"""Evaluate a problem's objective on a two-dimensional grid, for surface plots and contour maps."""

from dataclasses import dataclass, replace

import numpy as np

from swarmstudy.study.model import Study
from swarmstudy.study.runs import Floats
from swarmstudy.system.processes import CallError
from swarmstudy.trial.own.loading import call_users_code
from swarmstudy.trial.settings import ProblemSettings, seconds_outside_search
from swarmstudy.trial.single_points import evaluate_points


@dataclass(frozen=True)
class ObjectiveGrid:
    """The objective's values on a grid."""

    x: Floats
    y: Floats
    values: Floats  # indexed [y, x], with NaN where the value is not finite
    why_empty: str = "No finite value to draw"  # the message to show if all values are NaN


def in_two_dimensions(settings: ProblemSettings) -> ProblemSettings:
    """Return the settings of the same problem with two dimensions.

    The result has the bounds and offset of the first two coordinates. A one-dimensional problem's
    only coordinate is used twice.
    """
    return replace(  # these fields are tuples, so `* 2` repeats them
        settings,
        dimensions=2,
        lower=(settings.lower * 2)[:2],
        upper=(settings.upper * 2)[:2],
        start_lower=(settings.start_lower * 2)[:2],
        start_upper=(settings.start_upper * 2)[:2],
        offset=settings.offset and (settings.offset * 2)[:2],
    )


def finite_bounds(settings: ProblemSettings) -> tuple[Floats, Floats]:
    """Return the lower and upper bounds, made finite.

    An infinite bound is replaced by the same end of the range from which initial points are drawn.
    """
    lower = np.where(np.isfinite(settings.lower), settings.lower, settings.start_lower)
    upper = np.where(np.isfinite(settings.upper), settings.upper, settings.start_upper)
    return lower, upper


def evaluate_grid(
    study: Study, settings: ProblemSettings, seed: int, lower: Floats, upper: Floats, size: int
) -> ObjectiveGrid:
    """Evaluate the objective on a grid of `size` by `size` points from `lower` to `upper`.

    `settings` must be two-dimensional. If the study tolerates failures (`on_failure: worst`), a
    user's objective runs in another process, and the values are all NaN if it fails or times out.
    """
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
            return ObjectiveGrid(
                x, y, np.full((size, size), np.nan), "The function failed on the grid"
            )
    return ObjectiveGrid(x, y, np.where(np.isfinite(values), values, np.nan).reshape(size, size))
