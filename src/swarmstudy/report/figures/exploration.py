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


def explored(spreads: Floats) -> Floats:
    """From [run, window]. A run that never spreads out only exploits."""
    finite = np.where(np.isfinite(spreads), spreads, 0.0)
    largest = finite.max(axis=1, keepdims=True)
    shares = np.divide(finite, largest, out=np.zeros_like(finite), where=largest > 0)
    return np.asarray(np.where(np.isfinite(spreads), shares, 1.0).mean(axis=0))


def select(study: Study, findings: Findings, problem: StudyProblem) -> diversity.Spreads:
    return diversity.select_with(study, findings, problem, explored)


def draw(data: diversity.Spreads) -> Figure:
    if not data.curves:
        return by_iteration.only_note(data.title, by_iteration.ALL_FAILED)
    columns = min(len(data.curves), 2)
    figure = style.new_figure(style.COLUMN, 0.55 + 1.1 * math.ceil(len(data.curves) / columns))
    panels = style.panels(figure, len(data.curves), columns)
    for axes, (look, counts, shares) in zip(panels, data.curves, strict=True):
        marker = look.marker if counts.size == 1 else ""
        axes.plot(counts, shares, color=look.colour, marker=marker)
        axes.plot(counts, 1 - shares, color=style.QUIET, marker=marker, linestyle="--")
        mean = round(100 * float(shares.mean()))
        axes.set_title(f"{style.wrapped(look.name, 22)}\n{mean}% : {100 - mean}%", weight="normal")
        axes.set(xlim=(0, None), ylim=(-0.03, 1.03), yticks=[0, 0.5, 1])
        axes.xaxis.set(
            major_locator=MaxNLocator(3, integer=True), major_formatter=EngFormatter(sep="")
        )
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    style.figure_title(figure, data.title)
    figure.supxlabel("Evaluations. Solid: exploration; dashed: exploitation")
    return figure
