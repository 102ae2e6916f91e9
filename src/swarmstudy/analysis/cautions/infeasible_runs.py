"""Runs that found no feasible point."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.text.wording import count


def find(evidence: Evidence) -> Iterator[Caution]:
    study, runs = evidence.study, evidence.runs
    cells = [(a.label, p.label) for p in study.problems for a in study.algorithms]
    if affected := [cell for cell in cells if runs[cell].infeasible.any()]:
        total = sum(int(runs[cell].infeasible.sum()) for cell in affected)
        yield Caution(
            f"{count(total, 'run')} found no feasible point ({evidence.named_cells(affected)}).",
            "They rank after every feasible run, by violation, so their comparisons use the "
            "Mann-Whitney U test. Statistics of value and error cover the feasible runs only, "
            "and can flatter an algorithm that has few.",
        )
