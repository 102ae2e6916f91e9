import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import style
from swarmstudy.report.figures.scale import Scale
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import loss_of

DRAWN_FOR = "study_with_published_figures"
CAPTION = (
    "Our results against the published ones. Numbers are equal on the diagonal, and a published "
    "winner or order is a dot. A ring marks whatever differs beyond noise."
)

_GREY = "#aab2bd"
_RING: dict[str, Any] = {"marker": "o", "ls": "", "color": style.INK, "mfc": "none", "mew": 0.5}
_KINDS = {
    "success": "Success rate",
    "target": "Success rate",
    "iterations": "Iterations",
    "evaluations": "Evaluations",
    "error": "Final error",
}


@dataclass(frozen=True)
class ComparedFigure:
    look: style.Look
    theirs: float
    ours: float
    differs: bool


@dataclass(frozen=True)
class Claim:
    """A published winner or order."""

    pair: str
    problem: str
    differs: bool


@dataclass(frozen=True)
class Replication:
    numbers: dict[str, list[ComparedFigure]]  # by kind
    claims: list[Claim]


def select(study: Study, findings: Findings, _: None) -> Replication:
    looks = {look.label: look for look in style.looks_of(study)}
    problems = {problem.label: problem for problem in study.problems}
    data = Replication({}, [])
    for row in findings.tables["replication"].to_dict("records"):
        problem, differs = problems[row["problem"]], row["verdict"] != "agrees"
        if isinstance(row["ours"], str):
            sides, is_order = [row["algorithm"], row["other"]], row["measure"] == "better"
            if is_order and row["theirs"] == row["other"]:
                sides.reverse()  # the published winner comes first
            pair = (" beats " if is_order else " vs ").join(map(study.names.algorithm, sides))
            data.claims.append(Claim(pair, study.names.problem(problem.label), differs))
        else:
            kind, (theirs, ours) = _comparable(row["measure"], problem, row["theirs"], row["ours"])
            number = ComparedFigure(looks[row["algorithm"]], theirs, ours, differs)
            data.numbers.setdefault(kind, []).append(number)
    return data


def draw(data: Replication) -> Figure:
    count = len(data.numbers)
    pairs = list(dict.fromkeys(claim.pair for claim in data.claims))
    problems = list(dict.fromkeys(claim.problem for claim in data.claims))
    columns = 2 if count == 4 else min(max(count, 1), 3)
    width = style.PAGE if len(problems) > 10 else {1: style.COLUMN, 2: 4.8, 3: style.PAGE}[columns]
    heights = [min(width / columns, 2.8)] * math.ceil(count / columns)
    if pairs:
        foot = 0.045 * min(max(map(len, problems)), 22)
        heights.append(0.35 + foot + style.rows_height(pairs, 0.17))
    looks = {number.look for numbers in data.numbers.values() for number in numbers}
    figure = style.new_figure(width, sum(heights) or 1, sorted(looks, key=lambda x: x.position))
    if not heights:
        style.note(figure.add_subplot(), "No published figure has a counterpart in this study")
        return figure
    rows = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    for index, (kind, numbers) in enumerate(data.numbers.items()):
        axes = rows[index // columns].add_subplot(1, columns, index % columns + 1)
        _scatter(axes, numbers)
        _title(axes, kind, [number.differs for number in numbers])
    if pairs:
        axes = rows[-1].add_subplot()
        _grid(axes, data.claims, pairs, problems)
        _title(axes, "Comparisons", [claim.differs for claim in data.claims])
    return figure


def _comparable(measure: str, problem: StudyProblem, *figures: float) -> tuple[str, list[float]]:
    """Final values become errors where they can, so that problems can share an axis."""
    if kind := _KINDS.get(measure.partition("_")[0]):
        return kind, list(figures)
    if problem.settings.optimum is None or not problem.optimum_known:
        return "Final value", list(figures)
    errors = loss_of(problem, np.array(figures, dtype=float), problem.settings.optimum)
    return "Final error", errors.tolist()


def _title(axes: Axes, kind: str, differing: list[bool]) -> None:
    axes.set_title(f"{kind}: {differing.count(False)} of {len(differing)} agree", size=7)


def _scatter(axes: Axes, numbers: list[ComparedFigure]) -> None:
    points = np.array([(number.theirs, number.ours) for number in numbers])
    # The margin keeps a few close figures from filling the panel as if they were far apart.
    scale = Scale([points, points * 0.8], ticks=5)
    for look in dict.fromkeys(number.look for number in numbers):
        own = [number.look == look for number in numbers]
        axes.plot(*scale(points[own]).T, **look.point(), clip_on=False)
    axes.plot(*scale(points[[number.differs for number in numbers]]).T, ms=7, **_RING)
    scale.apply(axes, "x", "Published")
    scale.apply(axes, "y", "Ours")
    axes.plot([0, 1], [0, 1], transform=axes.transAxes, color=_GREY, linewidth=0.6, zorder=1)


def _grid(axes: Axes, claims: list[Claim], pairs: list[str], problems: list[str]) -> None:
    places = np.array([(problems.index(c.problem), pairs.index(c.pair)) for c in claims])
    axes.plot(*places.T, "o", color=style.QUIET, markersize=3)
    axes.plot(*places[[claim.differs for claim in claims]].T, ms=8, **_RING)
    style.name_rows(axes, pairs)
    names = [style.wrapped(problem, 22) for problem in problems]
    axes.set_xticks(range(len(names)), names, rotation=35, ha="right", rotation_mode="anchor")
    axes.set_xlim(-0.5, len(names) - 0.5)
    axes.grid(axis="y")
