"""Draw the algorithms' mean ranks as a critical-difference diagram.

`report.drawing` calls `select` and then `draw` for each set of problems that `DRAWN_FOR` selects:
all of them, or those of one size (number of dimensions).
"""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import isotonic_regression

from swarmstudy.analysis.findings import Findings, results_for_size
from swarmstudy.report.figures import style
from swarmstudy.report.head_to_head import conflicting_all_pairs_verdicts
from swarmstudy.report.numbers import format_fixed
from swarmstudy.report.subjects import ProblemSet
from swarmstudy.study.model import Study
from swarmstudy.text.wording import MAX_NAMES, join_names

DRAWN_FOR = "problem_sets_with_comparisons"
_LABEL_WIDTH = 20  # in characters; longer names are wrapped


@dataclass(frozen=True)
class RankDiagram:
    """The data to plot: the mean ranks, and the bars that join algorithms that do not differ."""

    ranking: list[tuple[style.AlgorithmLook, float]]  # the best first
    bars: list[tuple[int, int]]  # the first and last index in the ranking that each bar joins
    label: str = "Mean rank"  # of the axis
    # The study's reference algorithm, if any, is also tested separately against each of the others.
    # This phrase names the algorithms for which those tests contradict the diagram, or is "".
    disputed: str = ""


def caption(data: RankDiagram) -> str:
    """Return the caption, with a note on any `disputed` algorithms."""
    text = (
        "Mean ranks as a critical-difference diagram. The best is on the left. A bar joins "
        "algorithms of which no two differ significantly (Wilcoxon signed-rank, Holm's correction "
        "over all pairs)."
    )
    if data.disputed:
        text += (
            " The verdicts come from separate tests of the pairs with the reference alone, which "
            f"decide otherwise for {data.disputed}."
        )
    return text


def select(study: Study, findings: Findings, problem_set: ProblemSet) -> RankDiagram:
    """Return the ranking, and the bars that follow from the signed-rank tests of all pairs."""
    study, findings = results_for_size(study, findings, problem_set.size)
    looks = {look.label: look for look in style.all_looks(study)}
    ranking = findings.tables["ranks"].to_numpy().tolist()
    tests = findings.rows_by("wilcoxon", "algorithm", "other")
    different = {frozenset(pair) for pair, test in tests.items() if test["winner"]}
    bars = groups_without_difference([label for label, _ in ranking], different)
    xlabel = f"Mean rank in {problem_set.size}-D" if problem_set.size else "Mean rank"
    disputed = join_names(
        (looks[a].name for a in conflicting_all_pairs_verdicts(study, findings)), MAX_NAMES
    )
    return RankDiagram([(looks[label], rank) for label, rank in ranking], bars, xlabel, disputed)


def groups_without_difference(
    ranking: list[str], different: set[frozenset[str]]
) -> list[tuple[int, int]]:
    """Return the stretches of the ranking in which no two algorithms differ.

    Each is a first and a last index, has at least two members, and lies within no other stretch.
    `different` has the pairs of labels that differ significantly.
    """
    bars: list[tuple[int, int]] = []
    for first in range(len(ranking)):
        last = first
        while last + 1 < len(ranking) and different.isdisjoint(
            map(frozenset, combinations(ranking[first : last + 2], 2))
        ):
            last += 1
        if last > max(first, bars[-1][1] if bars else 0):
            bars.append((first, last))
    return bars


def stem_positions(ranks: list[float]) -> list[float]:
    """Return the x position of each algorithm's vertical line (stem), at or near its rank.

    Stems that are close together are moved apart. Otherwise a horizontal bar that ends on one stem
    would seem to include its neighbour too.
    """
    count = len(ranks)
    # The least gap is 1/22 of the axis, or less if there are many stems. With the cumulative gaps
    # subtracted, the positions need only be in order, and isotonic regression finds the nearest.
    gaps = np.arange(count) * max(count - 1, 1) / max(22, 1.5 * count)
    fitted = np.clip(isotonic_regression(np.array(ranks) - gaps).x, 1, max(count, 2) - gaps[-1])
    return [float(stem) for stem in fitted + gaps]


def draw(data: RankDiagram) -> Figure:
    """Return the diagram. Its y coordinates are inches below the axis of ranks.

    A line leads from each mean rank down its stem and sideways to the algorithm's name. The better
    half of the algorithms are named on the left, and the rest on the right.
    """
    count, names = len(data.ranking), [look.name for look, _ in data.ranking]
    left_count = (count + 1) // 2
    row_height = 0.06 + 0.12 * style.lines_needed(names, _LABEL_WIDTH)
    first_row = 0.2 + 0.07 * len(data.bars) + row_height / 2
    depth = first_row + (left_count - 0.5) * row_height
    wide = count > 12 or (count > 6 and max(map(len, names)) > 12)
    figure = style.new_figure(style.PAGE_WIDTH if wide else style.COLUMN_WIDTH, 0.45 + depth)
    axes = figure.add_subplot()
    worst_rank = max(count, 2)
    margin = (worst_rank - 1) / 14
    stems = stem_positions([rank for _, rank in data.ranking])
    for index, (look, rank) in enumerate(data.ranking):
        is_left = index < left_count
        y = first_row + row_height * (index if is_left else count - 1 - index)
        edge = 1 - margin if is_left else worst_rank + margin
        path = [rank, stems[index], stems[index], edge], [0, 0.12, y, y]
        axes.plot(*path, color=look.colour, lw=1.4 if look.is_reference else 0.8, clip_on=False)
        axes.plot(rank, 0, **look.point_style(zorder=4 + look.is_reference), ms=5.5, clip_on=False)
        name = style.wrap(look.name, _LABEL_WIDTH)
        axes.annotate(
            f"{name}  {format_fixed(rank)}" if is_left else f"{format_fixed(rank)}  {name}",
            (edge, y),
            (-3 if is_left else 3, 0),
            textcoords="offset points",
            ha="right" if is_left else "left",
            va="center",
            annotation_clip=False,
        )
    for level, (first, last) in enumerate(data.bars):
        joined = stems[first : last + 1]
        bar_style: dict[str, Any] = {"lw": 1.6, "solid_capstyle": "butt", "marker": "o", "ms": 2.2}
        axes.plot(
            joined,
            [0.19 + 0.07 * level] * len(joined),
            c=style.TEXT_COLOUR,
            clip_on=False,
            **bar_style,
        )
    axes.set(xlim=(1, worst_rank), ylim=(depth, 0), yticks=[], xlabel=data.label)
    axes.set_xticks(range(1, worst_rank + 1, math.ceil(worst_rank / 20)))
    axes.xaxis.set_ticks_position("top")
    axes.xaxis.set_label_position("top")
    axes.tick_params(length=4)
    for side, spine in axes.spines.items():
        spine.set_visible(side == "top")
    return figure
