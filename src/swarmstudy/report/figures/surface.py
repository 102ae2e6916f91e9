from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.runs import sign_of
from swarmstudy.report.figures import style
from swarmstudy.report.figures.landscape import Landscape, box_of, in_two_dimensions, survey
from swarmstudy.study.model import Problem, Study

CAPTION = (
    "The function in two dimensions. Where its ripples are too fine to draw over the whole box, "
    "this is a detail around its best point."
)

_SIZE = 101
_RIPPLED = 0.02
_MOST_ZOOMS = 4


@dataclass(frozen=True)
class Surface:
    title: str
    landscape: Landscape


def select(study: Study, findings: Findings, problem: Problem) -> Surface:
    settings, seed = in_two_dimensions(problem.settings), min(problem.seeds)
    lower, upper = box_of(settings)
    landscape, title = survey(settings, seed, lower, upper, _SIZE), problem.label
    for _ in range(_MOST_ZOOMS):
        if not _too_fine(landscape):
            break
        row, column = divmod(int(np.nanargmin(sign_of(problem) * landscape.values)), _SIZE)
        width = (upper - lower) / 2
        lower = np.clip([landscape.x[column], landscape.y[row]] - width / 2, lower, upper - width)
        upper = lower + width
        landscape, title = survey(settings, seed, lower, upper, _SIZE), f"{problem.label} (detail)"
    return Surface(title, landscape)


def draw(data: Surface) -> Figure:
    figure = Figure((style.COLUMN, 2.75))
    figure.text(0.02, 0.98, style.wrapped(data.title, 46), va="top", weight="bold", size=7.5)
    land = data.landscape
    if np.isnan(land.values).all():
        style.note(figure.add_subplot(), "No finite value to draw")
        return figure
    axes: Any = figure.add_axes((0.0, 0.07, 0.94, 0.97), projection="3d")
    axes.plot_surface(
        *np.meshgrid(land.x, land.y),
        land.values,
        rcount=_SIZE,
        ccount=_SIZE,
        cmap="viridis",
        linewidth=0,
        antialiased=False,
        rasterized=True,  # ten thousand facets would make a slow, large PDF
    )
    axes.view_init(elev=32, azim=-55)
    axes.set_box_aspect((1, 1, 0.62))
    for axis, label in ((axes.xaxis, "x₁"), (axes.yaxis, "x₂"), (axes.zaxis, "")):
        axis.set_pane_color((1, 1, 1, 0))
        axis.set_label_text(label)
        axis.labelpad = -6
        axis.set_tick_params(pad=-2 if label else 1)
        axis.get_major_locator().set_params(nbins=4)
    return figure


def _too_fine(landscape: Landscape) -> bool:
    """Whether a point is typically far from the mean of its two neighbours."""
    values = landscape.values
    if np.isnan(values).any():
        return False
    return bool(np.abs(np.diff(values, 2)).mean() / 2 > _RIPPLED * np.ptp(values))
