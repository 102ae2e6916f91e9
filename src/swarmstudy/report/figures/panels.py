import math

import matplotlib
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import convergence, style
from swarmstudy.study.model import Study

CAPTION = f"Every problem at a glance. {convergence.CAPTION}"


def select(study: Study, findings: Findings, _: None) -> list[convergence.Convergence]:
    return [convergence.select(study, findings, problem) for problem in study.problems]


def draw(problems: list[convergence.Convergence]) -> Figure:
    count = len(problems)
    # The fewest gaps, and among those layouts the widest.
    columns = min(
        (5, 4, 3) if count > 9 else (4, 3) if count > 2 else (2,), key=lambda n: -count % n
    )
    rows = math.ceil(count / columns)
    looks = [curve.look for curve in problems[0].curves]
    figure = style.new_figure(style.PAGE, 0.15 + rows * (0.4 + 4.6 / columns), looks)
    one_measure = len({problem.label for problem in problems}) == 1
    with matplotlib.rc_context({"lines.linewidth": 1.0, "lines.markersize": 3.4}):
        for index, axes in enumerate(style.panels(figure, count, columns)):
            problem = problems[index]
            convergence.plot(axes, problem, ticks=4)
            style.title(axes, problem.title, 80 // columns)
            if index % columns == 0 or not one_measure:
                axes.set_ylabel(problem.label)
            if index >= count - columns:
                axes.set_xlabel("Evaluations")
    figure.align_ylabels()
    return figure
