"""The style that all figures share: sizes for a paper, layout helpers and algorithms' colours."""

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

COLUMN_WIDTH, PAGE_WIDTH = 3.4, 7.0  # in inches, for a two-column paper
TEXT_COLOUR, DARK_GREY, LIGHT_GREY = "#1c1f24", "#6b7280", "#e7e9ed"

# Okabe and Ito's colours without their faint yellow, then some of Paul Tol's muted ones.
_COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"),
    *("#222222", "#882255", "#999933", "#332288", "#44aa99", "#888888"),
)
# There is one more marker than colours, so that combinations repeat only after 156 algorithms.
_MARKERS = "os^DvPX<>phd*"
_HANDLE_LENGTH = 0.17  # the length of the sample line in a legend, in inches
_LEGEND_FONT_SIZE = 6.5

RC_PARAMS: dict[Any, Any] = {
    "text.parse_math": False,  # labels are shown as typed
    "font.size": 7,
    "text.color": TEXT_COLOUR,
    "axes.titlesize": 7.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.titley": 1.0,  # fixed, because Matplotlib's automatic placement is slow
    "axes.labelcolor": TEXT_COLOUR,
    "axes.edgecolor": DARK_GREY,
    "axes.linewidth": 0.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 6),
    "grid.color": LIGHT_GREY,
    "grid.linewidth": 0.5,
    **{f"{axis}tick.color": DARK_GREY for axis in "xy"},
    **{f"{axis}tick.labelcolor": TEXT_COLOUR for axis in "xy"},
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
class AlgorithmLook:
    """The name, colour and marker with which an algorithm appears in every figure."""

    label: str  # identifies the algorithm in the study and its tables
    position: int  # the algorithm's index in the study
    name: str = ""  # the name that figures show
    is_reference: bool = False  # the others are tested against it, so its line is thicker

    @property
    def colour(self) -> str:
        return _COLOURS[self.position % len(_COLOURS)]

    @property
    def marker(self) -> str:
        return _MARKERS[self.position % len(_MARKERS)]

    def point_style(self, **overrides: Any) -> dict[str, Any]:
        """Return the keyword arguments of `Axes.plot` for markers without a line."""
        edge = {"markeredgecolor": "white", "markeredgewidth": 0.35}
        base = {"color": self.colour, "marker": self.marker, "linestyle": ""}
        return base | edge | {"zorder": 2.5 if self.is_reference else 2} | overrides

    def line_style(self, **overrides: Any) -> dict[str, Any]:
        """Return the keyword arguments of `Axes.plot` for a curve with markers.

        Different algorithms' markers are staggered, so that identical curves all stay visible.
        """
        first_marker = 0.05 + self.position * 0.062 % 0.25
        weight = {"linewidth": 1.7 * rcParams["lines.linewidth"]} if self.is_reference else {}
        return self.point_style(linestyle="-", markevery=(first_marker, 0.25)) | weight | overrides

    def marker_indices(self, x: Floats) -> list[int]:
        """Return indices for `markevery`: three staggered points of a curve, and its last point."""
        fractions = (0.1 + self.position * 0.087 % 0.3) + np.array([0, 0.3, 0.6])
        indices = x.searchsorted(x[0] + fractions * (x[-1] - x[0]))
        return sorted({*indices.tolist(), x.size - 1})


def all_looks(study: Study) -> list[AlgorithmLook]:
    """Return the look of each of the study's algorithms, in the study's order."""
    reference, name = study.comparison.reference, study.names.algorithm
    return [
        AlgorithmLook(
            algorithm.label, position, name(algorithm.label), algorithm.label == reference
        )
        for position, algorithm in enumerate(study.algorithms)
    ]


def drawn_looks(study: Study) -> list[AlgorithmLook]:
    """Return the looks of the algorithms that the study selects for curves and box plots."""
    chosen = {algorithm.label for algorithm in drawn_algorithms(study)}
    return [look for look in all_looks(study) if look.label in chosen]


def drawn_looks_with_trials(study: Study) -> list[AlgorithmLook]:
    """Return the `drawn_looks` of algorithms that were run here and not imported.

    Only those have a record of what happened in each iteration.
    """
    return [look for look in drawn_looks(study) if study.algorithms[look.position].has_trials]


def wrap(label: str, width: int) -> str:
    """Return the label, broken into lines of at most `width` characters."""
    return textwrap.fill(label, width, break_on_hyphens=False) if len(label) > width else label


def lines_needed(labels: Sequence[str], width: int) -> int:
    """Return the largest number of lines that any of the labels takes when it is wrapped."""
    return max(wrap(label, width).count("\n") + 1 for label in labels)


def new_figure(width: float, height: float, legend: Sequence[AlgorithmLook] = ()) -> Figure:
    """Return an empty figure with automatic layout, and any legend at the bottom.

    Sizes are in inches. `height` is that of the plots, and the legend's height is added to it.
    """
    if not legend:
        return Figure((width, height), layout="constrained")
    figure = Figure((width, height + legend_height(legend, width)))
    legend_fraction = legend_height(legend, width) / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0, legend_fraction, 1, 1 - legend_fraction))
    draw_legend(figure, legend)
    return figure


def single_plot(
    height: float, left_margin: float, heading: str, legend: Sequence[AlgorithmLook] = ()
) -> tuple[Figure, Axes]:
    """Return a column-wide figure and its only axes, with fixed margins. Sizes are in inches.

    A large study has hundreds of these, and Matplotlib's automatic layout would take as long as
    drawing them.
    """
    heading = wrap(heading, int((COLUMN_WIDTH - left_margin) / 0.072))
    top, bottom = (
        0.08 + 0.13 * (heading.count("\n") + 1),
        0.36 + legend_height(legend, COLUMN_WIDTH),
    )
    total_height = height + top + bottom
    figure = Figure((COLUMN_WIDTH, total_height))
    axes = figure.add_axes(
        (
            left_margin / COLUMN_WIDTH,
            bottom / total_height,
            0.965 - left_margin / COLUMN_WIDTH,
            height / total_height,
        )
    )
    axes.set_title(heading)
    axes.xaxis.set_label_coords(0.5, -0.2 / height)
    axes.yaxis.set_label_coords((0.15 - left_margin) / (0.965 * COLUMN_WIDTH - left_margin), 0.5)
    draw_legend(figure, legend)
    return figure, axes


def text_width(text: str, font_size: float = 7) -> float:
    """Return an estimate of the text's width in inches. Measuring it would need a renderer."""
    widths = [sum(map(_character_width, line)) for line in text.split("\n")]
    return max(widths) * font_size / 72


def _character_width(character: str) -> float:
    """Return the approximate width of a character, as a fraction of the font size."""
    if character in " .,:;'ijlI()-/":
        return 0.33
    if character in "mwMW%@=+−" or character >= "\u2e80":  # CJK scripts start there
        return 1
    return 0.72 if character.isupper() else 0.62


def _legend_columns(
    looks: Sequence[AlgorithmLook], width: float
) -> list[list[tuple[AlgorithmLook, str]]]:
    """Return the looks and their wrapped names in columns, using the fewest rows that fit."""
    entries = [(look, wrap(look.name, 40)) for look in looks]
    for rows in range(1, len(entries) + 1):
        columns = [entries[start : start + rows] for start in range(0, len(entries), rows)]
        if sum(map(_column_width, columns)) <= width:
            break
    return columns


def _column_width(column: list[tuple[AlgorithmLook, str]]) -> float:
    return _HANDLE_LENGTH + 0.12 + max(text_width(name, _LEGEND_FONT_SIZE) for _, name in column)


def _legend_row_height(looks: Sequence[AlgorithmLook]) -> float:
    return 0.02 + 0.105 * lines_needed([look.name for look in looks], 40)


def legend_height(looks: Sequence[AlgorithmLook], width: float) -> float:
    """Return the height in inches of a legend that is at most `width` inches wide."""
    return 0.05 + len(_legend_columns(looks, width)[0]) * _legend_row_height(looks) if looks else 0


def draw_legend(figure: Figure, looks: Sequence[AlgorithmLook]) -> None:
    """Draw a legend at the bottom. It is more compact than Matplotlib's, and much faster."""
    if not looks:
        return
    columns, inches = _legend_columns(looks, figure.get_figwidth()), figure.dpi_scale_trans
    x = (figure.get_figwidth() - sum(map(_column_width, columns))) / 2 + 0.04
    for column in columns:
        for row, (look, name) in enumerate(column):
            y = 0.03 + (len(columns[0]) - row - 0.5) * _legend_row_height(looks)
            handle_x = [x, x + _HANDLE_LENGTH / 2, x + _HANDLE_LENGTH]
            figure.add_artist(
                Line2D(handle_x, [y] * 3, transform=inches, **look.line_style(markevery=[1]))
            )
            text_position = x + _HANDLE_LENGTH + 0.04, y
            figure.text(
                *text_position, name, transform=inches, size=_LEGEND_FONT_SIZE, va="center_baseline"
            )
        x += _column_width(column)


def add_panels(figure: Figure, count: int, columns: int) -> list[Axes]:
    """Add `count` axes to the figure in a grid, and return them row by row."""
    grid = figure.add_gridspec(math.ceil(count / columns), columns)
    return [figure.add_subplot(grid[divmod(index, columns)]) for index in range(count)]


def set_title(axes: Axes, text: str, width: int = 42) -> None:
    axes.set_title(wrap(text, width))


def set_figure_title(figure: Figure, text: str) -> None:
    """Set a title above all panels, in the same font as a single plot's title."""
    figure.suptitle(wrap(text, 46), x=0.015, ha="left", weight="bold", size=7.5)


def show_message(axes: Axes, text: str) -> None:
    """Hide the axes and show a message instead, for a plot that has no data."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", color=DARK_GREY)


def label_rows(axes: Axes, labels: Sequence[str]) -> None:
    """Label the rows at y = 0, 1, 2 and so on, from the top down."""
    axes.set_yticks(range(len(labels)), [wrap(label, 22) for label in labels])
    axes.set_ylim(len(labels) - 0.45, -0.55)
    axes.tick_params(axis="y", length=0, labelsize=7, pad=4)
    axes.spines["left"].set_visible(False)


def rows_height(labels: Sequence[str], min_row_height: float) -> float:
    """Return the total height in inches of one row for each label, allowing for wrapped labels."""
    return len(labels) * max(min_row_height, 0.03 + 0.12 * lines_needed(labels, 22))


def coordinate_name(index: int) -> str:
    """Return the name of a coordinate, such as "x₁" for the index 0."""
    return "x" + str(index + 1).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))
