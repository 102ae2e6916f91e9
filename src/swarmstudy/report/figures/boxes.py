"""Draw box plots of each algorithm's final results on one problem.

`report.drawing` calls `select` and then `draw` for each problem in the group named by `DRAWN_FOR`.
"""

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

_MAX_VECTOR_MARKS = 500  # an algorithm's marks are rasterised if it has more runs than this
_TEXT_BACKGROUND = {"facecolor": "white", "linewidth": 0, "pad": 0.5}


@dataclass(frozen=True)
class Boxes:
    """The data for the box plots of one problem."""

    title: str
    label: str  # of the value axis
    samples: list[tuple[style.AlgorithmLook, Floats]]  # each algorithm's final results
    infinity: str  # the tick label for infinite results, such as "failed"


def select(study: Study, findings: Findings, problem: StudyProblem) -> Boxes:
    """Return each algorithm's final results, or its constraint violations if no run is feasible.

    An algorithm is left out if only a summary of its runs, such as their mean, was imported.
    """
    runs_by_look = [
        (look, findings.runs[look.label, problem.label]) for look in style.drawn_looks(study)
    ]
    runs_by_look = [(look, runs) for look, runs in runs_by_look if not runs.summary]
    title = study.names.problem(problem.label)
    has_failed = any(runs.failed_trials for _, runs in runs_by_look)
    has_infeasible = any(runs.infeasible.any() for _, runs in runs_by_look)
    if has_infeasible and not any(runs.feasible.any() for _, runs in runs_by_look):
        samples = [(look, runs.violation) for look, runs in runs_by_look]
        return Boxes(
            title, "Final violation (no run is feasible)", samples, "failed" if has_failed else ""
        )
    samples = [(look, in_user_sign(problem, runs.final_loss)) for look, runs in runs_by_look]
    # A failed or infeasible run has an infinite result. Its tick is labelled with the cause, or
    # with "none" (no result) if some runs failed and others are infinite for another reason.
    infinity_label = "infeas." if problem.settings.constrained else ""
    if has_failed:
        has_other_infinities = any(
            np.isinf(runs.final_loss[~runs.failed]).any() for _, runs in runs_by_look
        )
        infinity_label = "none" if has_other_infinities else "failed"
    return Boxes(title, f"Final {axis_label(problem).lower()}", samples, infinity_label)


def draw(data: Boxes) -> Figure:
    """Return a figure with a horizontal box for each algorithm, and a mark for each run."""
    names = [look.name for look, _ in data.samples]
    # Sizes are in inches. Names wrap at 22 characters.
    row_height = min(max(1.9 / len(names), 0.22), 0.48)
    left_margin = 0.14 + max(style.text_width(style.wrap(name, 22)) for name in names)
    figure, axes = style.single_plot(
        style.rows_height(names, row_height), min(left_margin, 2), data.title
    )
    scale = Scale((sample for _, sample in data.samples), ticks=6 if left_margin < 1 else 5)
    # Rows are 1 apart. A box, 0.3 thick, lies on one side of its row's centre, and the marks on the
    # other, at a distance of 0.1 to 0.32.
    draw_boxes(
        axes, scale, data.samples, np.arange(len(names), dtype=float) - 0.16, 0.3, upright=False
    )
    for row, (look, sample) in enumerate(data.samples):
        # Steps of the golden ratio give the marks an even, deterministic vertical jitter.
        jitter = ((np.arange(sample.size) * 0.618034 + 0.5) % 1) * 0.22 + 0.1
        jitter[sample == 0] = 0.21  # the middle of the marks' band
        marks = look.point_style(markersize=2.8, rasterized=sample.size > _MAX_VECTOR_MARKS)
        axes.plot(scale(sample), row + jitter, **marks)
        # Marks at exactly zero hide each other, so their number is printed.
        if (zeros := np.count_nonzero(sample == 0)) > 1:
            position = (float(scale(0)), row + 0.21)
            text_options: dict[str, Any] = {
                "xytext": (4, 0),
                "textcoords": "offset points",
                "va": "center_baseline",
            }
            axes.annotate(
                f"×{zeros}",
                position,
                color=style.DARK_GREY,
                size=6,
                bbox=_TEXT_BACKGROUND,
                **text_options,
            )
    scale.apply(axes, "x", data.label, data.infinity)
    axes.grid(axis="x")
    style.label_rows(axes, names)
    return figure


def draw_boxes(
    axes: Axes,
    scale: Scale,
    samples: Sequence[tuple[style.AlgorithmLook, Floats]],
    positions: Floats,
    width: float,
    upright: bool,
) -> None:
    """Draw a box with whiskers for each sample, centred on its entry in `positions`.

    Values run along the y axis if `upright`, and otherwise along x. `positions` and `width` refer
    to the other axis. The quartiles are computed before `scale` is applied. Drawing one collection
    of boxes and one of lines is far quicker than Matplotlib's box plots.
    """
    boxes, lines = [], []
    for (_, sample), position in zip(samples, positions, strict=True):
        low, q1, median, q3, high = scale([quantile(sample, n / 4) for n in range(5)])
        near, far = position - width / 2, position + width / 2
        boxes.append([(q1, near), (q3, near), (q3, far), (q1, far)])
        lines += [[(low, position), (q1, position)], [(q3, position), (high, position)]]
        lines += [[(end, position - width / 4), (end, position + width / 4)] for end in (low, high)]
        lines.append([(median, near), (median, far)])
    axis_order = [1, 0] if upright else [0, 1]
    colours = [look.colour for look, _ in samples]
    fills = [to_rgba(colour, 0.2) for colour in colours]
    axes.add_collection(
        PolyCollection(list(np.array(boxes)[..., axis_order]), fc=fills, ec=colours, lw=0.7)
    )
    # Each sample has five lines: two whiskers, their two caps, and the median.
    axes.add_collection(
        LineCollection(
            list(np.array(lines)[..., axis_order]),
            colors=[colour for colour in colours for _ in range(5)],
            linewidths=[0.7, 0.7, 0.7, 0.7, 1.5] * len(samples),
        )
    )
