import math
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import by_iteration, style
from swarmstudy.report.figures.landscape import Survey, box_of, survey
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats

DRAWN_FOR = "problems_with_samples"
CAPTION = (
    "The points that each algorithm tried with the first seed, over a contour map in which "
    "lighter is better. The ring marks the last point. A long run is thinned."
)


@dataclass(frozen=True)
class SampledRun:
    algorithm: str
    iterations: Floats
    points: Floats
    losses: Survey
    counts_calls: bool


def select(study: Study, findings: Findings, problem: StudyProblem) -> tuple[str, list[SampledRun]]:
    settings, runs = problem.settings, []
    for look in style.recorded_looks(study):
        cell = findings.runs[look.label, problem.label]
        if not (samples := cell.samples):  # its trial failed
            continue
        points = samples["x"].reshape(-1, 2)
        # Without bounds the map follows the points, but not the few that stray furthest.
        lower, upper = box_of(settings)
        near, far = np.quantile([lower, upper, *points], [0.005, 0.995], axis=0, method="nearest")
        lower, upper = np.minimum(lower, near), np.maximum(upper, far)
        margin = (upper - lower) / 20
        lower = np.maximum(lower - margin, settings.lower)
        upper = np.minimum(upper + margin, settings.upper)
        land = survey(study, settings, min(problem.seeds), lower, upper, 101)
        losses = replace(land, values=problem.sign * land.values)
        runs.append(SampledRun(look.name, samples["iteration"], points, losses, cell.counts_calls))
    return study.names.problem(problem.label), runs


def draw(data: tuple[str, list[SampledRun]]) -> Figure:
    title, runs = data
    if not (count := len(runs)):
        return by_iteration.only_note(title, "No finished trial has recorded its points.")
    columns = 1 if count == 1 else 2 if count in (2, 4) else 3 if count in (3, 5, 6, 9) else 4
    width = style.COLUMN if columns <= 2 else style.PAGE
    figure = style.new_figure(width, 0.9 + (width - 0.3) / columns * math.ceil(count / columns))
    style.figure_title(figure, title)
    panels = style.panels(figure, count, columns)
    # Calls and generations cannot share a scale, so each run then has its own length.
    by_share = any(run.counts_calls for run in runs)
    times = [run.iterations / (run.iterations.max(initial=1) if by_share else 1) for run in runs]
    last = max(each.max(initial=1) for each in times)
    # Most of the movement is early, so the colours change fastest there.
    colours = ScalarMappable(PowerNorm(0.5, 0, last), "plasma")
    for index, (axes, run) in enumerate(zip(panels, runs, strict=True)):
        _contours(axes, run.losses)
        x, y = run.points.T
        axes.scatter(x, y, s=3, c=colours.to_rgba(times[index]), linewidths=0)
        axes.plot(x[-1:], y[-1:], "o", color=style.INK, mfc="none", mew=0.6, ms=7)
        label = style.wrapped(run.algorithm, int(width * 13 / columns))
        axes.set_title(label, weight="normal", size=7)
        axes.locator_params(nbins=4)
        if index % columns == 0:
            axes.set_ylabel("x₂")
        if index >= count - columns:
            axes.set_xlabel("x₁")
    bar = figure.colorbar(colours, ax=panels, location="bottom", aspect=40, shrink=0.7, pad=0.02)
    bar.set_label("Share of the run" if by_share else "Iteration")
    bar.locator = MaxNLocator(5, integer=not by_share)
    bar.ax.spines["outline"].set_visible(False)
    return figure


def _contours(axes: Axes, land: Survey) -> None:
    finite = land.values[~np.isnan(land.values)]
    levels = np.unique(np.quantile(finite, np.linspace(0, 1, 9))) if finite.size else finite
    if levels.size > 1:
        greys = [str(shade) for shade in np.linspace(1, 0.74, levels.size - 1)]
        axes.contourf(land.x, land.y, land.values, levels, colors=greys)
    for limit, side in ((axes.set_xlim, land.x), (axes.set_ylim, land.y)):
        if side[0] < side[-1]:
            limit(side[0], side[-1])
