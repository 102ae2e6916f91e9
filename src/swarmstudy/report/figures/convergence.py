"""Draw each algorithm's convergence curve on one problem: best result so far against evaluations.

`report.drawing` calls `select` and then `draw` for each problem to plot. `DRAWN_FOR` names the
function in `report.subjects` that lists those problems.
"""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.statistics.moments import mean, quantile
from swarmstudy.report.figures import style
from swarmstudy.report.figures.scale import Scale, evaluations_scale
from swarmstudy.report.phrases import FINISHED_ONLY, axis_label
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats, Ints, in_user_sign
from swarmstudy.text.wording import join_names

_MAX_BANDS = 4  # more quartile bands would merge into grey
_EARLY_FRACTION = 0.01  # values in this first fraction of the evaluations may lie outside the axis

DRAWN_FOR = "problems_with_curves"


@dataclass(frozen=True)
class Curve:
    """One algorithm's best result so far, as quartiles over its runs."""

    look: style.AlgorithmLook
    evaluations: Ints
    # Rows: better quartile, median, worse quartile. A curve of means has the mean in all three.
    quartiles: Floats


@dataclass(frozen=True)
class Convergence:
    """The data for the convergence plot of one problem."""

    title: str
    label: str  # of the value axis
    curves: list[Curve]
    is_linear: bool  # whether the axis of evaluations is linear
    is_constrained: bool
    has_failed_trials: bool = False

    def has_band(self, curve: Curve) -> bool:
        """Return whether the curve gets a band between its quartiles, which must differ somewhere.

        With more than `_MAX_BANDS` curves, only that of the study's reference algorithm may get
        one.
        """
        has_room = len(self.curves) <= _MAX_BANDS or curve.look.is_reference
        return has_room and bool((curve.quartiles[0] != curve.quartiles[2]).any())


def caption(*problems: Convergence) -> str:
    """Return the caption for the convergence plots of one or more problems."""
    sentences = ["The best result so far, by evaluations."]
    if banded := [c.look.name for p in problems for c in p.curves if p.has_band(c)]:
        qualifier = f" of {banded[0]}" if len(problems[0].curves) > _MAX_BANDS else ""
        sentences += [f"The band round the median{qualifier} lies between the quartiles."]
    if any(problem.is_constrained for problem in problems):
        sentences += ["Only feasible points count."]
    if any(problem.has_failed_trials for problem in problems):
        sentences += [FINISHED_ONLY]
    return " ".join(sentences)


def select(study: Study, findings: Findings, problem: StudyProblem) -> Convergence:
    """Return the data to plot: each drawn algorithm's median or mean curve on the problem.

    An algorithm's failed runs are left out, unless all of its runs failed.
    """
    run_sets = [findings.runs[a.label, problem.label] for a in study.algorithms]
    shortest_budget = min(runs.checkpoints[-1] for runs in run_sets if runs.checkpoints.size)
    # Curves start at this evaluation, since in long runs the first few would only take up room.
    start = 100 if shortest_budget >= 20_000 else 10 if shortest_budget >= 500 else 1
    average, curves = study.figures.curves, []
    for look in style.drawn_looks(study):
        runs = findings.runs[look.label, problem.label]
        if not runs.checkpoints.size:  # imported final results, with an unknown budget
            continue
        # A loss is the distance from the optimum's value if that is known, or else the objective
        # value, negated when maximising. Rows are runs, and columns are counts of evaluations.
        run_losses = (
            runs.checkpoint_losses if runs.all_failed else runs.checkpoint_losses[~runs.failed]
        )
        if average == "mean":
            quartiles = np.array([[mean(losses) for losses in run_losses.T]] * 3)
        else:
            quartiles = np.array([quantile(run_losses, share) for share in (0.25, 0.5, 0.75)])
        is_drawn = runs.checkpoints >= start
        if problem.settings.constrained:
            # Ignore `start`, and begin once enough runs are feasible to have a finite average.
            is_drawn = np.isfinite(quartiles[1])
        elif np.isfinite(quartiles[2, -1]):
            # The curve begins once its third quartile is finite, so that a band can be drawn.
            is_drawn &= np.isfinite(quartiles[2])
        curves.append(
            Curve(look, runs.checkpoints[is_drawn], in_user_sign(problem, quartiles[:, is_drawn]))
        )
    return Convergence(
        study.names.problem(problem.label),
        f"{average.capitalize()} {axis_label(problem).lower()}",
        curves,
        study.figures.evaluations_axis == "linear",
        problem.settings.constrained,
        any(runs.failed_trials for runs in run_sets),
    )


def draw(data: Convergence) -> Figure:
    """Return a figure as wide as a text column, with the curves and a legend."""
    # Sizes are in inches: 0.06 for each character of a tick label, and 1.75 for the axes' height.
    left_margin = 0.3 + 0.06 * value_scale(data, ticks=7).longest_label()
    figure, axes = style.single_plot(1.75, left_margin, data.title, [c.look for c in data.curves])
    plot(axes, data, ticks=7)
    axes.set(xlabel="Evaluations", ylabel=data.label)
    return figure


def value_scale(data: Convergence, ticks: int) -> Scale:
    """Return the scale of the value axis, fitted to the curves without their earliest values.

    Poor starting values would squash the rest, so curves may enter from the edge. The best of the
    omitted starting values is included after all, so that at least one curve is visible from its
    beginning. `ticks` is roughly the number of ticks wanted.
    """
    drawn = [curve for curve in data.curves if curve.evaluations.size]
    if not drawn:
        return Scale([[]], ticks)
    early = _EARLY_FRACTION * max(curve.evaluations[-1] for curve in drawn)
    later_values, omitted_starts = [], []
    for curve in drawn:
        values = curve.quartiles if data.has_band(curve) else curve.quartiles[1:2]
        first_kept = min(int(curve.evaluations.searchsorted(early)), curve.evaluations.size - 1)
        later_values.append(values[:, first_kept:])
        omitted_starts += [curve.quartiles[1, 0]] if first_kept else []
    higher_is_better = any(curve.quartiles[1, 0] < curve.quartiles[1, -1] for curve in drawn)
    best_start = sorted(omitted_starts, reverse=higher_is_better)[:1]
    return Scale([*later_values, best_start], ticks, for_curves=True)


def plot(axes: Axes, data: Convergence, ticks: int) -> None:
    """Draw the curves and their bands on the axes, with a note if any curve has no points."""
    if absent := [curve.look.name for curve in data.curves if not curve.evaluations.size]:
        if len(absent) == len(data.curves):
            style.show_message(axes, "Too few feasible runs\nfor any curve")
            return
        text = f"No curve: {join_names(absent, 1)}"
        axes.text(
            0.01, 0.01, text, transform=axes.transAxes, color=style.DARK_GREY, size=6, va="bottom"
        )
    x = evaluations_scale([curve.evaluations for curve in data.curves], ticks, data.is_linear)
    y = value_scale(data, ticks)
    for curve in (curve for curve in data.curves if curve.evaluations.size):
        look, positions, (q1, average, q3) = curve.look, x(curve.evaluations), y(curve.quartiles)
        if data.has_band(curve):
            axes.fill_between(positions, q1, q3, color=look.colour, alpha=0.18, linewidth=0)
        axes.plot(positions, average, **look.line_style(markevery=look.marker_indices(positions)))
    x.apply(axes, "x")
    y.apply(axes, "y")
    axes.grid(axis="y")
