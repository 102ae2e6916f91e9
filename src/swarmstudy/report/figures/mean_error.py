import numpy as np
from matplotlib.figure import Figure

from swarmstudy.analysis.averages import average_loss
from swarmstudy.analysis.findings import Findings, in_size
from swarmstudy.analysis.statistics.moments import mean
from swarmstudy.report.figures import style
from swarmstudy.report.figures.scale import Scale
from swarmstudy.report.numbers import number
from swarmstudy.report.subjects import Part
from swarmstudy.study.model import Study
from swarmstudy.study.runs import Floats, Runs
from swarmstudy.text.wording import count, listed

DRAWN_FOR = "parts_with_known_optima"
CAPTION = (
    "Mean absolute error, averaged over the problems whose optimum is known. "
    "Problems with large values dominate it."
)

Panels = list[tuple[str, Floats]]  # a title, and an error for each algorithm


def _mean_error(runs: Runs) -> float:
    return mean(runs.final_loss[~runs.failed]) if runs.failed_trials else average_loss(runs, "mean")


def select(study: Study, findings: Findings, part: Part) -> tuple[list[style.Look], Panels]:
    study, findings = in_size(study, findings, part.size)
    looks = style.chosen_looks(study)
    known = [problem.label for problem in study.problems if problem.optimum_known]
    where = f" in {part.size}-D" if part.size else ""
    cells = [(p, findings.runs[look.label, p]) for p in known for look in looks]
    if lacking := {p for p, runs in cells if runs.infeasible.any() or runs.all_failed}:
        known = [p for p in known if p not in lacking]
        is_infeasible = any(runs.infeasible.any() for _, runs in cells)
        where += " without infeasible runs" if is_infeasible else " that all could run"
    if any(runs.failed_trials for p, runs in cells if p in known):
        where += "; finished runs only"
    groups = {f"Over {count(len(known), 'problem')}{where}": known} if known else {}
    left_out = [label for label in known if label in study.figures.mean_error_without]
    if 0 < len(left_out) < len(known):
        groups[f"Without {listed(map(study.names.problem, left_out), 2)}"] = [
            p for p in known if p not in left_out
        ]

    def error(algorithm: str, problems: list[str]) -> float:
        return mean(np.array([_mean_error(findings.runs[algorithm, p]) for p in problems]))

    return looks, [
        (title, np.array([error(look.label, problems) for look in looks]))
        for title, problems in groups.items()
    ]


def draw(data: tuple[list[style.Look], Panels]) -> Figure:
    looks, panels = data
    names = [look.name for look in looks]
    height = 0.2 + len(panels) * (0.4 + style.rows_height(names, 0.17))
    figure = style.new_figure(style.COLUMN, max(height, 0.8))
    if not panels:
        style.note(figure.add_subplot(), "Nothing to show: no problem has errors for all runs")
        return figure
    for axes, (title, errors) in zip(style.panels(figure, len(panels), 1), panels, strict=True):
        # Dots, since errors often span many powers of ten, and a bar there has no true length.
        finite = errors[np.isfinite(errors)]
        is_narrow = finite.min(initial=np.inf) > finite.max(initial=0) / 10
        scale = Scale([errors, [0] if is_narrow else []], ticks=5, log=not is_narrow)
        for row, (look, error) in enumerate(zip(looks, errors, strict=True)):
            axes.plot(scale(error), row, **look.point(), markersize=5.5, clip_on=False)
            beside = axes.get_yaxis_transform()
            axes.text(1.03, row, number(error).replace("-", "−"), transform=beside, va="center")
        scale.apply(axes, "x")
        style.name_rows(axes, names)
        axes.grid(axis="y")
        style.title(axes, title, 30)
    axes.set_xlabel("Mean absolute error")
    return figure
