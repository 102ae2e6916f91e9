"""A problem's values over a plane, for surfaces and contour maps."""

from dataclasses import dataclass, replace

import numpy as np

from swarmstudy.study.runs import Floats
from swarmstudy.trial.settings import ProblemSettings
from swarmstudy.trial.single_points import evaluate_points


@dataclass(frozen=True)
class Survey:
    x: Floats
    y: Floats
    values: Floats  # [y, x], with NaN where the value is not finite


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


def survey(settings: ProblemSettings, seed: int, lower: Floats, upper: Floats, size: int) -> Survey:
    x, y = np.linspace(lower, upper, size).T
    points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    values = evaluate_points(settings, points, seed).values.reshape(size, size)
    return Survey(x, y, np.where(np.isfinite(values), values, np.nan))
