from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.statistics.moments import mean, quantile
from swarmstudy.report.figures import style
from swarmstudy.report.figures.scale import Scale, budget_scale
from swarmstudy.report.phrases import FINISHED_ONLY, axis_label
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Floats, Ints, in_user_sign
from swarmstudy.text.wording import listed

_MOST_BANDS = 4  # more would merge into grey
_EARLY = 0.01  # of the evaluations

DRAWN_FOR = "problems_with_curves"


@dataclass(frozen=True)
class Curve:
    look: style.Look
    evaluations: Ints
    quartiles: Floats  # rows: first, median, third; for a curve of means, the mean in all three


@dataclass(frozen=True)
class Convergence:
    title: str
    label: str
    curves: list[Curve]
    is_linear: bool  # the axis of evaluations
    is_constrained: bool
    has_failed_trials: bool = False

    def has_band(self, curve: Curve) -> bool:
        has_room = len(self.curves) <= _MOST_BANDS or curve.look.is_reference
        return has_room and bool((curve.quartiles[0] != curve.quartiles[2]).any())


def caption(*problems: Convergence) -> str:
    sentences = ["The best result so far, by evaluations."]
    if banded := [c.look.name for p in problems for c in p.curves if p.has_band(c)]:
        whose = f" of {banded[0]}" if len(problems[0].curves) > _MOST_BANDS else ""
        sentences += [f"The band round the median{whose} lies between the quartiles."]
    if any(problem.is_constrained for problem in problems):
        sentences += ["Only feasible points count."]
    if any(problem.has_failed_trials for problem in problems):
        sentences += [FINISHED_ONLY]
    return " ".join(sentences)


def select(study: Study, findings: Findings, problem: StudyProblem) -> Convergence:
    cells = [findings.runs[a.label, problem.label] for a in study.algorithms]
    shortest = min(runs.checkpoints[-1] for runs in cells if runs.checkpoints.size)
    # In long runs, the first few evaluations would only take up room.
    start = 100 if shortest >= 20_000 else 10 if shortest >= 500 else 1
    average, curves = study.figures.curves, []
    for look in style.chosen_looks(study):
        runs = findings.runs[look.label, problem.label]
        if not runs.checkpoints.size:  # final results alone, of an unknown budget
            continue
        shown = runs.checkpoint_losses if runs.all_failed else runs.checkpoint_losses[~runs.failed]
        if average == "mean":
            quartiles = np.array([[mean(losses) for losses in shown.T]] * 3)
        else:
            quartiles = np.array([quantile(shown, share) for share in (0.25, 0.5, 0.75)])
        kept = runs.checkpoints >= start
        if problem.settings.constrained:
            # The curve begins once enough runs are feasible to have an average.
            kept = np.isfinite(quartiles[1])
        elif np.isfinite(quartiles[2, -1]):
            kept &= np.isfinite(quartiles[2])
        curves.append(
            Curve(look, runs.checkpoints[kept], in_user_sign(problem, quartiles[:, kept]))
        )
    return Convergence(
        study.names.problem(problem.label),
        f"{average.capitalize()} {axis_label(problem).lower()}",
        curves,
        study.figures.evaluations_axis == "linear",
        problem.settings.constrained,
        any(runs.failed_trials for runs in cells),
    )


def draw(data: Convergence) -> Figure:
    left = 0.3 + 0.06 * value_scale(data, ticks=7).longest_label()
    figure, axes = style.single_plot(1.75, left, data.title, [c.look for c in data.curves])
    plot(axes, data, ticks=7)
    axes.set(xlabel="Evaluations", ylabel=data.label)
    return figure


def value_scale(data: Convergence, ticks: int) -> Scale:
    """For what is drawn, apart from the worst of the starts, which would squash all the rest.

    Those curves come in from the edge. At least one is there from its beginning.
    """
    drawn = [curve for curve in data.curves if curve.evaluations.size]
    if not drawn:
        return Scale([[]], ticks)
    early = _EARLY * max(curve.evaluations[-1] for curve in drawn)
    later, starts = [], []
    for curve in drawn:
        values = curve.quartiles if data.has_band(curve) else curve.quartiles[1:2]
        first = min(int(curve.evaluations.searchsorted(early)), curve.evaluations.size - 1)
        later.append(values[:, first:])
        starts += [curve.quartiles[1, 0]] if first else []
    rises = any(curve.quartiles[1, 0] < curve.quartiles[1, -1] for curve in drawn)
    best_start = sorted(starts, reverse=rises)[:1]
    return Scale([*later, best_start], ticks, for_curves=True)


def plot(axes: Axes, data: Convergence, ticks: int) -> None:
    if absent := [curve.look.name for curve in data.curves if not curve.evaluations.size]:
        if len(absent) == len(data.curves):
            style.note(axes, "Too few feasible runs\nfor any curve")
            return
        text = f"No curve: {listed(absent, 1)}"
        axes.text(
            0.01, 0.01, text, transform=axes.transAxes, color=style.QUIET, size=6, va="bottom"
        )
    x = budget_scale([curve.evaluations for curve in data.curves], ticks, data.is_linear)
    y = value_scale(data, ticks)
    for curve in (curve for curve in data.curves if curve.evaluations.size):
        look, at, (first, middle, third) = curve.look, x(curve.evaluations), y(curve.quartiles)
        if data.has_band(curve):
            axes.fill_between(at, first, third, color=look.colour, alpha=0.18, linewidth=0)
        axes.plot(at, middle, **look.line(markevery=look.marked_points(at)))
    x.apply(axes, "x")
    y.apply(axes, "y")
    axes.grid(axis="y")
