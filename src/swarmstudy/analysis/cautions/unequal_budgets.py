"""Warn in the report when algorithms were allowed different numbers of evaluations."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.runs import UNEQUAL_BUDGET_RATIO
from swarmstudy.text.wording import format_count


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield one caution if budgets differ by more than `UNEQUAL_BUDGET_RATIO` on any problem.

    The caution counts those problems, and quotes the largest ratio.
    """
    study, runs = evidence.study, evidence.runs
    unequal = []
    for problem in study.problems:
        budgets = {a.label: runs[a.label, problem.label].budget for a in study.algorithms}
        ascending = sorted((budget, label) for label, budget in budgets.items() if budget)
        if not ascending:
            continue
        (smallest, with_smallest), (largest, with_largest) = ascending[0], ascending[-1]
        if largest > UNEQUAL_BUDGET_RATIO * smallest:
            unequal.append((largest / smallest, with_largest, with_smallest, problem.label))
    if not unequal:
        return
    (ratio, favoured, limited, worst_problem), name = max(unequal), study.names.algorithm
    fact = (
        f"Unequal evaluation budgets on {format_count(len(unequal), 'problem')}: {name(favoured)} "
        f"may spend up to {ratio:,.1f} times as many evaluations as {name(limited)}."
    )
    # Add the likely cause: user code that does not mark its generations uses up an iteration with
    # each call of the objective. Code that is "called by name" gets its arguments matched by their
    # names instead of a `problem` object, so it could not follow the advice.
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
