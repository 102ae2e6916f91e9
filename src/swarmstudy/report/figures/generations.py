"""Draw the mean and the best result of each generation, for each algorithm on one problem.

`report.drawing` calls `select` and then `draw` for each problem to be drawn. `DRAWN_FOR` names the
function in `report.subjects` that lists those problems.
"""

from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.statistics.moments import mean
from swarmstudy.report.figures import by_iteration, style
from swarmstudy.report.figures.scale import Scale
from swarmstudy.report.phrases import axis_label
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats, in_user_sign, losses_by_iteration

DRAWN_FOR = "problems_with_generations"
CAPTION = (
    "The mean and the best of the points that each generation tried, averaged over the runs. "
    "A run that has ended keeps its last generation."
)

# Each panel's label, by the column of a run's history that the panel shows.
_PANELS = {"generation_mean": "Generation's mean", "generation_best": "Generation's best"}


@dataclass(frozen=True)
class Generations:
    """The data to plot: two curves for each algorithm, one for each panel."""

    title: str
    label: str  # what the y axes show: errors if the optimum is known, or else objective values
    # For each algorithm: its name and colour, generation numbers, and a row of values per panel.
    curves: list[tuple[style.AlgorithmLook, Floats, Floats]]
    note: str  # says which algorithms are left out and why; may be empty


def select(study: Study, findings: Findings, problem: StudyProblem) -> Generations:
    """Return each generation's mean and best result, averaged over the runs that did not fail."""
    curves = []
    looks, note = by_iteration.looks_and_note(study, findings, problem)
    for look in looks:
        runs = findings.runs[look.label, problem.label]
        not_failed = ~runs.failed
        longest_run = int(runs.iterations[not_failed].argmax())
        # `histories` omits the failed runs too, so the index applies to it.
        iterations = runs.histories[longest_run]["iteration"]
        losses_by_panel = (losses_by_iteration(problem, runs, name, iterations) for name in _PANELS)
        means = [[mean(losses) for losses in panel[not_failed].T] for panel in losses_by_panel]
        curves.append((look, iterations, in_user_sign(problem, np.array(means))))
    return Generations(study.names.problem(problem.label), axis_label(problem), curves, note)


def draw(data: Generations) -> Figure:
    """Return a figure with one panel for the generations' means and one for their best results.

    If there are no curves, the figure shows only the title and the note.
    """
    if not data.curves:
        return by_iteration.message_figure(data.title, data.note)
    figure = style.new_figure(style.COLUMN_WIDTH, 3.4, [look for look, _, _ in data.curves])
    panels = style.add_panels(figure, len(_PANELS), columns=1)
    scale = Scale((means for _, _, means in data.curves), ticks=5)
    for row, (axes, name) in enumerate(zip(panels, _PANELS.values(), strict=True)):
        for look, iterations, means in data.curves:
            axes.plot(iterations, scale(means[row]), **look.line_style())
        scale.apply(axes, "y", f"{name}\n{data.label.lower()}")
        axes.grid(axis="y")
    style.set_title(panels[0], data.title, width=36)
    panels[-1].set_xlabel(by_iteration.label_with_note("Generation", data.note))
    return figure
