import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from scipy import stats

from swarmstudy.analysis.findings import Findings, in_size
from swarmstudy.report.figures import style
from swarmstudy.report.numbers import fixed
from swarmstudy.report.subjects import Part
from swarmstudy.study.model import Study, grids_of
from swarmstudy.study.runs import Floats

DRAWN_FOR = "grids"

_SHADES = LinearSegmentedColormap.from_list("ranks", ["#17456b", "#7fb2d6", "#f5f7fa"])
_MOST_IN_A_MAP = 10  # values of one parameter


@dataclass(frozen=True)
class Sensitivity:
    title: str
    values: dict[str, list[str]]  # of each parameter that varies
    ranks: Floats  # with an axis for each of those parameters

    @property
    def is_map(self) -> bool:
        return len(self.values) == 2 and max(self.ranks.shape) <= _MOST_IN_A_MAP


def caption(data: Sensitivity) -> str:
    dots = "" if data.is_map else " A dot is a setting, and the line their mean."
    return (
        "Sensitivity to parameters. Each setting has its mean rank among those shown, "
        f"where 1 is best.{dots}"
    )


def select(study: Study, findings: Findings, part: Part) -> Sensitivity:
    study, findings = in_size(study, findings, part.size)
    points = grids_of(study)[str(part.grid)]
    ranks = findings.ranks[:, [study.algorithms.index(point) for point in points]]
    values = {
        name: [*dict.fromkeys(dict(point.grid)[name] for point in points)]
        for name, _ in points[0].grid
    }
    values = {name: taken for name, taken in values.items() if len(taken) > 1}
    means = stats.rankdata(ranks, axis=1).mean(axis=0).reshape([len(v) for v in values.values()])
    name = study.names.algorithm(str(part.grid))
    return Sensitivity(name + (f" in {part.size}-D" if part.size else ""), values, means)


def draw(data: Sensitivity) -> Figure:
    count = len(data.values)
    if data.is_map:
        figure = style.new_figure(style.COLUMN, 0.65 + 0.28 * len(data.ranks))
        axes = figure.add_subplot()
        _map(axes, data)
        style.title(axes, f"{data.title}: mean rank")
        return figure
    columns = min(count, 3)
    figure = style.new_figure(style.COLUMN, 0.3 + 1.5 * math.ceil(count / columns))
    style.figure_title(figure, data.title)
    for index, axes in enumerate(style.panels(figure, count, columns)):
        _effect(axes, data, index, room=40 // columns)
        if index % columns == 0:
            axes.set_ylabel("Mean rank (1 is best)")
    return figure


def _map(axes: Axes, data: Sensitivity) -> None:
    (down, rows), (across, columns) = data.values.items()
    edges = (np.arange(size + 1) - 0.5 for size in (len(columns), len(rows)))
    worst = data.ranks.size
    axes.pcolormesh(*edges, data.ranks, cmap=_SHADES, vmin=1, vmax=worst, ec="white", linewidth=1.2)
    for (row, column), rank in np.ndenumerate(data.ranks):
        colour = "white" if (rank - 1) / (worst - 1) < 0.33 else style.INK
        weight = "bold" if rank == data.ranks.min() else "normal"
        axes.text(column, row, fixed(rank), color=colour, weight=weight, ha="center", va="center")
    style.name_rows(axes, rows)
    axes.set_xticks(
        range(len(columns)), [style.wrapped(v, 44 // len(columns) + 4) for v in columns]
    )
    axes.set(xlabel=across, ylabel=down)
    axes.tick_params(length=0, labelsize=7)
    axes.spines[:].set_visible(False)


def _effect(axes: Axes, data: Sensitivity, index: int, room: int) -> None:
    """`room` is the characters that fit side by side."""
    name, values = list(data.values.items())[index]
    ranks = np.moveaxis(data.ranks, index, 0).reshape(len(values), -1)
    places = np.arange(len(values))
    if ranks.shape[1] > 1:
        axes.plot(places.repeat(ranks.shape[1]), ranks.ravel(), "o", color="#aab2bd", ms=2.2)
    axes.plot(places, ranks.mean(axis=1), "o-", color="#17456b")
    every = math.ceil(len(values) / (room // 2))
    labels = [style.wrapped(value, 14) for value in values[::every]]
    axes.set_xticks(places[::every], labels, rotation=90 if len(" ".join(labels)) > room else 0)
    margin = (data.ranks.size - 1) / 15
    axes.set(xlabel=style.wrapped(name, room), xlim=(-0.4, len(values) - 0.6))
    axes.set_ylim(data.ranks.size + margin, 1 - margin)
    axes.locator_params(axis="y", integer=True, nbins=5)
    axes.grid(axis="y")
