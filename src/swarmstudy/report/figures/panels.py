import math

import matplotlib
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings, in_size
from swarmstudy.report.figures import convergence, style
from swarmstudy.report.subjects import Part
from swarmstudy.study.model import Study
from swarmstudy.text.wording import listed

DRAWN_FOR = "parts_that_fit_panels"

_TICKS = 4


def caption(problems: list[convergence.Convergence]) -> str:
    drawn = [each for each in problems if any(curve.evaluations.size for curve in each.curves)]
    linear = [p.title for p in drawn if not convergence.value_scale(p, _TICKS).is_logarithmic]
    if len(linear) == len(drawn):
        scales = "The vertical axes are linear."
    else:
        but = f", but linear for {listed(linear)}" if linear else ""
        scales = f"The vertical axes are logarithmic{but}."
    return f"{convergence.caption(*problems)} {scales}"


def select(study: Study, findings: Findings, part: Part) -> list[convergence.Convergence]:
    study, findings = in_size(study, findings, part.size)
    return [convergence.select(study, findings, problem) for problem in study.problems]


def draw(problems: list[convergence.Convergence]) -> Figure:
    count = len(problems)
    # The fewest gaps, and among those layouts the widest.
    columns = min(
        (5, 4, 3) if count > 9 else (4, 3) if count > 2 else (2,), key=lambda n: -count % n
    )
    rows = math.ceil(count / columns)
    looks = [*dict.fromkeys(curve.look for problem in problems for curve in problem.curves)]
    cell, tall, foot = (
        style.PAGE / columns,
        0.4 + 4.4 / columns,
        style.legend_height(looks, style.PAGE),
    )
    height = rows * tall + foot + 0.15
    figure = Figure((style.PAGE, height))
    style.draw_legend(figure, looks)
    one_measure = len({problem.label for problem in problems}) == 1
    # Margins are set, in inches: Matplotlib's own layout takes seconds for thirty plots.
    with matplotlib.rc_context({"lines.linewidth": 0.8, "lines.markersize": 3.2}):
        for index, problem in enumerate(problems):
            row, column = divmod(index, columns)
            ticks = convergence.value_scale(problem, _TICKS).longest_label()
            for_label = 0.14 if column == 0 or not one_measure else 0
            left = 0.1 + 0.06 * max(ticks, 4) + for_label
            overhang = 0.2 if column < columns - 1 else 0  # above the next panel's tick labels
            title = style.wrapped(problem.title, int((cell - left + overhang) / 0.072))
            top = 0.08 + 0.13 * (title.count("\n") + 1)
            x, y = column * cell + left, height - (row + 1) * tall + 0.2
            width, plot_height = cell - left - 0.08, max(tall - 0.2 - top, 0.2)
            axes = figure.add_axes(
                (x / style.PAGE, y / height, width / style.PAGE, plot_height / height)
            )
            convergence.plot(axes, problem, _TICKS)
            axes.set_title(title)
            if column == 0 or not one_measure:
                axes.set_ylabel(problem.label, labelpad=2)
            if index >= count - columns:
                axes.set_xlabel("Evaluations", labelpad=2)
    return figure
