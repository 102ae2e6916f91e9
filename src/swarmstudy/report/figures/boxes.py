from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.moments import Floats, quantile
from swarmstudy.analysis.runs import shown
from swarmstudy.report.figures import style
from swarmstudy.report.figures.scale import Scale
from swarmstudy.report.phrases import axis_label
from swarmstudy.study.model import Problem, Study

CAPTION = (
    "Final results. A box shows the quartiles and its whiskers the range. Each mark is a run, "
    "and those at exactly 0 are counted."
)

_MOST_MARKS = 500
_BACKDROP = {"facecolor": "white", "linewidth": 0, "pad": 0.5}


@dataclass(frozen=True)
class Boxes:
    title: str
    label: str
    samples: list[tuple[style.Look, Floats]]


def select(study: Study, findings: Findings, problem: Problem) -> Boxes:
    samples = [
        (look, shown(problem, findings.runs[look.label, problem.label].loss))
        for look in style.looks_of(study)
    ]
    return Boxes(problem.label, f"Final {axis_label(problem).lower()}", samples)


def draw(data: Boxes) -> Figure:
    labels = [look.label for look, _ in data.samples]
    each = min(max(1.9 / len(labels), 0.26), 0.48)
    figure = style.new_figure(style.COLUMN, 0.62 + style.rows_height(labels, each))
    axes = figure.add_subplot()
    scale = Scale((sample for _, sample in data.samples), ticks=6)
    for row, (look, sample) in enumerate(data.samples):
        box(axes, look, scale, sample, row - 0.16, 0.3, "horizontal")
        # Steps of the golden ratio spread the marks evenly, and the same way each time.
        spread = ((np.arange(sample.size) * 0.618034 + 0.5) % 1) * 0.22 + 0.1
        spread[sample == 0] = 0.21
        marks = look.point(markersize=2.8, rasterized=sample.size > _MOST_MARKS)
        axes.plot(scale(sample), row + spread, **marks)
        # Marks of exactly zero hide each other, so they are counted.
        if (zeros := np.count_nonzero(sample == 0)) > 1:
            place = (float(scale(0)), row + 0.21)
            count: dict[str, Any] = {
                "xytext": (4, 0),
                "textcoords": "offset points",
                "va": "center_baseline",
            }
            axes.annotate(f"×{zeros}", place, color=style.QUIET, size=6, bbox=_BACKDROP, **count)
    scale.apply(axes, "x", data.label)
    axes.grid(axis="x")
    style.name_rows(axes, labels)
    style.title(axes, data.title, 30)
    return figure


def box(
    axes: Axes,
    look: style.Look,
    scale: Scale,
    sample: Floats,
    at: float,
    width: float,
    orientation: Literal["horizontal", "vertical"],
) -> None:
    """The quartiles are those of the values themselves, whatever the scale."""
    shares = {"whislo": 0, "q1": 0.25, "med": 0.5, "q3": 0.75, "whishi": 1}
    line = {"color": look.colour, "linewidth": 0.7}
    axes.bxp(
        [{name: float(scale(quantile(sample, share))) for name, share in shares.items()}],
        [at],
        widths=width,
        orientation=orientation,
        patch_artist=True,
        showfliers=False,
        manage_ticks=False,
        boxprops={"facecolor": to_rgba(look.colour, 0.2), "edgecolor": look.colour, "lw": 0.7},
        medianprops=line | {"linewidth": 1.5, "solid_capstyle": "butt"},
        whiskerprops=line,
        capprops=line,
    )
