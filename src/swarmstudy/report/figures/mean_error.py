import numpy as np
from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings
from swarmstudy.analysis.moments import Floats, mean
from swarmstudy.analysis.wording import count, listed
from swarmstudy.report.figures import style
from swarmstudy.report.numbers import number
from swarmstudy.study.model import Study

CAPTION = (
    "Mean absolute error, averaged over the problems whose optimum is known. "
    "Problems with large values dominate it."
)

Panels = list[tuple[str, Floats]]  # a title, and an error for each algorithm


def select(study: Study, findings: Findings, _: None) -> tuple[list[style.Look], Panels]:
    looks = style.looks_of(study)
    known = [problem.label for problem in study.problems if problem.optimum_known]
    groups = {f"Over {count(len(known), 'problem')}": known}
    left_out = [label for label in known if label in study.figures.mean_error_without]
    if 0 < len(left_out) < len(known):
        groups[f"Without {listed(left_out, 2)}"] = [p for p in known if p not in left_out]

    def error(algorithm: str, problems: list[str]) -> float:
        return mean(np.array([mean(findings.runs[algorithm, p].loss) for p in problems]))

    return looks, [
        (title, np.array([error(look.label, problems) for look in looks]))
        for title, problems in groups.items()
    ]


def draw(data: tuple[list[style.Look], Panels]) -> Figure:
    looks, panels = data
    labels = [look.label for look in looks]
    figure = style.new_figure(
        style.COLUMN, 0.2 + len(panels) * (0.3 + style.rows_height(labels, 0.2))
    )
    for axes, (title, errors) in zip(style.panels(figure, len(panels), 1), panels, strict=True):
        # Each bar bears its number, so the axis needs none, and any size of error fits.
        finite = np.where(np.isfinite(errors), errors, 0)
        colours = [look.colour for look in looks]
        bars = axes.barh(range(len(looks)), finite / (finite.max() or 1), 0.66, color=colours)
        axes.bar_label(bars, [number(error).replace("-", "−") for error in errors], padding=3)
        axes.set(xlim=(0, 1.3), xticks=[])
        style.name_rows(axes, labels)
        axes.spines["left"].set_visible(True)
        axes.spines["bottom"].set_visible(False)
        style.title(axes, title, 30)
    axes.set_xlabel("Mean absolute error")
    return figure
