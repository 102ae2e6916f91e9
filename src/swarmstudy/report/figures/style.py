"""The look that all figures share: sizes for a paper, and one style for each algorithm."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from swarmstudy.report.subjects import drawn_algorithms
from swarmstudy.study.model import Study
from swarmstudy.study.runs import Floats

COLUMN, PAGE = 3.4, 7.0  # widths in inches, of a two-column paper
INK, QUIET, FAINT = "#1c1f24", "#6b7280", "#e7e9ed"

# Okabe and Ito's colours without their faint yellow, then some of Paul Tol's muted ones.
_COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"),
    *("#222222", "#882255", "#999933", "#332288", "#44aa99", "#888888"),
)
# One more than the colours, so that pairs repeat only after 156 algorithms.
_MARKERS = "os^DvPX<>phd*"
_HANDLE, _LEGEND_TYPE = 0.17, 6.5  # a legend's line in inches, and its text in points

SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # labels are shown as typed
    "font.size": 7,
    "text.color": INK,
    "axes.titlesize": 7.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.titley": 1.0,  # fixed, because finding a place for it is slow
    "axes.labelcolor": INK,
    "axes.edgecolor": QUIET,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 6),
    "grid.color": FAINT,
    "grid.linewidth": 0.5,
    **{f"{axis}tick.color": QUIET for axis in "xy"},
    **{f"{axis}tick.labelcolor": INK for axis in "xy"},
    **{f"{axis}tick.labelsize": 6.5 for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.5 for axis in "xy"},
    **{f"{axis}tick.major.pad": 2 for axis in "xy"},
    "lines.linewidth": 0.95,
    "lines.markersize": 4,
    "figure.labelsize": 7,
    "figure.dpi": 250,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}


@dataclass(frozen=True)
class Look:
    """How an algorithm appears, everywhere."""

    label: str
    position: int
    name: str = ""  # as shown
    is_reference: bool = False

    @property
    def colour(self) -> str:
        return _COLOURS[self.position % len(_COLOURS)]

    @property
    def marker(self) -> str:
        return _MARKERS[self.position % len(_MARKERS)]

    def point(self, **changes: Any) -> dict[str, Any]:
        """Arguments for `plot`."""
        edge = {"markeredgecolor": "white", "markeredgewidth": 0.35}
        look = {"color": self.colour, "marker": self.marker, "linestyle": ""}
        return look | edge | {"zorder": 2.5 if self.is_reference else 2} | changes

    def line(self, **changes: Any) -> dict[str, Any]:
        """As `point`, for a curve. Markers are staggered, so that equal curves all show."""
        first = 0.05 + self.position * 0.062 % 0.25
        weight = {"linewidth": 1.7 * rcParams["lines.linewidth"]} if self.is_reference else {}
        return self.point(linestyle="-", markevery=(first, 0.25)) | weight | changes

    def marked_points(self, x: Floats) -> list[int]:
        """For `markevery`: three points of a curve, staggered likewise, and its last."""
        shares = (0.1 + self.position * 0.087 % 0.3) + np.array([0, 0.3, 0.6])
        at = x.searchsorted(x[0] + shares * (x[-1] - x[0]))
        return sorted({*at.tolist(), x.size - 1})


def looks_of(study: Study) -> list[Look]:
    reference, name = study.comparison.reference, study.names.algorithm
    return [
        Look(algorithm.label, position, name(algorithm.label), algorithm.label == reference)
        for position, algorithm in enumerate(study.algorithms)
    ]


def chosen_looks(study: Study) -> list[Look]:
    """Of the algorithms that curves and boxes show."""
    chosen = {algorithm.label for algorithm in drawn_algorithms(study)}
    return [look for look in looks_of(study) if look.label in chosen]


def recorded_looks(study: Study) -> list[Look]:
    """Of those with trials, which alone record what happens in each iteration."""
    return [look for look in chosen_looks(study) if study.algorithms[look.position].has_trials]


def wrapped(label: str, width: int) -> str:
    return textwrap.fill(label, width, break_on_hyphens=False) if len(label) > width else label


def lines_needed(labels: Sequence[str], width: int) -> int:
    return max(wrapped(label, width).count("\n") + 1 for label in labels)


def new_figure(width: float, height: float, legend: Sequence[Look] = ()) -> Figure:
    """`height` is that of the plots; the figure grows by what the legend below them needs."""
    if not legend:
        return Figure((width, height), layout="constrained")
    figure = Figure((width, height + legend_height(legend, width)))
    below = legend_height(legend, width) / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0, below, 1, 1 - below))
    draw_legend(figure, legend)
    return figure


def single_plot(
    height: float, left: float, heading: str, legend: Sequence[Look] = ()
) -> tuple[Figure, Axes]:
    """A column-wide plot with set margins, in inches. A large study has hundreds of these, and
    Matplotlib's own layout would take as long as drawing them."""
    heading = wrapped(heading, int((COLUMN - left) / 0.072))
    top, bottom = 0.08 + 0.13 * (heading.count("\n") + 1), 0.36 + legend_height(legend, COLUMN)
    total = height + top + bottom
    figure = Figure((COLUMN, total))
    axes = figure.add_axes((left / COLUMN, bottom / total, 0.965 - left / COLUMN, height / total))
    axes.set_title(heading)
    axes.xaxis.set_label_coords(0.5, -0.2 / height)
    axes.yaxis.set_label_coords((0.15 - left) / (0.965 * COLUMN - left), 0.5)
    draw_legend(figure, legend)
    return figure, axes


def text_width(text: str, size: float = 7) -> float:
    """In inches. An estimate, since measuring needs a renderer."""
    widths = [
        sum(0.33 if c in " .,:;'ijlI()-/" else 1 if c in "mwMW%@=+−" or c >= "\u2e80" else
            0.72 if c.isupper() else 0.62 for c in line)
        for line in text.split("\n")
    ]  # fmt: skip
    return max(widths) * size / 72


def _legend_columns(looks: Sequence[Look], width: float) -> list[list[tuple[Look, str]]]:
    """As few rows as fit."""
    entries = [(look, wrapped(look.name, 40)) for look in looks]
    for rows in range(1, len(entries) + 1):
        columns = [entries[start : start + rows] for start in range(0, len(entries), rows)]
        if sum(map(_column_width, columns)) <= width:
            break
    return columns


def _column_width(column: list[tuple[Look, str]]) -> float:
    return _HANDLE + 0.12 + max(text_width(name, _LEGEND_TYPE) for _, name in column)


def _legend_row(looks: Sequence[Look]) -> float:
    return 0.02 + 0.105 * lines_needed([look.name for look in looks], 40)


def legend_height(looks: Sequence[Look], width: float) -> float:
    return 0.05 + len(_legend_columns(looks, width)[0]) * _legend_row(looks) if looks else 0


def draw_legend(figure: Figure, looks: Sequence[Look]) -> None:
    """At the foot of the figure. It is tighter than Matplotlib's, and several times as quick."""
    if not looks:
        return
    columns, inches = _legend_columns(looks, figure.get_figwidth()), figure.dpi_scale_trans
    x = (figure.get_figwidth() - sum(map(_column_width, columns))) / 2 + 0.04
    for column in columns:
        for row, (look, name) in enumerate(column):
            y = 0.03 + (len(columns[0]) - row - 0.5) * _legend_row(looks)
            along = [x, x + _HANDLE / 2, x + _HANDLE]
            figure.add_artist(Line2D(along, [y] * 3, transform=inches, **look.line(markevery=[1])))
            place = x + _HANDLE + 0.04, y
            figure.text(*place, name, transform=inches, size=_LEGEND_TYPE, va="center_baseline")
        x += _column_width(column)


def panels(figure: Figure, count: int, columns: int) -> list[Axes]:
    grid = figure.add_gridspec(math.ceil(count / columns), columns)
    return [figure.add_subplot(grid[divmod(index, columns)]) for index in range(count)]


def title(axes: Axes, text: str, width: int = 42) -> None:
    axes.set_title(wrapped(text, width))


def figure_title(figure: Figure, text: str) -> None:
    """Above all of its panels, in the type of a plot's own title."""
    figure.suptitle(wrapped(text, 46), x=0.015, ha="left", weight="bold", size=7.5)


def note(axes: Axes, text: str) -> None:
    """In place of a plot that has nothing to show."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=QUIET)


def name_rows(axes: Axes, labels: Sequence[str]) -> None:
    """Label the rows 0, 1, 2… from the top down."""
    axes.set_yticks(range(len(labels)), [wrapped(label, 22) for label in labels])
    axes.set_ylim(len(labels) - 0.45, -0.55)
    axes.tick_params(axis="y", length=0, labelsize=7, pad=4)
    axes.spines["left"].set_visible(False)


def rows_height(labels: Sequence[str], each: float) -> float:
    return len(labels) * max(each, 0.03 + 0.12 * lines_needed(labels, 22))


def coordinate(index: int) -> str:
    return "x" + str(index + 1).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
