"""Draw how each version of an edited algorithm performs against its first version.

The first version here is the earliest that ran on any of the problems as they are now.
`report.drawing` calls `select` and then `draw` for each algorithm that has several versions.
"""

import math
from dataclasses import dataclass

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from swarmstudy.analysis.effects import Effect
from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import style
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import TUNED_SUFFIX, Study

DRAWN_FOR = "edited_algorithms"  # the function in `report.subjects` that lists those algorithms
CAPTION = (
    "Each version's win chance against the first. Lines are 95% intervals, and the ring marks the "
    "version that this report is about."
)


@dataclass(frozen=True)
class Versions:
    """The data to plot: the results of one algorithm's versions."""

    look: style.AlgorithmLook  # the algorithm's display name, colour and marker
    current: int  # the number of the version that this report is about
    effects: dict[int, Effect]  # by version number: the win chance against the first version


def select(study: Study, findings: Findings, algorithm: Contestant) -> Versions:
    """Return the data to plot, with how often each version's runs beat the first version's."""
    label = algorithm.label
    looks = {look.label: look for look in style.all_looks(study)}
    # If the algorithm is identical to its tuned copy, the study may list only that copy.
    look = looks.get(label) or looks[label + TUNED_SUFFIX]
    return Versions(
        look, study.version_summaries[label].current, dict(findings.history.get(label, {}))
    )


def draw(data: Versions) -> Figure:
    """Return a plot of each version's win chance and interval, with a ring on the current version.

    With fewer than two versions to show, the figure has only a message.
    """
    figure = style.new_figure(style.COLUMN_WIDTH, 1.7)  # width and height in inches
    axes = figure.add_subplot()
    axes.set_title(f"Versions of {data.look.name}")
    if len(data.effects) < 2:
        style.show_message(axes, "No two versions ran on these problems as they are now")
        return figure
    first = min(data.effects)
    axes.axhline(0.5, color=style.DARK_GREY, linewidth=0.5, zorder=1)
    for number, effect in data.effects.items():
        # An unknown chance, such as the first version's against itself, is drawn as 50%.
        chance = 0.5 if math.isnan(effect.chance) else effect.chance
        interval = [effect.chance_low, effect.chance_high]
        axes.plot([number, number], interval, color=data.look.colour, linewidth=1, clip_on=False)
        axes.plot(number, chance, **data.look.point_style(), markersize=4, clip_on=False)
        if number == data.current:
            axes.plot(number, chance, "ko", markersize=9, markerfacecolor="none", clip_on=False)
    axes.set(xlabel="Version", ylabel=f"Wins against {first}", ylim=(0, 1), yticks=[0, 0.5, 1])
    axes.set_xlim(first - 0.5, max(data.effects) + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure
