"""Draw the points that each algorithm evaluated in one run, over a contour map of the objective.

`report.drawing` calls `select` and then `draw` for each problem. `DRAWN_FOR` names the function in
`report.subjects` that lists those problems, all of which are two-dimensional.
"""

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
from swarmstudy.report.figures.landscape import ObjectiveGrid, evaluate_grid, finite_bounds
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
    """The points that one algorithm evaluated with the first seed, and their contour map's data."""

    algorithm: str  # the display name
    iterations: Floats  # the iteration in which each point was evaluated
    points: Floats
    losses: ObjectiveGrid  # the objective on a grid, negated if it is maximised
    counts_calls: bool  # whether `iterations` counts calls of the objective, not generations


def select(study: Study, findings: Findings, problem: StudyProblem) -> tuple[str, list[SampledRun]]:
    """Return the problem's display name, and a run for each algorithm that recorded its points."""
    settings, runs = problem.settings, []
    for algorithm in style.drawn_looks_with_trials(study):
        algorithm_runs = findings.runs[algorithm.label, problem.label]
        if not (samples := algorithm_runs.samples):  # the trial with the first seed failed
            continue
        points = samples["x"].reshape(-1, 2)
        # The map covers the bounds. Where a bound is infinite, it covers the starting range and all
        # but the most distant 0.5% of the points, plus a margin.
        lower, upper = finite_bounds(settings)
        low_quantile, high_quantile = np.quantile(
            [lower, upper, *points], [0.005, 0.995], axis=0, method="nearest"
        )
        lower, upper = np.minimum(lower, low_quantile), np.maximum(upper, high_quantile)
        margin = (upper - lower) / 20
        lower = np.maximum(lower - margin, settings.lower)
        upper = np.minimum(upper + margin, settings.upper)
        landscape = evaluate_grid(study, settings, min(problem.seeds), lower, upper, size=101)
        losses = replace(landscape, values=problem.sign * landscape.values)
        runs.append(
            SampledRun(
                algorithm.name,
                samples["iteration"],
                points,
                losses,
                algorithm_runs.iterations_are_calls,
            )
        )
    return study.names.problem(problem.label), runs


def draw(data: tuple[str, list[SampledRun]]) -> Figure:
    """Return a figure with a panel for each run, with the points coloured by iteration."""
    title, runs = data
    if not (count := len(runs)):
        return by_iteration.message_figure(title, "No finished trial has recorded its points.")
    # Use up to four columns, chosen to leave few empty places in the last row.
    columns = 1 if count == 1 else 2 if count in (2, 4) else 3 if count in (3, 5, 6, 9) else 4
    width = style.COLUMN_WIDTH if columns <= 2 else style.PAGE_WIDTH
    # In inches: roughly square panels, plus room for the title, colour bar and axis labels.
    figure = style.new_figure(width, 0.9 + (width - 0.3) / columns * math.ceil(count / columns))
    style.set_figure_title(figure, title)
    panels = style.add_panels(figure, count, columns)
    # Calls and generations are not comparable, so if any run counts calls, colour each point by the
    # fraction of its run that had passed.
    by_fraction = any(run.counts_calls for run in runs)
    times = [run.iterations / (run.iterations.max(initial=1) if by_fraction else 1) for run in runs]
    latest_time = max(run_times.max(initial=1) for run_times in times)
    # Most of the movement is early, so a square-root scale changes colour fastest there.
    colours = ScalarMappable(PowerNorm(0.5, 0, latest_time), "plasma")
    for index, (axes, run) in enumerate(zip(panels, runs, strict=True)):
        _draw_contours(axes, run.losses)
        x, y = run.points.T
        axes.scatter(x, y, s=3, c=colours.to_rgba(times[index]), linewidths=0)
        # Ring the last point.
        axes.plot(x[-1:], y[-1:], "o", color=style.TEXT_COLOUR, mfc="none", mew=0.6, ms=7)
        label = style.wrap(run.algorithm, int(width * 13 / columns))  # 13 characters per inch
        axes.set_title(label, weight="normal", size=7)
        axes.locator_params(nbins=4)
        if index % columns == 0:
            axes.set_ylabel("x₂")
        if index >= count - columns:  # no panel is below this one
            axes.set_xlabel("x₁")
    bar = figure.colorbar(colours, ax=panels, location="bottom", aspect=40, shrink=0.7, pad=0.02)
    bar.set_label("Share of the run" if by_fraction else "Iteration")
    bar.locator = MaxNLocator(5, integer=not by_fraction)
    bar.ax.spines["outline"].set_visible(False)
    return figure


def _draw_contours(axes: Axes, landscape: ObjectiveGrid) -> None:
    """Draw grey contours at quantiles of the values, and limit the axes to the grid."""
    values = landscape.values[~np.isnan(landscape.values)]
    levels = np.unique(np.quantile(values, np.linspace(0, 1, 9))) if values.size else values
    if levels.size > 1:
        # Matplotlib reads a number in a string as a grey level, where 1 is white.
        greys = [str(shade) for shade in np.linspace(1, 0.74, levels.size - 1)]
        axes.contourf(landscape.x, landscape.y, landscape.values, levels, colors=greys)
    for set_limits, coordinates in ((axes.set_xlim, landscape.x), (axes.set_ylim, landscape.y)):
        if coordinates[0] < coordinates[-1]:
            set_limits(coordinates[0], coordinates[-1])
