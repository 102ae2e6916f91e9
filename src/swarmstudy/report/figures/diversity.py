"""Draw how widely spread the points that each algorithm evaluates are, during its runs.

A *window* is `WINDOW` consecutively evaluated points. Its *spread* is the mean distance of a
coordinate from its median, as a fraction of that coordinate's range. `DRAWN_FOR` names the function
in `report.subjects` that lists the problems to draw. For each, `report.drawing` calls `select` and
then `draw`.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from scipy.ndimage import gaussian_filter1d

from swarmstudy.analysis.findings import Findings
from swarmstudy.report.figures import by_iteration, style
from swarmstudy.report.figures.scale import Scale, evaluations_scale
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats, Runs
from swarmstudy.trial.runner.recorder import WINDOW

DRAWN_FOR = "problems_with_diversity"
CAPTION = (
    f"The spread of the points tried: of each {WINDOW} in a row, the mean distance of a coordinate "
    "from its median, as a share of the box's width. It is of evaluated points, not of a "
    "population. Medians over the runs, each smoothed; one that has ended keeps its last."
)

_SMOOTHING = 1.5  # the standard deviation of the Gaussian weights in `smooth`, in windows


@dataclass(frozen=True)
class Spreads:
    """The data to plot: a curve for each algorithm, derived from the spreads of its runs."""

    title: str
    # For each algorithm: its name and colour, evaluation counts, and the value at each count.
    curves: list[tuple[style.AlgorithmLook, Floats, Floats]]


def smoothed_spreads(runs: Runs) -> tuple[Floats, Floats]:
    """Return the evaluation counts of the longest run's windows, and the spreads as [run, window].

    The spreads are smoothed. A shorter run's last spread is repeated to the end, and a spread that
    was not finite (stored as NaN) becomes infinity.
    """
    counts = max(
        (record["evaluations"] for record in runs.diversities), key=lambda record: record[-1]
    )
    rows = []
    for record in runs.diversities:
        # At each count, take the run's latest window, or its first if none has ended yet.
        indices = np.maximum(record["evaluations"].searchsorted(counts, "right") - 1, 0)
        rows.append(np.nan_to_num(record["spread"], nan=np.inf)[indices])
    return counts, smooth(np.array(rows))


def smooth(spreads: Floats) -> Floats:
    """Return each window's spread as a weighted geometric mean of the nearby windows' spreads.

    Zeros and infinities stay unchanged, and are left out of the means. Without smoothing, an
    algorithm with several phases in each iteration would give a saw-tooth curve.
    """
    is_usable = (spreads > 0) & np.isfinite(spreads)
    logs = np.log(np.where(is_usable, spreads, 1.0))
    sums, weights = (
        gaussian_filter1d(array, _SMOOTHING, axis=1, mode="mirror")
        for array in (logs, 1.0 * is_usable)
    )
    return np.where(is_usable, np.exp(sums / np.where(is_usable, weights, 1.0)), spreads)


def spread_curves(
    study: Study,
    findings: Findings,
    problem: StudyProblem,
    combine_runs: Callable[[Floats], Floats],
) -> Spreads:
    """Return a curve for each drawn algorithm that has recorded spreads on the problem.

    `combine_runs` reduces the smoothed spreads, indexed [run, window], to one value per window.
    """
    curves = []
    for look in style.drawn_looks_with_trials(study):
        if (runs := findings.runs[look.label, problem.label]).diversities:  # empty if all failed
            counts, spreads = smoothed_spreads(runs)
            curves.append((look, counts, combine_runs(spreads)))
    return Spreads(study.names.problem(problem.label), curves)


def select(study: Study, findings: Findings, problem: StudyProblem) -> Spreads:
    """Return each algorithm's median spread over its runs, for each window."""
    return spread_curves(study, findings, problem, lambda spreads: np.median(spreads, axis=0))


def draw(data: Spreads) -> Figure:
    """Return a figure, one text column wide, with the curves or a message if there are none."""
    if not data.curves:
        return by_iteration.message_figure(data.title, by_iteration.ALL_FAILED)
    # `x` and `y` map values to positions on the axes.
    x = evaluations_scale([counts for _, counts, _ in data.curves], ticks=5, is_linear=True)
    y = Scale((spreads for _, _, spreads in data.curves), ticks=7)
    looks = [look for look, _, _ in data.curves]
    # The plot's height and left margin are in inches. The margin grows with the tick labels.
    figure, axes = style.single_plot(1.75, 0.3 + 0.06 * y.longest_label(), data.title, looks)
    for look, counts, spreads in data.curves:
        axes.plot(
            x(counts), y(spreads), **look.line_style(markevery=look.marker_indices(x(counts)))
        )
    x.apply(axes, "x")
    y.apply(axes, "y")
    axes.set(xlabel="Evaluations", ylabel="Spread of the points tried")
    axes.grid(axis="y")
    return figure
