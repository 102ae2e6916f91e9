"""Draw the convergence curves of several problems on one page, with a panel for each problem.

`DRAWN_FOR` names the function in `report.subjects` that lists the sets of problems to draw: all
problems, or those of one size (number of dimensions). `report.drawing` calls `select` and then
`draw` for each set.
"""

import math

import matplotlib
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings, results_for_size
from swarmstudy.report.figures import convergence, style
from swarmstudy.report.subjects import ProblemSet
from swarmstudy.study.model import Study
from swarmstudy.text.wording import join_names

DRAWN_FOR = "problem_sets_that_fit_panels"

_TICKS = 4  # roughly how many ticks a panel's vertical axis has


def caption(problems: list[convergence.Convergence]) -> str:
    """Return the caption, which also says which vertical axes are linear and which logarithmic."""
    drawn = [
        problem for problem in problems if any(curve.evaluations.size for curve in problem.curves)
    ]
    linear = [p.title for p in drawn if not convergence.value_scale(p, _TICKS).is_logarithmic]
    if len(linear) == len(drawn):
        scales = "The vertical axes are linear."
    else:
        exception = f", but linear for {join_names(linear)}" if linear else ""
        scales = f"The vertical axes are logarithmic{exception}."
    return f"{convergence.caption(*problems)} {scales}"


def select(
    study: Study, findings: Findings, problem_set: ProblemSet
) -> list[convergence.Convergence]:
    """Return the convergence data of each problem in the set."""
    study, findings = results_for_size(study, findings, problem_set.size)
    return [convergence.select(study, findings, problem) for problem in study.problems]


def draw(problems: list[convergence.Convergence]) -> Figure:
    """Return the page-wide figure, with a shared legend."""
    count = len(problems)
    # Choose the number of columns that leaves the fewest empty panels. Ties go to more columns.
    columns = min(
        (5, 4, 3) if count > 9 else (4, 3) if count > 2 else (2,), key=lambda n: -count % n
    )
    rows = math.ceil(count / columns)
    curve_styles = [*dict.fromkeys(curve.look for problem in problems for curve in problem.curves)]
    panel_width, panel_height = style.PAGE_WIDTH / columns, 0.4 + 4.4 / columns
    legend_height = style.legend_height(curve_styles, style.PAGE_WIDTH)
    height = rows * panel_height + legend_height + 0.15
    figure = Figure((style.PAGE_WIDTH, height))
    style.draw_legend(figure, curve_styles)
    has_one_y_label = len({problem.label for problem in problems}) == 1
    # Margins are computed here, in inches: Matplotlib's layout takes seconds for thirty plots.
    # A character is taken to be 0.06 wide in a tick label, and 0.072 wide and 0.13 high in a title.
    with matplotlib.rc_context({"lines.linewidth": 0.8, "lines.markersize": 3.2}):
        for index, problem in enumerate(problems):
            row, column = divmod(index, columns)
            tick_label_length = convergence.value_scale(problem, _TICKS).longest_label()
            y_label_width = 0.14 if column == 0 or not has_one_y_label else 0
            left_margin = 0.1 + 0.06 * max(tick_label_length, 4) + y_label_width
            overhang = 0.2 if column < columns - 1 else 0  # a title may extend into the next panel
            title = style.wrap(problem.title, int((panel_width - left_margin + overhang) / 0.072))
            top_margin = 0.08 + 0.13 * (title.count("\n") + 1)
            x, y = column * panel_width + left_margin, height - (row + 1) * panel_height + 0.2
            plot_width, plot_height = (
                panel_width - left_margin - 0.08,
                max(panel_height - 0.2 - top_margin, 0.2),
            )
            axes = figure.add_axes(
                (
                    x / style.PAGE_WIDTH,
                    y / height,
                    plot_width / style.PAGE_WIDTH,
                    plot_height / height,
                )
            )
            convergence.plot(axes, problem, _TICKS)
            axes.set_title(title)
            if column == 0 or not has_one_y_label:
                axes.set_ylabel(problem.label, labelpad=2)
            if index >= count - columns:
                axes.set_xlabel("Evaluations", labelpad=2)
    return figure
