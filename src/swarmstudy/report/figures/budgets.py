"""Draw each algorithm's mean rank against the budget, for a study with several budgets.

`report.drawing` calls `select` and then `draw` for each set of problems that `DRAWN_FOR` selects:
all of them, or those of one size (number of dimensions).
"""

import math
from dataclasses import dataclass

from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings, results_for_size
from swarmstudy.report.figures import style
from swarmstudy.report.phrases import budget_unit
from swarmstudy.report.subjects import ProblemSet
from swarmstudy.study.model import Study

DRAWN_FOR = "problem_sets_with_several_budgets"
CAPTION = "Mean ranks by the budget. The best is at the top."

_MAX_TICKS = 6  # ticks are at least 1 / _MAX_TICKS of the budget axis apart


@dataclass(frozen=True)
class RanksByBudget:
    """The data to plot: a curve for each algorithm, with its mean rank at each budget."""

    title: str
    unit: str  # what the budgets count, such as evaluations
    budgets: list[int]
    curves: list[tuple[style.AlgorithmLook, list[float]]]


def select(study: Study, findings: Findings, problem_set: ProblemSet) -> RanksByBudget:
    """Return each algorithm's mean rank at each budget, with NaN where it has none."""
    study, findings = results_for_size(study, findings, problem_set.size)
    ranks = {
        (budget, label): rank
        for budget, label, rank in findings.tables["budgets"].to_numpy().tolist()
    }
    curves = [
        (look, [ranks.get((budget, look.label), math.nan) for budget in study.studies_by_budget])
        for look in style.all_looks(study)
    ]
    title = f"{problem_set.size}-D" if problem_set.size else ""
    return RanksByBudget(title, budget_unit(study), list(study.studies_by_budget), curves)


def draw(data: RanksByBudget) -> Figure:
    """Return the figure, with a logarithmic budget axis and rank 1 at the top."""
    figure, axes = style.single_plot(
        height=1.6, left_margin=0.45, heading=data.title, legend=[look for look, _ in data.curves]
    )
    for look, ranks in data.curves:
        axes.plot(data.budgets, ranks, **look.line_style(markevery=1))
    axes.set(xscale="log", xlabel=f"Budget, in {data.unit}", ylabel="Mean rank")
    axes.minorticks_off()
    # Skip the ticks of budgets that are so close together that their labels would overlap.
    min_ratio, ticks = (data.budgets[-1] / data.budgets[0]) ** (1 / _MAX_TICKS), list[int]()
    for budget in reversed(data.budgets):
        if not ticks or ticks[-1] / budget >= min_ratio:
            ticks.append(budget)
    axes.set_xticks(ticks, [f"{budget:,}" for budget in ticks])
    axes.margins(x=0.1)
    worst_rank = max(len(data.curves), 2)
    axes.set_ylim(worst_rank + 0.05 * worst_rank, 1 - 0.05 * worst_rank)
    axes.set_yticks(range(1, worst_rank + 1, math.ceil(worst_rank / 10)))  # at most ten ticks
    axes.grid(axis="y")
    return figure
