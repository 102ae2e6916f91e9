"""Warn in the report when algorithms were allowed different numbers of evaluations."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.runs import UNEQUAL_BUDGET_RATIO
from swarmstudy.text.wording import format_count


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield one caution that counts the affected problems and quotes the largest ratio."""
    study, runs = evidence.study, evidence.runs
    gaps = []
    for problem in study.problems:
        budgets = {a.label: runs[a.label, problem.label].budget for a in study.algorithms}
        ascending = sorted((budget, label) for label, budget in budgets.items() if budget)
        if not ascending:
            continue
        (smallest, with_smallest), (largest, with_largest) = ascending[0], ascending[-1]
        if largest > UNEQUAL_BUDGET_RATIO * smallest:
            gaps.append((largest / smallest, with_largest, with_smallest, problem.label))
    if not gaps:
        return
    (ratio, favoured, limited, worst_problem), name = max(gaps), study.names.algorithm
    fact = (
        f"Unequal evaluation budgets on {format_count(len(gaps), 'problem')}: {name(favoured)} "
        f"may spend up to {ratio:,.1f} times as many evaluations as {name(limited)}."
    )
    # Add the likely cause: user code that does not mark its generations uses up an iteration with
    # each call of the objective.
    if (
        runs[limited, worst_problem].iterations_are_calls
        and not runs[limited, worst_problem].is_called_by_name
    ):
        fact += (
            f" {name(limited)} evaluates one point at a time, and each call counts as an iteration "
            "unless it begins its generations with problem.next_iteration()."
        )
    yield Caution(
        fact,
        "Final values favour the larger budget. "
        "Stop on evaluations, or judge by the curves, which count evaluations.",
    )
