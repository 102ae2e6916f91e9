"""Algorithms that were allowed unlike numbers of evaluations."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.runs import UNEQUAL_BUDGETS
from swarmstudy.text.wording import count


def find(evidence: Evidence) -> Iterator[Caution]:
    study, runs = evidence.study, evidence.runs
    gaps = []
    for problem in study.problems:
        budgets = {a.label: runs[a.label, problem.label].budget for a in study.algorithms}
        known = sorted((budget, label) for label, budget in budgets.items() if budget)
        if known and known[-1][0] > UNEQUAL_BUDGETS * known[0][0]:
            gaps.append((known[-1][0] / known[0][0], known[-1][1], known[0][1], problem.label))
    if not gaps:
        return
    (ratio, most, least, where), name = max(gaps), study.names.algorithm
    fact = (
        f"Unequal evaluation budgets on {count(len(gaps), 'problem')}: {name(most)} may spend up "
        f"to {ratio:,.1f} times as many evaluations as {name(least)}."
    )
    if runs[least, where].counts_calls and not runs[least, where].by_name:
        fact += (
            f" {name(least)} evaluates one point at a time, and each call counts as an iteration "
            "unless it begins its generations with problem.next_iteration()."
        )
    yield Caution(
        fact,
        "Final values favour the larger budget. "
        "Stop on evaluations, or judge by the curves, which count evaluations.",
    )
