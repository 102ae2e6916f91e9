"""Draw each algorithm's mean error, averaged over the problems whose optimum is known.

`report.drawing` calls `select` and then `draw` for each set of problems that `DRAWN_FOR` selects:
all of them, or those of one size (number of dimensions).
"""

import numpy as np
from matplotlib.figure import Figure

from swarmstudy.analysis.final_results import average_loss
from swarmstudy.analysis.findings import Findings, results_for_size
from swarmstudy.analysis.statistics.moments import mean
from swarmstudy.report.figures import style
from swarmstudy.report.figures.scale import Scale
from swarmstudy.report.numbers import format_number
from swarmstudy.report.subjects import ProblemSet
from swarmstudy.study.model import Study
from swarmstudy.study.runs import Floats, Runs
from swarmstudy.text.wording import format_count, join_names

DRAWN_FOR = "problem_sets_with_known_optima"
CAPTION = (
    "Mean absolute error, averaged over the problems whose optimum is known. "
    "Problems with large values dominate it."
)

Panels = list[tuple[str, Floats]]  # for each panel: its title, and each algorithm's mean error


def _mean_error(runs: Runs) -> float:
    """Return the mean final error of the runs that did not fail."""
    return mean(runs.final_loss[~runs.failed]) if runs.failed_trials else average_loss(runs, "mean")


def select(
    study: Study, findings: Findings, problem_set: ProblemSet
) -> tuple[list[style.AlgorithmLook], Panels]:
    """Return the algorithms' looks (names and colours), and each panel's title and mean errors.

    Problems with an infeasible run, or on which all of an algorithm's runs failed, are left out,
    and there is no panel if none remains. If the setting `mean_error_without` lists some but not
    all of the rest, a second panel leaves those out too.
    """
    study, findings = results_for_size(study, findings, problem_set.size)
    looks = style.drawn_looks(study)
    problem_labels = [problem.label for problem in study.problems if problem.optimum_known]
    qualifier = f" in {problem_set.size}-D" if problem_set.size else ""
    problem_runs = [(p, findings.runs[look.label, p]) for p in problem_labels for look in looks]
    if unusable := {p for p, runs in problem_runs if runs.infeasible.any() or runs.all_failed}:
        problem_labels = [p for p in problem_labels if p not in unusable]
        has_infeasible_runs = any(runs.infeasible.any() for _, runs in problem_runs)
        qualifier += " without infeasible runs" if has_infeasible_runs else " that all could run"
    if any(runs.failed_trials for p, runs in problem_runs if p in problem_labels):
        qualifier += "; finished runs only"
    problems_by_title = (
        {f"Over {format_count(len(problem_labels), 'problem')}{qualifier}": problem_labels}
        if problem_labels
        else {}
    )
    left_out = [label for label in problem_labels if label in study.figures.mean_error_without]
    if 0 < len(left_out) < len(problem_labels):
        problems_by_title[f"Without {join_names(map(study.names.problem, left_out), 2)}"] = [
            p for p in problem_labels if p not in left_out
        ]

    def error(algorithm: str, problems: list[str]) -> float:
        """Return the algorithm's mean error, averaged over these problems."""
        return mean(np.array([_mean_error(findings.runs[algorithm, p]) for p in problems]))

    return looks, [
        (title, np.array([error(look.label, problems) for look in looks]))
        for title, problems in problems_by_title.items()
    ]


def draw(data: tuple[list[style.AlgorithmLook], Panels]) -> Figure:
    """Return a figure with a row for each algorithm in each panel, showing its mean error."""
    looks, panels = data
    names = [look.name for look in looks]
    height = 0.2 + len(panels) * (0.4 + style.rows_height(names, 0.17))
    figure = style.new_figure(style.COLUMN_WIDTH, max(height, 0.8))
    if not panels:
        style.show_message(
            figure.add_subplot(), "Nothing to show: no problem has errors for all runs"
        )
        return figure
    for axes, (title, errors) in zip(
        style.add_panels(figure, len(panels), columns=1), panels, strict=True
    ):
        # The axis is linear from 0 if the errors are within a factor of ten, and else logarithmic.
        # Use dots, since a bar's length means nothing on a logarithmic axis.
        finite = errors[np.isfinite(errors)]
        is_narrow = finite.min(initial=np.inf) > finite.max(initial=0) / 10
        scale = Scale([errors, [0] if is_narrow else []], ticks=5, log=not is_narrow)
        for row, (look, error) in enumerate(zip(looks, errors, strict=True)):
            axes.plot(scale(error), row, **look.point_style(), markersize=5.5, clip_on=False)
            row_transform = axes.get_yaxis_transform()
            axes.text(  # the value, just to the right of the panel
                1.03,
                row,
                format_number(error).replace("-", "−"),
                transform=row_transform,
                va="center",
            )
        scale.apply(axes, "x")
        style.label_rows(axes, names)
        axes.grid(axis="y")
        style.set_title(axes, title, width=30)
    axes.set_xlabel("Mean absolute error")
    return figure
