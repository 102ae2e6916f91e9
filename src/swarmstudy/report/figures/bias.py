"""Draw how much each algorithm's error grows when the optimum leaves the centre of the bounds.

A large ratio of moved to centred error suggests a bias towards the centre. `report.drawing` calls
`select` and then `draw` for each set of problems in the group named by `DRAWN_FOR`. A set is all
the problems, or those of one size (number of dimensions).
"""

import math

from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings, results_for_size
from swarmstudy.analysis.tables.centre_bias import BIASED_ABOVE
from swarmstudy.report.figures import style
from swarmstudy.report.figures.scale import Scale
from swarmstudy.report.subjects import ProblemSet
from swarmstudy.study.model import Study

DRAWN_FOR = "problem_sets_with_moved_problems"
CAPTION = "How much larger the error becomes when the optimum leaves the centre of the box."


def select(
    study: Study, findings: Findings, problem_set: ProblemSet
) -> list[tuple[style.AlgorithmLook, float]]:
    """Return each algorithm's look (name and colour) with its ratio of moved to centred error.

    The ratio is NaN if the algorithm could not be tested on any problem.
    """
    study, findings = results_for_size(study, findings, problem_set.size)
    return list(zip(style.all_looks(study), findings.tables["bias"]["ratio"].tolist(), strict=True))


def draw(ratios: list[tuple[style.AlgorithmLook, float]]) -> Figure:
    """Return a plot with a row for each algorithm, shaded where a ratio suggests bias."""
    labels = [look.name for look, _ in ratios]
    figure = style.new_figure(
        style.COLUMN_WIDTH, 0.65 + style.rows_height(labels, min_row_height=0.22)
    )
    axes = figure.add_subplot()
    # The two extra values keep a ratio of 1 and some of the shaded region in view.
    scale = Scale([[ratio for _, ratio in ratios], [0.5, 30 * BIASED_ABOVE]], log=True)
    for row, (look, ratio) in enumerate(ratios):
        if math.isnan(ratio):
            axes.text(float(scale(1)), row, " not testable", va="center", color=style.DARK_GREY)
        else:
            axes.plot(scale([1, ratio]), [row, row], color=look.colour)
            axes.plot(scale(ratio), row, **look.point_style(), markersize=5.5)
    scale.apply(axes, "x", "Error when moved ÷ error when centred")
    shading_start = float(scale(BIASED_ABOVE))
    axes.axvspan(shading_start, axes.get_xlim()[1], color=style.LIGHT_GREY, linewidth=0, zorder=0)
    axes.axvline(float(scale(1)), color=style.DARK_GREY, linewidth=0.5, zorder=1)
    axes.set_title(f"Shaded: above {BIASED_ABOVE:g}", loc="right", weight="normal", size=7)
    style.label_rows(axes, labels)
    return figure
