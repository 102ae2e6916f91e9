"""The look that all figures share: sizes for a paper, and one style for each algorithm."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from swarmstudy.study.model import Study

COLUMN, PAGE = 3.4, 7.0  # widths in inches, of a two-column paper
INK, QUIET, FAINT = "#1c1f24", "#6b7280", "#e7e9ed"

# Okabe and Ito's colours without their faint yellow, then some of Paul Tol's muted ones.
_COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"),
    *("#222222", "#882255", "#999933", "#332288", "#44aa99", "#888888"),
)
# One more than the colours, so that pairs repeat only after 156 algorithms.
_MARKERS = "os^DvPX<>phd*"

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
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.handlelength": 1.8,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "legend.borderpad": 0,
    "figure.labelsize": 7,
    "figure.dpi": 250,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
}


@dataclass(frozen=True)
class Look:
    """How an algorithm appears, everywhere."""

    label: str
    position: int

    @property
    def colour(self) -> str:
        return _COLOURS[self.position % len(_COLOURS)]

    @property
    def marker(self) -> str:
        return _MARKERS[self.position % len(_MARKERS)]

    def point(self, **changes: Any) -> dict[str, Any]:
        """Arguments for `plot`."""
        edge = {"markeredgecolor": "white", "markeredgewidth": 0.35}
        return {"color": self.colour, "marker": self.marker, "linestyle": "", **edge, **changes}

    def line(self, **changes: Any) -> dict[str, Any]:
        """Likewise. The markers are staggered, so that equal curves all show."""
        first = 0.05 + self.position * 0.062 % 0.25
        return self.point(linestyle="-", markevery=(first, 0.25)) | changes


def looks_of(study: Study) -> list[Look]:
    return [Look(algorithm.label, position) for position, algorithm in enumerate(study.algorithms)]


def wrapped(label: str, width: int) -> str:
    return textwrap.fill(label, width, break_on_hyphens=False) if len(label) > width else label


def lines_needed(labels: Sequence[str], width: int) -> int:
    return max(wrapped(label, width).count("\n") + 1 for label in labels)


def new_figure(width: float, height: float, legend: Sequence[Look] = ()) -> Figure:
    """`height` is that of the plots; the figure grows by what the legend below them needs."""
    if not legend:
        return Figure((width, height), layout="constrained")
    labels = [wrapped(look.label, 40) for look in legend]
    entry = 0.36 + 0.062 * min(max(map(len, labels)), 40)
    rows = math.ceil(len(labels) / max(int(width / entry), 1))
    lines = lines_needed([look.label for look in legend], 40)
    figure = Figure((width, height + 0.1 + rows * (0.05 + 0.11 * lines)), layout="constrained")
    handles = [Line2D([], [], **look.point(linestyle="-")) for look in legend]
    figure.legend(handles, labels, loc="outside lower center", ncols=math.ceil(len(labels) / rows))
    return figure


def panels(figure: Figure, count: int, columns: int) -> list[Axes]:
    grid = figure.add_gridspec(math.ceil(count / columns), columns)
    return [figure.add_subplot(grid[divmod(index, columns)]) for index in range(count)]


def title(axes: Axes, text: str, width: int = 42) -> None:
    axes.set_title(wrapped(text, width))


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
