"""Draw how an algorithm's mean rank depends on its parameters, over a grid of parameter values.

`report.drawing` calls `select` and then `draw` for each `ProblemSet` that `DRAWN_FOR` names. Each
gives a grid, and either all problems or those of one size (number of dimensions).
"""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from scipy import stats

from swarmstudy.analysis.findings import Findings, results_for_size
from swarmstudy.report.figures import style
from swarmstudy.report.numbers import format_fixed
from swarmstudy.report.subjects import ProblemSet
from swarmstudy.study.model import Study, parameter_grids
from swarmstudy.study.runs import Floats

DRAWN_FOR = "problem_sets_by_grid"

_SHADES = LinearSegmentedColormap.from_list("ranks", ["#17456b", "#7fb2d6", "#f5f7fa"])
_MAX_HEAT_MAP_VALUES = 10  # the most values of one parameter that a heat map shows


@dataclass(frozen=True)
class Sensitivity:
    """The data to plot: the mean rank of each combination of parameter values."""

    title: str
    values: dict[str, list[str]]  # by name, the values of each parameter that varies
    ranks: Floats  # mean ranks, with an array axis for each of those parameters

    @property
    def is_heat_map(self) -> bool:
        """Return whether to draw a heat map, which needs exactly two parameters with few values."""
        return len(self.values) == 2 and max(self.ranks.shape) <= _MAX_HEAT_MAP_VALUES


def caption(data: Sensitivity) -> str:
    dots = "" if data.is_heat_map else " A dot is a setting, and the line their mean."
    return (
        "Sensitivity to parameters. Each setting has its mean rank among those shown, "
        f"where 1 is best.{dots}"
    )


def select(study: Study, findings: Findings, problem_set: ProblemSet) -> Sensitivity:
    """Return the mean rank, over the problems, of each combination of values in the grid.

    The combinations are ranked against each other only, without the study's other algorithms.
    """
    study, findings = results_for_size(study, findings, problem_set.size)
    variants = parameter_grids(study)[str(problem_set.grid)]
    # A row for each problem, and a column for each combination.
    ranks = findings.ranks[:, [study.algorithms.index(variant) for variant in variants]]
    values = {
        name: [*dict.fromkeys(dict(variant.grid_point)[name] for variant in variants)]
        for name, _ in variants[0].grid_point
    }
    values = {name: distinct for name, distinct in values.items() if len(distinct) > 1}
    means = stats.rankdata(ranks, axis=1).mean(axis=0).reshape([len(v) for v in values.values()])
    name = study.names.algorithm(str(problem_set.grid))
    return Sensitivity(
        name + (f" in {problem_set.size}-D" if problem_set.size else ""), values, means
    )


def draw(data: Sensitivity) -> Figure:
    """Return a heat map of two parameters, or else a figure with a panel for each parameter."""
    parameter_count = len(data.values)
    if data.is_heat_map:
        figure = style.new_figure(style.COLUMN_WIDTH, 0.65 + 0.28 * len(data.ranks))
        axes = figure.add_subplot()
        _draw_heat_map(axes, data)
        style.set_title(axes, f"{data.title}: mean rank")
        return figure
    columns = min(parameter_count, 3)
    figure = style.new_figure(style.COLUMN_WIDTH, 0.3 + 1.5 * math.ceil(parameter_count / columns))
    style.set_figure_title(figure, data.title)
    for index, axes in enumerate(style.add_panels(figure, parameter_count, columns)):
        _draw_parameter_effect(axes, data, index, max_characters=40 // columns)
        if index % columns == 0:
            axes.set_ylabel("Mean rank (1 is best)")
    return figure


def _draw_heat_map(axes: Axes, data: Sensitivity) -> None:
    """Draw the mean ranks as a heat map with a number in each cell, and the best in bold."""
    (row_parameter, rows), (column_parameter, columns) = data.values.items()
    edges = (np.arange(size + 1) - 0.5 for size in (len(columns), len(rows)))
    worst_rank = data.ranks.size
    axes.pcolormesh(
        *edges, data.ranks, cmap=_SHADES, vmin=1, vmax=worst_rank, ec="white", linewidth=1.2
    )
    for (row, column), rank in np.ndenumerate(data.ranks):
        # Use white text on the darkest third of the shades.
        colour = "white" if (rank - 1) / (worst_rank - 1) < 0.33 else style.TEXT_COLOUR
        weight = "bold" if rank == data.ranks.min() else "normal"
        axes.text(
            column, row, format_fixed(rank), color=colour, weight=weight, ha="center", va="center"
        )
    style.label_rows(axes, rows)
    # Wrap each label to about its column's width, in characters.
    axes.set_xticks(range(len(columns)), [style.wrap(v, 44 // len(columns) + 4) for v in columns])
    axes.set(xlabel=column_parameter, ylabel=row_parameter)
    axes.tick_params(length=0, labelsize=7)
    axes.spines[:].set_visible(False)


def _draw_parameter_effect(axes: Axes, data: Sensitivity, index: int, max_characters: int) -> None:
    """Plot each combination's mean rank as a dot, against the value of parameter number `index`.

    A line joins the means of the dots at each value. `max_characters` is how many characters fit
    across the panel.
    """
    name, values = list(data.values.items())[index]
    ranks = np.moveaxis(data.ranks, index, 0).reshape(len(values), -1)
    positions = np.arange(len(values))
    if ranks.shape[1] > 1:
        axes.plot(positions.repeat(ranks.shape[1]), ranks.ravel(), "o", color="#aab2bd", ms=2.2)
    axes.plot(positions, ranks.mean(axis=1), "o-", color="#17456b")
    tick_step = math.ceil(len(values) / (max_characters // 2))  # two characters' width per tick
    labels = [style.wrap(value, 14) for value in values[::tick_step]]
    axes.set_xticks(
        positions[::tick_step], labels, rotation=90 if len(" ".join(labels)) > max_characters else 0
    )
    margin = (data.ranks.size - 1) / 15
    axes.set(xlabel=style.wrap(name, max_characters), xlim=(-0.4, len(values) - 0.6))
    axes.set_ylim(data.ranks.size + margin, 1 - margin)  # rank 1 at the top
    axes.locator_params(axis="y", integer=True, nbins=5)
    axes.grid(axis="y")
