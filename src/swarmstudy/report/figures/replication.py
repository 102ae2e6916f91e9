"""Draw the study's results against published ones, marking those that differ.

`report.drawing` calls `select` and then `draw` once, if the study lists published results.
"""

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

DRAWN_FOR = "study_with_published_results"
CAPTION = (
    "Our results against the published ones. Numbers are equal on the diagonal, and a published "
    "winner or order is a dot. A ring marks whatever differs beyond noise."
)

_GREY = "#aab2bd"
_RING: dict[str, Any] = {
    "marker": "o",
    "ls": "",
    "color": style.TEXT_COLOUR,
    "mfc": "none",
    "mew": 0.5,
}
# The title of a measure's panel, by the first word of the measure's name.
_PANEL_TITLES = {
    "success": "Success rate",
    "target": "Success rate",
    "iterations": "Iterations",
    "evaluations": "Evaluations",
    "error": "Final error",
}


@dataclass(frozen=True)
class ComparedValue:
    """A published number (`theirs`) and the study's counterpart (`ours`)."""

    look: style.AlgorithmLook  # the algorithm's name, colour and marker
    theirs: float
    ours: float
    differs: bool  # also true if the published number beats the known optimum


@dataclass(frozen=True)
class Claim:
    """A published comparison of two algorithms on a problem, and whether our result differs."""

    pair: str  # "A vs B" for the result of a test, or "A beats B" for an order of means
    problem: str
    differs: bool


@dataclass(frozen=True)
class Replication:
    """The data to plot: the published numbers and comparisons that the study could check."""

    numbers: dict[str, list[ComparedValue]]  # by the title of their panel
    claims: list[Claim]


def select(study: Study, findings: Findings, _: None) -> Replication:
    """Return the published numbers beside ours, by panel, and the published comparisons."""
    looks = {look.label: look for look in style.all_looks(study)}
    problems = {problem.label: problem for problem in study.problems}
    data = Replication({}, [])
    for row in findings.tables["replication"].to_dict("records"):
        problem, differs = problems[row["problem"]], row["verdict"] != "agrees"
        if isinstance(row["ours"], str):  # the row names a winner instead of giving a number
            # The measure "better" is an order of means, and "winner" is the result of a test.
            sides, is_order = [row["algorithm"], row["other"]], row["measure"] == "better"
            if is_order and row["theirs"] == row["other"]:
                sides.reverse()  # the published winner comes first
            pair = (" beats " if is_order else " vs ").join(map(study.names.algorithm, sides))
            data.claims.append(Claim(pair, study.names.problem(problem.label), differs))
        else:
            panel_title, (theirs, ours) = _panel_and_values(
                row["measure"], problem, row["theirs"], row["ours"]
            )
            number = ComparedValue(looks[row["algorithm"]], theirs, ours, differs)
            data.numbers.setdefault(panel_title, []).append(number)
    return data


def draw(data: Replication) -> Figure:
    """Return a figure with a scatter plot for each kind of number, and a grid of comparisons."""
    panel_count = len(data.numbers)
    pairs = list(dict.fromkeys(claim.pair for claim in data.claims))
    problems = list(dict.fromkeys(claim.problem for claim in data.claims))
    # Use up to three panels per row, but arrange four as a square. Sizes are in inches.
    columns = 2 if panel_count == 4 else min(max(panel_count, 1), 3)
    width = (
        style.PAGE_WIDTH
        if len(problems) > 10
        else {1: style.COLUMN_WIDTH, 2: 4.8, 3: style.PAGE_WIDTH}[columns]
    )
    heights = [min(width / columns, 2.8)] * math.ceil(panel_count / columns)
    if pairs:
        # Allow 0.045 per character of the problem names, which wrap at 22, and 0.17 per pair.
        label_height = 0.045 * min(max(map(len, problems)), 22)
        heights.append(0.35 + label_height + style.rows_height(pairs, 0.17))
    looks = {number.look for numbers in data.numbers.values() for number in numbers}
    figure = style.new_figure(width, sum(heights) or 1, sorted(looks, key=lambda x: x.position))
    if not heights:
        style.show_message(
            figure.add_subplot(), "No published figure has a counterpart in this study"
        )
        return figure
    rows = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    for index, (panel_title, numbers) in enumerate(data.numbers.items()):
        axes = rows[index // columns].add_subplot(1, columns, index % columns + 1)
        _draw_scatter(axes, numbers)
        _set_agreement_title(axes, panel_title, [number.differs for number in numbers])
    if pairs:
        axes = rows[-1].add_subplot()
        _draw_claims(axes, data.claims, pairs, problems)
        _set_agreement_title(axes, "Comparisons", [claim.differs for claim in data.claims])
    return figure


def _panel_and_values(
    measure: str, problem: StudyProblem, *values: float
) -> tuple[str, list[float]]:
    """Return the title of the measure's panel, and the values as that panel shows them.

    Final values become errors if the optimum is known, so that problems can share an axis.
    """
    if panel_title := _PANEL_TITLES.get(measure.partition("_")[0]):
        return panel_title, list(values)
    if problem.settings.optimum is None or not problem.optimum_known:
        return "Final value", list(values)
    errors = loss_of(problem, np.array(values, dtype=float), problem.settings.optimum)
    return "Final error", errors.tolist()


def _set_agreement_title(axes: Axes, panel_title: str, differing: list[bool]) -> None:
    """Title the panel with its name and the number of results that agree."""
    axes.set_title(f"{panel_title}: {differing.count(False)} of {len(differing)} agree", size=7)


def _draw_scatter(axes: Axes, numbers: list[ComparedValue]) -> None:
    """Plot our values against the published ones, with a ring round those that differ."""
    points = np.array([(number.theirs, number.ours) for number in numbers])
    # Extend the scale 20% towards zero, or close values would fill the panel and seem far apart.
    scale = Scale([points, points * 0.8], ticks=5)
    for look in dict.fromkeys(number.look for number in numbers):
        is_of_algorithm = [number.look == look for number in numbers]
        axes.plot(*scale(points[is_of_algorithm]).T, **look.point_style(), clip_on=False)
    axes.plot(*scale(points[[number.differs for number in numbers]]).T, ms=7, **_RING)
    scale.apply(axes, "x", "Published")
    scale.apply(axes, "y", "Ours")
    axes.plot([0, 1], [0, 1], transform=axes.transAxes, color=_GREY, linewidth=0.6, zorder=1)


def _draw_claims(axes: Axes, claims: list[Claim], pairs: list[str], problems: list[str]) -> None:
    """Plot each claim as a dot in a grid of pairs and problems, ringed if our result differs."""
    positions = np.array([(problems.index(c.problem), pairs.index(c.pair)) for c in claims])
    axes.plot(*positions.T, "o", color=style.DARK_GREY, markersize=3)
    axes.plot(*positions[[claim.differs for claim in claims]].T, ms=8, **_RING)
    style.label_rows(axes, pairs)
    names = [style.wrap(problem, 22) for problem in problems]
    axes.set_xticks(range(len(names)), names, rotation=35, ha="right", rotation_mode="anchor")
    axes.set_xlim(-0.5, len(names) - 0.5)
    axes.grid(axis="y")
