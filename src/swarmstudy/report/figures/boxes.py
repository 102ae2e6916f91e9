from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.statistics.moments import quantile
from swarmstudy.report.figures import style
from swarmstudy.report.figures.scale import Scale
from swarmstudy.report.phrases import axis_label
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats, in_user_sign

DRAWN_FOR = "problems_with_runs"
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
    infinity: str  # what an infinite result stands for


def select(study: Study, findings: Findings, problem: StudyProblem) -> Boxes:
    cells = [(look, findings.runs[look.label, problem.label]) for look in style.chosen_looks(study)]
    cells = [(look, runs) for look, runs in cells if not runs.summary]
    title = study.names.problem(problem.label)
    has_failed = any(runs.failed_trials for _, runs in cells)
    has_infeasible = any(runs.infeasible.any() for _, runs in cells)
    if has_infeasible and not any(runs.feasible.any() for _, runs in cells):
        samples = [(look, runs.violation) for look, runs in cells]
        return Boxes(title, "Final violation (no run is feasible)", samples, "failed" * has_failed)
    samples = [(look, in_user_sign(problem, runs.final_loss)) for look, runs in cells]
    infinity = "infeas." if problem.settings.constrained else ""
    if has_failed:
        is_mixed = any(np.isinf(runs.final_loss[~runs.failed]).any() for _, runs in cells)
        infinity = "none" if is_mixed else "failed"
    return Boxes(title, f"Final {axis_label(problem).lower()}", samples, infinity)


def draw(data: Boxes) -> Figure:
    names = [look.name for look, _ in data.samples]
    each = min(max(1.9 / len(names), 0.22), 0.48)
    left = 0.14 + max(style.text_width(style.wrapped(name, 22)) for name in names)
    figure, axes = style.single_plot(style.rows_height(names, each), min(left, 2), data.title)
    scale = Scale((sample for _, sample in data.samples), ticks=6 if left < 1 else 5)
    draw_boxes(
        axes, scale, data.samples, np.arange(len(names), dtype=float) - 0.16, 0.3, upright=False
    )
    for row, (look, sample) in enumerate(data.samples):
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
    scale.apply(axes, "x", data.label, data.infinity)
    axes.grid(axis="x")
    style.name_rows(axes, names)
    return figure


def draw_boxes(
    axes: Axes,
    scale: Scale,
    samples: Sequence[tuple[style.Look, Floats]],
    places: Floats,
    width: float,
    upright: bool,
) -> None:
    """The quartiles are those of the values themselves, whatever the scale.

    All boxes make two collections, which are far quicker to draw than Matplotlib's box plots.
    """
    boxes, lines = [], []
    for (_, sample), at in zip(samples, places, strict=True):
        low, first, middle, third, high = scale([quantile(sample, n / 4) for n in range(5)])
        near, far = at - width / 2, at + width / 2
        boxes.append([(first, near), (third, near), (third, far), (first, far)])
        lines += [[(low, at), (first, at)], [(third, at), (high, at)]]
        lines += [[(end, at - width / 4), (end, at + width / 4)] for end in (low, high)]
        lines.append([(middle, near), (middle, far)])
    axis_order = [1, 0] if upright else [0, 1]
    colours = [look.colour for look, _ in samples]
    fills = [to_rgba(colour, 0.2) for colour in colours]
    axes.add_collection(
        PolyCollection(list(np.array(boxes)[..., axis_order]), fc=fills, ec=colours, lw=0.7)
    )
    axes.add_collection(
        LineCollection(
            list(np.array(lines)[..., axis_order]),
            colors=[colour for colour in colours for _ in range(5)],
            linewidths=[0.7, 0.7, 0.7, 0.7, 1.5] * len(samples),
        )
    )
