"""Draw the balance of exploration and exploitation during each algorithm's runs on one problem.

Exploration is the spread of the points in a window of consecutive evaluations, relative to the
run's largest spread. `report.drawing` calls `select` and then `draw` for each problem that
`DRAWN_FOR` selects.
"""

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator, PercentFormatter

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import by_iteration, diversity, style
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats

DRAWN_FOR = "problems_with_diversity"
CAPTION = (
    "Exploration (solid) is the spread of the points tried, as a share of the run's largest, and "
    "exploitation (dashed) is the rest. Both are of evaluated points, not of a population, and are "
    "smoothed means over the runs. Each title has their means over the curve."
)


def exploration_shares(spreads: Floats) -> Floats:
    """Return the mean exploration over the runs for each window, from spreads as [run, window].

    A run whose spread is always 0 counts as pure exploitation, and an infinite spread as pure
    exploration.
    """
    finite = np.where(np.isfinite(spreads), spreads, 0.0)
    largest = finite.max(axis=1, keepdims=True)
    shares = np.divide(finite, largest, out=np.zeros_like(finite), where=largest > 0)
    return np.asarray(np.where(np.isfinite(spreads), shares, 1.0).mean(axis=0))


def select(study: Study, findings: Findings, problem: StudyProblem) -> diversity.Spreads:
    """Return each algorithm's curve of exploration, from 0 to 1."""
    return diversity.spread_curves(study, findings, problem, exploration_shares)


def draw(data: diversity.Spreads) -> Figure:
    """Return a figure with a panel for each algorithm, showing exploration and its complement."""
    if not data.curves:
        return by_iteration.message_figure(data.title, by_iteration.ALL_FAILED)
    columns = min(len(data.curves), 2)
    figure = style.new_figure(
        style.COLUMN_WIDTH, 0.55 + 1.1 * math.ceil(len(data.curves) / columns)
    )
    panels = style.add_panels(figure, len(data.curves), columns)
    for axes, (look, counts, shares) in zip(panels, data.curves, strict=True):
        marker = look.marker if counts.size == 1 else ""
        axes.plot(counts, shares, color=look.colour, marker=marker)
        axes.plot(counts, 1 - shares, color=style.DARK_GREY, marker=marker, linestyle="--")
        mean = round(100 * float(shares.mean()))
        axes.set_title(f"{style.wrap(look.name, 22)}\n{mean}% : {100 - mean}%", weight="normal")
        axes.set(xlim=(0, None), ylim=(-0.03, 1.03), yticks=[0, 0.5, 1])
        axes.xaxis.set(
            major_locator=MaxNLocator(3, integer=True), major_formatter=EngFormatter(sep="")
        )
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    style.set_figure_title(figure, data.title)
    figure.supxlabel("Evaluations. Solid: exploration; dashed: exploitation")
    return figure
