"""Draw a problem's objective in two dimensions as a three-dimensional surface.

`report.drawing` calls `select` and then `draw` for each problem. `DRAWN_FOR` names the function
that lists those problems.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LightSource
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection  # type: ignore[import-untyped]

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import style
from swarmstudy.report.figures.landscape import (
    ObjectiveGrid,
    evaluate_grid,
    finite_bounds,
    in_two_dimensions,
)
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem

DRAWN_FOR = "problems_with_surfaces"
CAPTION = (
    "The function in two dimensions. Where its ripples are too fine to draw over the whole box, "
    "this is a detail around its best point."
)

_GRID_SIZE = 101  # points along each side
_MAX_ROUGHNESS = 0.02  # see `_is_too_rough`; a fraction of the range of the values
_MAX_ZOOMS = 4  # each zoom halves the range of both coordinates


@dataclass(frozen=True)
class Surface:
    """The data to plot: the objective's values on a grid."""

    title: str
    landscape: ObjectiveGrid


def select(study: Study, findings: Findings, problem: StudyProblem) -> Surface:
    """Return the objective on a grid, zoomed in on the best grid point if too rough to draw."""
    settings, seed = in_two_dimensions(problem.settings), min(problem.seeds, default=0)
    name = study.names.problem(problem.label)
    lower, upper = finite_bounds(settings)
    landscape, title = evaluate_grid(study, settings, seed, lower, upper, _GRID_SIZE), name
    for _ in range(_MAX_ZOOMS):
        if not _is_too_rough(landscape):
            break
        row, column = divmod(int(np.nanargmin(problem.sign * landscape.values)), _GRID_SIZE)
        width = (upper - lower) / 2
        lower = np.clip([landscape.x[column], landscape.y[row]] - width / 2, lower, upper - width)
        upper = lower + width
        landscape, title = (
            evaluate_grid(study, settings, seed, lower, upper, _GRID_SIZE),
            f"{name} (detail)",
        )
    return Surface(title, landscape)


def draw(data: Surface) -> Figure:
    """Return a figure with the surface, or with a message if the grid has no finite value."""
    figure = Figure((style.COLUMN_WIDTH, 2.65))
    figure.text(0.02, 0.98, style.wrap(data.title, 46), va="top", weight="bold", size=7.5)
    landscape = data.landscape
    if np.isnan(landscape.values).all():
        style.show_message(figure.add_subplot(), landscape.why_empty)
        return figure
    axes: Any = figure.add_axes((0.0, 0.02, 0.94, 0.99), projection="3d")
    axes.add_collection3d(_facets(landscape))
    for set_limits, coordinates in ((axes.set_xlim, landscape.x), (axes.set_ylim, landscape.y)):
        if coordinates[0] < coordinates[-1]:
            set_limits(coordinates[0], coordinates[-1])
    axes.view_init(elev=32, azim=-55)
    axes.set_box_aspect((1, 1, 0.62))
    for axis, label in ((axes.xaxis, "x₁"), (axes.yaxis, "x₂"), (axes.zaxis, "")):
        axis.set_pane_color((1, 1, 1, 0))
        axis.set_label_text(label)
        axis.labelpad = -6
        axis.set_tick_params(pad=-2 if label else 1)
        axis.get_major_locator().set_params(nbins=4)
    # Drop x₂'s lowest tick, which would overlap x₁'s highest.
    axes.yaxis.get_major_locator().set_params(prune="lower")
    return figure


def _facets(landscape: ObjectiveGrid) -> Poly3DCollection:
    """Return a polygon for each grid cell, coloured by height and lit from one side.

    Cells with a NaN corner are left out. Matplotlib's `plot_surface` can do the same, but slowly.
    """
    grid = np.stack([*np.meshgrid(landscape.x, landscape.y), landscape.values], axis=-1)
    corners = np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], axis=2)
    heights = corners[..., 2].mean(axis=2)
    is_complete = ~np.isnan(heights)
    span = np.nanmax(landscape.values) - np.nanmin(landscape.values)
    relative_heights = np.nan_to_num((heights - np.nanmin(landscape.values)) / (span or 1))
    light = LightSource(azdeg=290, altdeg=50).hillshade(
        relative_heights, vert_exag=_GRID_SIZE * 0.3
    )
    # Skip the colour map's darkest 8%, and let shadow dim a colour by at most 40%.
    colours = colormaps["viridis"](0.08 + 0.92 * relative_heights)[..., :3] * (
        0.6 + 0.4 * light[..., None]
    )
    # Rasterise, since ten thousand polygons as vector graphics would make a slow, large PDF.
    return Poly3DCollection(
        corners[is_complete],
        facecolors=colours[is_complete],
        linewidths=0,
        antialiased=False,
        rasterized=True,
    )


def _is_too_rough(landscape: ObjectiveGrid) -> bool:
    """Return whether grid values are on average far from the mean of their two neighbours along x.

    A grid with any NaN is never too rough.
    """
    values = landscape.values
    if np.isnan(values).any():
        return False
    return bool(np.abs(np.diff(values, 2)).mean() / 2 > _MAX_ROUGHNESS * np.ptp(values))
