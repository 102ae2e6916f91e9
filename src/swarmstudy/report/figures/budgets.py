"""The figure of the mean ranks against the budget."""

import math
from dataclasses import dataclass

from matplotlib.figure import Figure

from swarmstudy.analysis.findings import Findings, in_size
from swarmstudy.report.figures import style
from swarmstudy.report.phrases import budget_unit
from swarmstudy.report.subjects import Part
from swarmstudy.study.model import Study

DRAWN_FOR = "parts_with_several_budgets"
CAPTION = "Mean ranks by the budget. The best is at the top."

_MOST_LABELS = 6


@dataclass(frozen=True)
class RanksByBudget:
    title: str
    unit: str
    budgets: list[int]
    curves: list[tuple[style.Look, list[float]]]


def select(study: Study, findings: Findings, part: Part) -> RanksByBudget:
    study, findings = in_size(study, findings, part.size)
    ranks = {
        (budget, a): rank for budget, a, rank in findings.tables["budgets"].to_numpy().tolist()
    }
    curves = [
        (look, [ranks.get((budget, look.label), math.nan) for budget in study.budgets])
        for look in style.looks_of(study)
    ]
    title = f"{part.size}-D" if part.size else ""
    return RanksByBudget(title, budget_unit(study), list(study.budgets), curves)


def draw(data: RanksByBudget) -> Figure:
    figure, axes = style.single_plot(1.6, 0.45, data.title, [look for look, _ in data.curves])
    for look, ranks in data.curves:
        axes.plot(data.budgets, ranks, **look.line(markevery=1))
    axes.set(xscale="log", xlabel=f"Budget, in {data.unit}", ylabel="Mean rank")
    axes.minorticks_off()
    # Labels of budgets that lie close together would overlap.
    least_ratio, ticks = (data.budgets[-1] / data.budgets[0]) ** (1 / _MOST_LABELS), list[int]()
    for budget in reversed(data.budgets):
        if not ticks or ticks[-1] / budget >= least_ratio:
            ticks.append(budget)
    axes.set_xticks(ticks, [f"{budget:,}" for budget in ticks])
    axes.margins(x=0.1)
    worst = max(len(data.curves), 2)
    axes.set_ylim(worst + 0.05 * worst, 1 - 0.05 * worst)
    axes.set_yticks(range(1, worst + 1, math.ceil(worst / 10)))
    axes.grid(axis="y")
    return figure
