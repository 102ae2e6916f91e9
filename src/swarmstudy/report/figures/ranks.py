from dataclasses import dataclass
from itertools import combinations

from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import style
from swarmstudy.report.numbers import fixed
from swarmstudy.study.model import Study

CAPTION = (
    "Critical-difference diagram: mean ranks over the problems, the best on the left. A bar joins "
    "algorithms of which no two differ significantly (Wilcoxon signed-rank, Holm's correction)."
)

_LABEL_WIDTH = 20


@dataclass(frozen=True)
class Diagram:
    ranking: list[tuple[style.Look, float]]  # the best first
    bars: list[tuple[int, int]]  # first and last place in the ranking


def select(study: Study, findings: Findings, _: None) -> Diagram:
    looks = {look.label: look for look in style.looks_of(study)}
    ranking = findings.tables["ranks"].to_numpy().tolist()
    tests = findings.indexed("wilcoxon", "algorithm", "other")
    different = {frozenset(pair) for pair, test in tests.items() if test["winner"]}
    bars = alike([label for label, _ in ranking], different)
    return Diagram([(looks[label], rank) for label, rank in ranking], bars)


def alike(ranking: list[str], different: set[frozenset[str]]) -> list[tuple[int, int]]:
    """The longest stretches of the ranking in which no pair is different."""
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


def draw(data: Diagram) -> Figure:
    """Heights are in inches below the axis."""
    size, labels = len(data.ranking), [look.label for look, _ in data.ranking]
    on_the_left = (size + 1) // 2
    row_height = 0.06 + 0.12 * style.lines_needed(labels, _LABEL_WIDTH)
    first_row = 0.12 + 0.07 * len(data.bars) + row_height / 2
    depth = first_row + (on_the_left - 0.5) * row_height
    wide = size > 12 or (size > 6 and max(map(len, labels)) > 12)
    figure = style.new_figure(style.PAGE if wide else style.COLUMN, 0.45 + depth)
    axes = figure.add_subplot()
    worst = max(size, 2)
    margin = (worst - 1) / 14
    for place, (look, rank) in enumerate(data.ranking):
        left = place < on_the_left
        y = first_row + row_height * (place if left else size - 1 - place)
        edge = 1 - margin if left else worst + margin
        axes.plot([rank, rank, edge], [0, y, y], color=look.colour, linewidth=0.8, clip_on=False)
        axes.plot(rank, 0, **look.point(), markersize=5.5, clip_on=False, zorder=4)
        name = style.wrapped(look.label, _LABEL_WIDTH)
        axes.annotate(
            f"{name}  {fixed(rank)}" if left else f"{fixed(rank)}  {name}",
            (edge, y),
            (-3 if left else 3, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
            annotation_clip=False,
        )
    for level, (first, last) in enumerate(data.bars):
        ends = [data.ranking[first][1] - margin / 4, data.ranking[last][1] + margin / 4]
        axes.plot(ends, [0.11 + 0.07 * level] * 2, color=style.INK, linewidth=2.2, clip_on=False)
    axes.set(xlim=(1, worst), ylim=(depth, 0), yticks=[], xlabel="Mean rank")
    axes.set_xticks(range(1, worst + 1, -(-worst // 20)))
    axes.xaxis.set_ticks_position("top")
    axes.xaxis.set_label_position("top")
    axes.tick_params(length=4)
    for side, spine in axes.spines.items():
        spine.set_visible(side == "top")
    return figure
