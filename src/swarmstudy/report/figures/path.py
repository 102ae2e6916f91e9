"""Draw the path that each algorithm's best robot drives, for the problem `line_follower`.

In that problem, a point holds the parameters of a robot that must follow a track. `report.drawing`
calls `select` and then `draw` for each problem. `DRAWN_FOR` names the function that lists those
problems.
"""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.functions.line_follower import track
from swarmstudy.report.figures import style
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats
from swarmstudy.trial.single_points import robot_path

DRAWN_FOR = "line_follower_problems"
CAPTION = "The path of each algorithm's best robot over the track, which is grey."


@dataclass(frozen=True)
class RobotPaths:
    """The data to plot: the track, and the path of each algorithm's best robot."""

    title: str
    track: Floats  # a row (x, y) for each position along the track
    paths: list[tuple[style.AlgorithmLook, Floats]]  # each algorithm's style and (x, y) rows


def select(study: Study, findings: Findings, problem: StudyProblem) -> RobotPaths:
    """Return the track, and the path simulated from each algorithm's best point, if it has one."""
    offset = np.array(problem.settings.offset or 0.0)  # the function is evaluated at x - offset
    best = [
        (look, findings.runs[look.label, problem.label].best_x) for look in style.drawn_looks(study)
    ]
    paths = [(look, robot_path(x - offset)) for look, x in best if x.size]
    return RobotPaths(study.names.problem(problem.label), track(), paths)


def draw(data: RobotPaths) -> Figure:
    """Return a figure with the paths drawn over the track."""
    figure = style.new_figure(style.COLUMN_WIDTH, 2.2, [look for look, _ in data.paths])
    axes = figure.add_subplot()
    axes.plot(*data.track.T, color="#d3d6db", linewidth=5)
    for look, path in data.paths:
        # Mark every 150th position. An offset of 23 per algorithm keeps the markers apart.
        axes.plot(*path.T, **look.line_style(markevery=(look.position * 23, 150), linewidth=0.7))
    axes.annotate(
        "start",
        tuple(data.track[0]),
        (0, -22),
        textcoords="offset points",
        ha="center",
        color=style.DARK_GREY,
        arrowprops={"arrowstyle": "-", "color": style.DARK_GREY, "linewidth": 0.5},
    )
    axes.update_datalim([data.track[0] - (0, 0.3)])  # make room for the label "start"
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xlabel="x (m)", ylabel="y (m)")
    style.set_title(axes, data.title)
    return figure
