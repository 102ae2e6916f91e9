import math
from dataclasses import dataclass

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.moments import Floats
from swarmstudy.analysis.runs import sign_of
from swarmstudy.report.figures import style
from swarmstudy.report.figures.landscape import Landscape, box_of, survey
from swarmstudy.study.model import Problem, Study

CAPTION = (
    "The points that each algorithm tried with the first seed, over a contour map in which "
    "lighter is better. The cross is the last point."
)


@dataclass(frozen=True)
class Samples:
    title: str
    losses: Landscape
    runs: list[tuple[str, Floats, Floats]]  # algorithm, iterations, points


def select(study: Study, findings: Findings, problem: Problem) -> Samples:
    runs = []
    for algorithm in study.algorithms:
        samples = findings.runs[algorithm.label, problem.label].samples
        runs.append((algorithm.label, samples["iteration"], samples["x"].reshape(-1, 2)))
    settings = problem.settings
    lower, upper = box_of(settings)
    points = np.concatenate([[lower, upper], *(points for _, _, points in runs)])
    # Without bounds the map follows the points, but not the few that stray furthest.
    near, far = np.nanquantile(points, [0.01, 0.99], axis=0, method="nearest")
    lower, upper = np.minimum(lower, near), np.maximum(upper, far)
    margin = (upper - lower) / 20
    lower, upper = (
        np.maximum(lower - margin, settings.lower),
        np.minimum(upper + margin, settings.upper),
    )
    land = survey(settings, min(problem.seeds), lower, upper, 121)
    return Samples(problem.label, Landscape(land.x, land.y, sign_of(problem) * land.values), runs)


def draw(data: Samples) -> Figure:
    count = len(data.runs)
    columns = 1 if count == 1 else 2 if count in (2, 4) else 3 if count in (3, 5, 6, 9) else 4
    width = style.COLUMN if columns <= 2 else style.PAGE
    figure = style.new_figure(width, 0.9 + (width - 0.5) / columns * math.ceil(count / columns))
    figure.suptitle(style.wrapped(data.title, 46), x=0.015, ha="left", weight="bold", size=7.5)
    panels = style.panels(figure, count, columns)
    land = data.losses
    finite = land.values[~np.isnan(land.values)]
    levels = np.unique(np.quantile(finite, np.linspace(0, 1, 11))) if finite.size else finite
    last = max(iterations.max(initial=1) for _, iterations, _ in data.runs)
    # Most of the movement is early, so the colours change fastest there.
    colours = ScalarMappable(PowerNorm(0.5, 0, last), "plasma")
    for index, (axes, (label, iterations, points)) in enumerate(
        zip(panels, data.runs, strict=True)
    ):
        if levels.size > 1:
            greys = [str(shade) for shade in np.linspace(1, 0.72, levels.size - 1)]
            axes.contourf(land.x, land.y, land.values, levels, colors=greys)
        axes.scatter(points[:, 0], points[:, 1], s=2.5, c=colours.to_rgba(iterations), linewidths=0)
        axes.plot(*points[-1:].T, "+", color=style.INK, markersize=6, markeredgewidth=0.7)
        axes.update_datalim([(land.x[0], land.y[0]), (land.x[-1], land.y[-1])])
        for limit, side in ((axes.set_xlim, land.x), (axes.set_ylim, land.y)):
            if side[0] < side[-1]:
                limit(side[0], side[-1])
        axes.set_title(style.wrapped(label, int(width * 13 / columns)), weight="normal", size=7)
        axes.locator_params(nbins=4)
        if index % columns == 0:
            axes.set_ylabel("x₂")
        if index >= count - columns:
            axes.set_xlabel("x₁")
    bar = figure.colorbar(colours, ax=panels, location="bottom", aspect=40, shrink=0.7, pad=0.02)
    bar.set_label("Iteration")
    bar.locator = MaxNLocator(5, integer=True)
    bar.ax.spines["outline"].set_visible(False)
    return figure
