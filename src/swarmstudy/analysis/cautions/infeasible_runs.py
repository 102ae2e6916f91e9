"""Warn in the report about runs that found no point that meets the constraints."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.text.wording import format_count


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a warning if any runs are infeasible, with their number, algorithms and problems."""
    study, runs = evidence.study, evidence.runs
    pairs = [(a.label, p.label) for p in study.problems for a in study.algorithms]
    if affected := [pair for pair in pairs if runs[pair].infeasible.any()]:
        total = sum(int(runs[pair].infeasible.sum()) for pair in affected)
        yield Caution(
            f"{format_count(total, 'run')} found no feasible point "
            f"({evidence.pair_names(affected)}).",
            "They rank after every feasible run, by violation, so their comparisons use the "
            "Mann-Whitney U test. Statistics of value and error cover the feasible runs only, "
            "and can flatter an algorithm that has few.",
        )
