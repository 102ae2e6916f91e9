"""Draw the balance of exploration and exploitation during each algorithm's runs on one problem.

Exploration is the spread of the points in a window of consecutive evaluations, relative to the
run's largest spread, and exploitation is 1 minus that. `report.drawing` calls `select` and then
`draw` for each problem in the group named by `DRAWN_FOR`.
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
    """Return each window's exploration, averaged over the runs. `spreads` is [run, window].

    A run whose spread is always 0 has an exploration of 0. A spread that is not finite gives an
    exploration of 1.
    """
    finite = np.where(np.isfinite(spreads), spreads, 0.0)
    largest = finite.max(axis=1, keepdims=True)
    shares = np.divide(finite, largest, out=np.zeros_like(finite), where=largest > 0)
    return np.asarray(np.where(np.isfinite(spreads), shares, 1.0).mean(axis=0))


def select(study: Study, findings: Findings, problem: StudyProblem) -> diversity.Spreads:
    """Return each algorithm's curve of exploration, from 0 to 1."""
    return diversity.spread_curves(study, findings, problem, exploration_shares)


def draw(data: diversity.Spreads) -> Figure:
    """Return a figure with a panel of exploration and exploitation for each algorithm.

    If all runs failed, the figure holds only a message.
    """
    if not data.curves:
        return by_iteration.message_figure(data.title, by_iteration.ALL_FAILED)
    columns = min(len(data.curves), 2)
    # The height in inches is 1.1 for each row of panels, plus room for the title and the label.
    figure = style.new_figure(
        style.COLUMN_WIDTH, 0.55 + 1.1 * math.ceil(len(data.curves) / columns)
    )
    panels = style.add_panels(figure, len(data.curves), columns)
    for axes, (look, evaluations, shares) in zip(panels, data.curves, strict=True):
        marker = look.marker if evaluations.size == 1 else ""  # a single point makes no line
        axes.plot(evaluations, shares, color=look.colour, marker=marker)
        axes.plot(evaluations, 1 - shares, color=style.DARK_GREY, marker=marker, linestyle="--")
        percent = round(100 * float(shares.mean()))
        axes.set_title(
            f"{style.wrap(look.name, 22)}\n{percent}% : {100 - percent}%", weight="normal"
        )
        axes.set(xlim=(0, None), ylim=(-0.03, 1.03), yticks=[0, 0.5, 1])
        axes.xaxis.set(
            major_locator=MaxNLocator(3, integer=True), major_formatter=EngFormatter(sep="")
        )
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    style.set_figure_title(figure, data.title)
    figure.supxlabel("Evaluations. Solid: exploration; dashed: exploitation")
    return figure
