from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.moments import Floats, quantile
from swarmstudy.analysis.runs import Ints, shown
from swarmstudy.report.figures import style
from swarmstudy.report.figures.scale import Scale
from swarmstudy.report.phrases import axis_label
from swarmstudy.study.model import Problem, Study

CAPTION = (
    "The best result so far, by evaluations: the median run, with a band between the quartiles."
)


@dataclass(frozen=True)
class Curve:
    look: style.Look
    evaluations: Ints
    quartiles: Floats  # rows: first, median, third


@dataclass(frozen=True)
class Convergence:
    title: str
    label: str
    curves: list[Curve]


def select(study: Study, findings: Findings, problem: Problem) -> Convergence:
    shortest = min(findings.runs[a.label, problem.label].checkpoints[-1] for a in study.algorithms)
    # In long runs, the first few evaluations would only take up room.
    start = 100 if shortest >= 20_000 else 10 if shortest >= 500 else 1
    curves = []
    for look in style.looks_of(study):
        runs = findings.runs[look.label, problem.label]
        quartiles = np.array([quantile(runs.losses, share) for share in (0.25, 0.5, 0.75)])
        kept = runs.checkpoints >= start
        if np.isfinite(quartiles[2, -1]):
            kept &= np.isfinite(quartiles[2])
        curves.append(Curve(look, runs.checkpoints[kept], shown(problem, quartiles[:, kept])))
    return Convergence(problem.label, axis_label(problem), curves)


def draw(data: Convergence) -> Figure:
    figure = style.new_figure(style.COLUMN, 2.3, [curve.look for curve in data.curves])
    axes = figure.add_subplot()
    plot(axes, data, ticks=7)
    style.title(axes, data.title)
    axes.set(xlabel="Evaluations", ylabel=data.label)
    return figure


def plot(axes: Axes, data: Convergence, ticks: int) -> None:
    x = Scale((curve.evaluations for curve in data.curves), ticks, log=True)
    y = Scale((curve.quartiles for curve in data.curves), ticks)
    opacity = 0.18 if len(data.curves) <= 6 else 0.08
    for curve in data.curves:
        at, (first, median, third) = x(curve.evaluations), y(curve.quartiles)
        axes.fill_between(at, first, third, color=curve.look.colour, alpha=opacity, linewidth=0)
        axes.plot(at, median, **curve.look.line())
        axes.plot(at[-1], median[-1], **curve.look.point())
    x.apply(axes, "x")
    y.apply(axes, "y")
    axes.grid(axis="y")
