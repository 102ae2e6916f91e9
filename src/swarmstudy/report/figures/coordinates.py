"""Draw how each coordinate of the best point changes during each algorithm's best run.

`report.drawing` calls `select` and then `draw` for each problem. `DRAWN_FOR` names the function in
`report.subjects` that lists those problems.
"""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import by_iteration, style
from swarmstudy.report.figures.scale import Scale
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats

_MAX_COORDINATES = 12

DRAWN_FOR = "problems_with_coordinates"
CAPTION = (
    f"The best point so far in each algorithm's best run: its first {_MAX_COORDINATES} "
    "coordinates at most."
)


@dataclass(frozen=True)
class BestCoordinates:
    """The data to plot: the history of the best point in each algorithm's best run."""

    title: str
    count: int  # the number of coordinates shown
    # For each algorithm: its name and colour, evaluation counts, and the best point at each count.
    paths: list[tuple[style.AlgorithmLook, Floats, Floats]]


def select(study: Study, findings: Findings, problem: StudyProblem) -> BestCoordinates:
    """Return the history of the first coordinates of the best point, for each algorithm.

    Algorithms with imported results are left out, since they have no history.
    """
    paths = []
    for look in style.drawn_looks_with_trials(study):
        # The history is empty if every run failed.
        if path := findings.runs[look.label, problem.label].best_run_history:
            paths.append((look, path["evaluations"], path["best_x"][:, :_MAX_COORDINATES]))
    return BestCoordinates(
        study.names.problem(problem.label),
        min(problem.settings.dimensions, _MAX_COORDINATES),
        paths,
    )


def draw(data: BestCoordinates) -> Figure:
    """Return a figure of each coordinate against the evaluations, or a message if all failed."""
    if not data.paths:
        return by_iteration.message_figure(data.title, by_iteration.ALL_FAILED)
    columns, width = (1, style.COLUMN_WIDTH) if data.count <= 4 else (3, style.PAGE_WIDTH)
    height = 0.6 + 0.9 * math.ceil(data.count / columns)  # in inches
    figure = style.new_figure(width, height, [look for look, _, _ in data.paths])
    panels = style.add_panels(figure, data.count, columns)
    scale = Scale((evaluations for _, evaluations, _ in data.paths), log=True)
    for index, axes in enumerate(panels):
        for look, evaluations, points in data.paths:
            if not np.isnan(points).all():
                axes.plot(
                    scale(evaluations), points[:, index], **look.line_style(drawstyle="steps-post")
                )
        scale.apply(axes, "x", "Evaluations" if index >= data.count - columns else "")
        axes.set_ylabel(style.coordinate_name(index))
        axes.locator_params(axis="y", nbins=4)
        axes.grid(axis="y")
    style.set_title(panels[0], data.title, 42 if columns == 1 else 26)  # characters per line
    figure.align_ylabels()
    return figure
