"""Draw the score of each parameter setting that the tuning of one algorithm tried.

A setting is one combination of parameter values. `report.drawing` calls `select` and then `draw`
for each algorithm returned by the function in `report.subjects` that `DRAWN_FOR` names.
"""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.tables.tuning import format_parameter, history_and_choice
from swarmstudy.report.figures import style
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study
from swarmstudy.study.runs import Floats
from swarmstudy.tuning.model import ParameterRange

DRAWN_FOR = "tuned_algorithms"
CAPTION = (
    "The score of each setting that the tuning tried, against each parameter. It is the share of "
    "wins over the other settings. The star is the chosen setting. The dashed line is the untuned "
    "score, with a ring at its value if that is in the range. Crosses are settings that failed."
)

_FAILED_Y = -0.07  # where failed settings are drawn, just below a score of 0


@dataclass(frozen=True)
class TriedSettings:
    """The data to plot: the parameter values and the score of each setting."""

    title: str
    colour: str
    ranges: dict[str, ParameterRange]
    # The x positions as [parameter, setting]: the value itself, or the index of a choice. NaN if
    # the value is unknown or outside the range.
    positions: Floats
    scores: Floats  # each setting's share of wins over the others; NaN for a setting that failed
    chosen: int  # the index of the chosen setting; setting 0 is the untuned one


def select(study: Study, findings: Findings, algorithm: Contestant) -> TriedSettings:
    """Return the settings that the algorithm's tuning tried, with their scores."""
    tuned = study.tunings[algorithm.label]
    (history, chosen), ranges = history_and_choice(tuned), dict(tuned.tuning.ranges)
    # The untuned setting has no `values` of its own.
    tried = [setting.values or tuned.tuning.untuned_values for setting in history.settings]
    positions = [
        [allowed.encode(values[name]) if name in values else None for values in tried]
        for name, allowed in ranges.items()
    ]
    colours = {look.label: look.colour for look in style.all_looks(study)}
    # `tuned.original` is the untuned algorithm's label. If tuning changed no parameter, the study
    # may list the algorithm only under that label.
    colour = colours.get(algorithm.label) or colours[tuned.original]
    title = f"Tuning of {study.names.algorithm(tuned.original)}"
    scores = np.array(history.scores(), dtype=float)
    return TriedSettings(title, colour, ranges, np.array(positions, dtype=float), scores, chosen)


def draw(data: TriedSettings) -> Figure:
    """Return a figure with a panel for each parameter, plotting the scores against its values."""
    count = len(data.ranges)
    columns = 3 if count in (5, 6, 9) else min(count, 4)  # avoids a nearly empty last row
    width = style.COLUMN_WIDTH if columns < 3 else style.PAGE_WIDTH
    figure = style.new_figure(width, 0.3 + 1.55 * math.ceil(count / columns))  # sizes in inches
    style.set_figure_title(figure, data.title)
    panels = style.add_panels(figure, count, columns)
    for index, (name, allowed) in enumerate(data.ranges.items()):
        axes, max_characters = panels[index], int(12 * width / columns)  # 12 fit in an inch
        _draw_scores(axes, data, data.positions[index])
        _set_parameter_axis(axes, allowed, max_characters)
        axes.set_xlabel(style.wrap(name, max_characters))
        axes.tick_params(labelleft=index % columns == 0)
        axes.set_ylabel("" if index % columns else "Score (higher is better)")
    return figure


def _draw_scores(axes: Axes, data: TriedSettings, positions: Floats) -> None:
    """Plot the scores in one panel, marking the untuned, the chosen and the failed settings.

    `positions` has each setting's x position for this panel's parameter.
    """
    failed, scores = np.isnan(data.scores), data.scores
    axes.plot(positions[1:], scores[1:], "o", color=data.colour, ms=2.8, alpha=0.6, mew=0)
    axes.plot(
        positions[failed],
        np.full(failed.sum(), _FAILED_Y),
        "x",
        color=style.TEXT_COLOUR,
        ms=3,
        mew=0.6,
    )
    if not failed[0]:  # setting 0 is the untuned one
        axes.axhline(scores[0], color=style.DARK_GREY, linestyle="--", linewidth=0.6)
        axes.plot(positions[0], scores[0], "o", mfc="none", mec=style.TEXT_COLOUR, ms=5.5, mew=0.7)
    chosen_point = positions[data.chosen], scores[data.chosen]
    axes.plot(
        *chosen_point, "*", color=style.TEXT_COLOUR, mec="white", ms=8, mew=0.4, clip_on=False
    )
    axes.set_ylim(2 * _FAILED_Y if failed.any() else -0.03, 1.05)
    axes.set_yticks([0, 0.25, 0.5, 0.75, 1], ["0%", "25%", "50%", "75%", "100%"])
    axes.grid(axis="y")


def _set_parameter_axis(axes: Axes, allowed: ParameterRange, max_characters: int) -> None:
    """Set up the x axis for a parameter's choices, or for its linear or logarithmic range.

    A logarithmic range that spans less than a factor of 5 gets a linear axis. `max_characters` is
    how many characters fit across the panel.
    """
    if allowed.choices:
        labels = [style.wrap(format_parameter(choice), 14) for choice in allowed.choices]
        axes.set_xticks(
            range(len(labels)), labels, rotation=90 if len(" ".join(labels)) > max_characters else 0
        )
        axes.set_xlim(-0.5, len(labels) - 0.5)
    elif allowed.log and (ratio := allowed.high / allowed.low) >= 5:
        axes.set_xscale("log")
        axes.set_xlim(allowed.low / ratio**0.05, allowed.high * ratio**0.05)  # 5% margins
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if ratio < 50 else (1,), numticks=5))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        margin = 0.05 * (allowed.high - allowed.low)
        axes.set_xlim(allowed.low - margin, allowed.high + margin)
        axes.locator_params(axis="x", nbins=4, integer=allowed.whole)
