"""Draw runtime distributions (ECDFs): the share of error targets reached within each budget.

`report.drawing` calls `select` and then `draw` for each number of dimensions to be drawn.
"""

from dataclasses import dataclass

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import style
from swarmstudy.report.figures.scale import evaluations_scale
from swarmstudy.study.model import Study
from swarmstudy.study.runs import Floats, coco_targets
from swarmstudy.text.wording import format_count

DRAWN_FOR = "sizes_with_targets"  # the name of the function that lists the numbers of dimensions
CAPTION = (
    "Runtime distributions. Each is the share of all problems, seeds and error targets (from 100 "
    "down to 1e-8) reached within a budget. Higher and further left is better."
)


@dataclass(frozen=True)
class Distributions:
    """The data to plot: each algorithm's runtime distribution."""

    title: str
    # For each algorithm: its name and colour, the budgets in evaluations per dimension, and the
    # share of targets reached within each budget.
    curves: list[tuple[style.AlgorithmLook, Floats, Floats]]
    is_linear: bool  # whether the axis of evaluations is linear


def select(study: Study, findings: Findings, dimensions: int) -> Distributions:
    """Return each algorithm's distribution, pooled over the problems with this many dimensions."""
    table = findings.tables["ecdf"]
    table = table[table["dimensions"] == dimensions]
    curves = []
    for look in style.drawn_looks(study) if len(table) else ():
        rows = table[table["algorithm"] == look.label]
        if rows.empty:  # only the algorithm's final results are known
            continue
        # Start at one evaluation per dimension, or at a tenth of the runs' length if that is less.
        rows = rows[rows["evaluations"] >= min(dimensions, rows["evaluations"].max() / 10)]
        curves.append((look, rows["evaluations"].to_numpy() / dimensions, rows["share"].to_numpy()))
    # Count only the problems that have error targets, for which the optimum must be known.
    problem_count = sum(
        p.settings.dimensions == dimensions and bool(coco_targets(p)) for p in study.problems
    )
    return Distributions(
        f"{format_count(problem_count, 'problem')} in {dimensions}-D",
        curves,
        study.figures.evaluations_axis == "linear",
    )


def draw(data: Distributions) -> Figure:
    """Return a figure with a curve for each algorithm, or with a message if there are no curves."""
    figure = style.new_figure(style.COLUMN_WIDTH, 2.3, [look for look, _, _ in data.curves])
    axes = figure.add_subplot()
    if not data.curves:
        style.show_message(
            axes,
            "Nothing to show: this needs a known optimum,\nand runs that go on to an error of 100",
        )
        return figure
    scale = evaluations_scale(
        [budgets for _, budgets, _ in data.curves], ticks=7, is_linear=data.is_linear
    )
    for look, budgets, shares in data.curves:
        axes.plot(scale(budgets), shares, **look.line_style())
        axes.plot(scale(budgets[-1]), shares[-1], **look.point_style())
    scale.apply(axes, "x", "Evaluations per dimension")
    # End the y-axis at the largest share, since on hard problems that is far below 100%.
    largest_share = max(shares.max() for _, _, shares in data.curves) or 1.0
    axes.set(ylim=(-0.03 * largest_share, 1.04 * largest_share), ylabel="Targets reached")
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y")
    style.set_title(axes, data.title)
    return figure
