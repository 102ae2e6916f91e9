"""Draw each algorithm's win chance: the probability that its run beats a run of the baseline.

The baseline is the study's reference algorithm, or else the best ranked. `report.drawing` calls
`select` and then `draw` for each set of problems that `DRAWN_FOR` selects: all of them, or those of
one size (number of dimensions).
"""

import math
from dataclasses import dataclass

from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from swarmstudy.analysis.effects import Effect
from swarmstudy.analysis.findings import Findings, results_for_size
from swarmstudy.report.figures import style
from swarmstudy.report.head_to_head import baseline_label, head_to_heads_against
from swarmstudy.report.numbers import format_percent
from swarmstudy.report.subjects import ProblemSet
from swarmstudy.study.model import Study

DRAWN_FOR = "problem_sets_with_comparisons"


@dataclass(frozen=True)
class WinChances:
    """The data to plot: each algorithm's win chance and its 95% confidence interval."""

    against: str  # the baseline's name
    size: int | None  # the problems' number of dimensions, or None for all problems
    # Each algorithm's name and plot style, with its win chance. The best ranked comes first.
    rows: list[tuple[style.AlgorithmLook, Effect]]


def caption(data: WinChances) -> str:
    return (
        f"Win chances against {data.against}. A mark is the share of the pairs of runs that the "
        "row's algorithm wins on these problems, and a line is its 95% interval."
    )


def select(study: Study, findings: Findings, problem_set: ProblemSet) -> WinChances:
    """Return the win chance of each algorithm that was tested against the baseline."""
    study, findings = results_for_size(study, findings, problem_set.size)
    looks = {look.label: look for look in style.all_looks(study)}
    baseline = baseline_label(study, findings)
    rows = [
        (looks[result.algorithm], result.effect)
        for result in head_to_heads_against(study, findings, baseline)
    ]
    return WinChances(looks[baseline].name, problem_set.size, rows)


def draw(data: WinChances) -> Figure:
    """Return a figure with a row for each algorithm, showing its win chance and interval."""
    names = [look.name for look, _ in data.rows] or [""]
    # The height allows 0.65 inches for the x axis and margins, and at least 0.2 for each row.
    figure = style.new_figure(style.COLUMN_WIDTH, 0.65 + style.rows_height(names, 0.2))
    axes = figure.add_subplot()
    if all(math.isnan(effect.chance) for _, effect in data.rows):
        style.show_message(axes, "Nothing to show: a win chance needs the runs of two algorithms")
        return figure
    row_transform = axes.get_yaxis_transform()  # x as a share of the width, and y in rows
    for row, (look, effect) in enumerate(data.rows):
        interval = [effect.chance_low, effect.chance_high]
        axes.plot(interval, [row, row], color=look.colour, marker="|", linewidth=1.3, clip_on=False)
        axes.plot(effect.chance, row, **look.point_style(), markersize=4.5, clip_on=False)
        axes.text(1.04, row, format_percent(effect.chance), transform=row_transform, va="center")
    axes.axvline(0.5, color=style.DARK_GREY, linewidth=0.5, zorder=1)  # an even chance
    size_suffix = f", in {data.size}-D" if data.size else ""
    label = style.wrap(f"Pairs of runs won against {data.against}{size_suffix}", 42)  # characters
    axes.set(xlim=(0, 1), xticks=[0, 0.25, 0.5, 0.75, 1], xlabel=label)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    style.label_rows(axes, names)
    axes.grid(axis="y")
    return figure
