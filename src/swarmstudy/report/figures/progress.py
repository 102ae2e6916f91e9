"""Draw box plots of the best result so far, at the iterations that the study file chooses.

The setting `figures.boxes_at` holds lists of iterations, and each list gets a panel.
`report.drawing` calls `select` and then `draw` for each problem to be drawn.
"""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.statistics.moments import quantile
from swarmstudy.report.figures import by_iteration, style
from swarmstudy.report.figures.boxes import draw_boxes
from swarmstudy.report.figures.scale import Scale
from swarmstudy.report.phrases import axis_label
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats, in_user_sign, losses_by_iteration

DRAWN_FOR = "problems_with_boxes_at"  # the name of the function that lists the problems to draw
CAPTION = (
    "The best result so far, at chosen iterations. A box shows the quartiles of the runs, and "
    "whiskers their range. A run that has ended keeps its final result."
)


@dataclass(frozen=True)
class ProgressBoxes:
    """The data to plot: a panel for each list of iterations."""

    title: str
    label: str  # of the value axes
    looks: list[style.AlgorithmLook]  # each algorithm's name, colour and marker
    # For each panel: its iterations, and the results as an array [algorithm, run, iteration].
    panels: list[tuple[tuple[int, ...], Floats]]
    note: str  # says which algorithms are left out, and why


def select(study: Study, findings: Findings, problem: StudyProblem) -> ProgressBoxes:
    """Return every run's best result so far at each listed iteration, for each algorithm.

    A result is an error if the optimum is known, and otherwise an objective value.
    """
    looks, note = by_iteration.looks_and_note(study, findings, problem)
    run_sets = [findings.runs[look.label, problem.label] for look in looks]
    panels = []
    for iterations in study.figures.boxes_at:
        losses = [losses_by_iteration(problem, runs, "best_value", iterations) for runs in run_sets]
        panels.append((iterations, in_user_sign(problem, np.array(losses))))
    return ProgressBoxes(
        study.names.problem(problem.label), axis_label(problem), looks, panels, note
    )


def draw(data: ProgressBoxes) -> Figure:
    """Return a figure whose panels have a group of boxes per iteration, and a box per algorithm.

    If there is no algorithm to draw, the figure shows only the title and the note.
    """
    if not data.looks:
        return by_iteration.message_figure(data.title, data.note)
    has_many_boxes = len(data.looks) * max(len(iterations) for iterations, _ in data.panels) > 30
    width = style.PAGE_WIDTH if has_many_boxes else style.COLUMN_WIDTH
    figure = style.new_figure(width, 0.4 + 1.4 * len(data.panels), data.looks)
    panels = style.add_panels(figure, len(data.panels), columns=1)
    slot_width = 0.8 / len(data.looks)  # groups are 0.8 wide, with their centres 1 apart
    for axes, (iterations, results) in zip(panels, data.panels, strict=True):
        scale = Scale([results], ticks=5)
        for slot, (look, runs) in enumerate(zip(data.looks, results, strict=True)):
            positions = np.arange(len(iterations)) - 0.4 + slot_width * (slot + 0.5)
            samples = [(look, sample) for sample in runs.T]
            draw_boxes(axes, scale, samples, positions, slot_width * 0.75, upright=True)
            axes.plot(
                positions, scale(quantile(runs, 0.5)), **look.point_style(markersize=3.2, zorder=3)
            )
        tick_step = math.ceil(len(iterations) / 11)  # label at most 11 groups
        axes.set_xticks(range(0, len(iterations), tick_step), map(str, iterations[::tick_step]))
        for divider in np.arange(0.5, len(iterations) - 1) if len(data.looks) > 1 else ():
            axes.axvline(divider, color=style.LIGHT_GREY, linewidth=0.5, zorder=0)
        margin = max(3 - len(iterations), 0) / 2 + 0.5  # the axis is at least three groups wide
        axes.set_xlim(-margin, len(iterations) - 1 + margin)
        scale.apply(axes, "y", data.label)
        axes.grid(axis="y")
    style.set_title(panels[0], data.title)
    panels[-1].set_xlabel(by_iteration.label_with_note("Iteration", data.note))
    return figure
