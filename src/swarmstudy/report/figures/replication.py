import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.runs import loss_of, shown
from swarmstudy.report.figures import style
from swarmstudy.report.figures.scale import Scale
from swarmstudy.study.model import Problem, Study

CAPTION = (
    "How many published figures of each kind agree with ours, and ours against theirs where they "
    "are numbers. On the diagonal the two are equal; a ring marks one that differs beyond noise."
)

_AGREES = "#c3c9d2"


@dataclass(frozen=True)
class Point:
    look: style.Look
    theirs: float
    ours: float
    differs: bool


@dataclass(frozen=True)
class Replication:
    looks: list[style.Look]
    counts: dict[str, list[int]]  # by kind: how many agree, and how many differ
    points: dict[str, list[Point]]


def select(study: Study, findings: Findings, _: None) -> Replication:
    looks = {look.label: look for look in style.looks_of(study)}
    problems = {problem.label: problem for problem in study.problems}
    data = Replication(list(looks.values()), {}, {})
    for row in findings.tables["replication"].to_dict("records"):
        problem, differs = problems[row["problem"]], row["verdict"] == "differs"
        kind = _kind(row["measure"], problem)
        data.counts.setdefault(kind, [0, 0])[differs] += 1
        if isinstance(row["ours"], str):
            continue
        pair = np.array([row["theirs"], row["ours"]], dtype=float)
        if kind == "Final error" and not row["measure"].startswith("error_"):
            pair = shown(problem, loss_of(problem, pair, problem.settings.optimum or 0.0))
        point = Point(looks[row["algorithm"]], pair[0], pair[1], differs)
        data.points.setdefault(kind, []).append(point)
    return data


def draw(data: Replication) -> Figure:
    count = 1 + len(data.points)
    columns = min(count, 4 if count == 4 else 3)
    width = {1: style.COLUMN, 2: 4.8}.get(columns, style.PAGE)
    height = (width / columns + 0.1) * math.ceil(count / columns) if data.points else 1.2
    figure = style.new_figure(width, height, data.looks if data.points else ())
    first, *others = style.panels(figure, count, columns)
    _tally(first, data.counts)
    for axes, (kind, points) in zip(others, data.points.items(), strict=True):
        _scatter(axes, points)
        style.title(axes, kind)
    return figure


def _kind(measure: str, problem: Problem) -> str:
    first_word = measure.partition("_")[0]
    kinds = {
        **dict.fromkeys(("success", "target"), "Success rate"),
        **{"iterations": "Iterations", "evaluations": "Evaluations", "error": "Final error"},
        **{"winner": "Winner", "better": "Order"},
    }
    # Errors can share an axis, whatever each problem's optimum.
    return kinds.get(
        first_word, "Final value" if problem.settings.optimum is None else "Final error"
    )


def _tally(axes: Axes, counts: dict[str, list[int]]) -> None:
    if not counts:
        style.note(axes, "No published figure has a counterpart in this study")
        return
    for row, (kind, (agree, differ)) in enumerate(counts.items()):
        share = agree / (agree + differ)
        axes.barh(row, [share, 1 - share], 0.22, [0, share], color=[_AGREES, style.INK])
        axes.text(0, row - 0.16, kind, va="bottom")
        axes.text(1, row - 0.16, f"{agree} of {agree + differ}", va="bottom", ha="right")
    axes.set(xlim=(0, 1), ylim=(max(len(counts), 2) - 0.6, -0.75))
    axes.set_axis_off()
    style.title(axes, "Figures that agree")


def _scatter(axes: Axes, points: list[Point]) -> None:
    scale = Scale([[(point.theirs, point.ours) for point in points]], ticks=5)
    for look in dict.fromkeys(point.look for point in points):
        own = scale([(point.theirs, point.ours) for point in points if point.look == look])
        axes.plot(*own.T, **look.point(), clip_on=False)
    differing = scale([(point.theirs, point.ours) for point in points if point.differs])
    if differing.size:
        axes.plot(*differing.T, "o", color=style.INK, clip_on=False, mfc="none", mew=0.5, ms=7)
    scale.apply(axes, "x", "Published")
    scale.apply(axes, "y", "Ours")
    axes.plot([0, 1], [0, 1], transform=axes.transAxes, color=_AGREES, linewidth=0.7, zorder=1)
