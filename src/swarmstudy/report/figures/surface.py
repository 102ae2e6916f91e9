from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LightSource
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import style
from swarmstudy.report.figures.landscape import Survey, box_of, in_two_dimensions, survey
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem

DRAWN_FOR = "problems_with_surfaces"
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
    landscape: Survey


def select(study: Study, findings: Findings, problem: StudyProblem) -> Surface:
    settings, seed = in_two_dimensions(problem.settings), min(problem.seeds, default=0)
    name = study.names.problem(problem.label)
    lower, upper = box_of(settings)
    landscape, title = survey(study, settings, seed, lower, upper, _SIZE), name
    for _ in range(_MOST_ZOOMS):
        if not _too_fine(landscape):
            break
        row, column = divmod(int(np.nanargmin(problem.sign * landscape.values)), _SIZE)
        width = (upper - lower) / 2
        lower = np.clip([landscape.x[column], landscape.y[row]] - width / 2, lower, upper - width)
        upper = lower + width
        landscape, title = survey(study, settings, seed, lower, upper, _SIZE), f"{name} (detail)"
    return Surface(title, landscape)


def draw(data: Surface) -> Figure:
    figure = Figure((style.COLUMN, 2.65))
    figure.text(0.02, 0.98, style.wrapped(data.title, 46), va="top", weight="bold", size=7.5)
    land = data.landscape
    if np.isnan(land.values).all():
        style.note(figure.add_subplot(), land.why_empty)
        return figure
    axes: Any = figure.add_axes((0.0, 0.02, 0.94, 0.99), projection="3d")
    axes.add_collection3d(_facets(land))
    for limit, side in ((axes.set_xlim, land.x), (axes.set_ylim, land.y)):
        if side[0] < side[-1]:
            limit(side[0], side[-1])
    axes.view_init(elev=32, azim=-55)
    axes.set_box_aspect((1, 1, 0.62))
    for axis, label in ((axes.xaxis, "x₁"), (axes.yaxis, "x₂"), (axes.zaxis, "")):
        axis.set_pane_color((1, 1, 1, 0))
        axis.set_label_text(label)
        axis.labelpad = -6
        axis.set_tick_params(pad=-2 if label else 1)
        axis.get_major_locator().set_params(nbins=4)
    axes.yaxis.get_major_locator().set_params(prune="lower")  # it would meet the last of x₁
    return figure


def _facets(land: Survey) -> Poly3DCollection:
    """Coloured by height and lit from one side, which `plot_surface` does only slowly."""
    grid = np.stack([*np.meshgrid(land.x, land.y), land.values], axis=-1)
    corners = np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], axis=2)
    heights = corners[..., 2].mean(axis=2)
    whole = ~np.isnan(heights)
    span = np.nanmax(land.values) - np.nanmin(land.values)
    shares = np.nan_to_num((heights - np.nanmin(land.values)) / (span or 1))
    light = LightSource(azdeg=290, altdeg=50).hillshade(shares, vert_exag=_SIZE * 0.3)
    colours = colormaps["viridis"](0.08 + 0.92 * shares)[..., :3] * (0.6 + 0.4 * light[..., None])
    # Ten thousand facets as vectors would make a slow, large PDF.
    return Poly3DCollection(
        corners[whole], facecolors=colours[whole], linewidths=0, antialiased=False, rasterized=True
    )


def _too_fine(landscape: Survey) -> bool:
    """Whether a point is typically far from the mean of its two neighbours."""
    values = landscape.values
    if np.isnan(values).any():
        return False
    return bool(np.abs(np.diff(values, 2)).mean() / 2 > _RIPPLED * np.ptp(values))
