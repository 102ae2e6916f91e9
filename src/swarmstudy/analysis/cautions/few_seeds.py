"""Warn in the report if there are too few runs (one for each seed) for reliable tests."""

import math
from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence

ENOUGH_SEEDS = 10


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution if any algorithm has fewer than `ENOUGH_SEEDS` runs on some problem."""
    study, runs = evidence.study, evidence.runs
    # The fewest runs of any algorithm, by problem. `count` is None if published results omit it.
    run_counts = {
        p.label: min(runs[a.label, p.label].count or math.inf for a in study.algorithms)
        for p in study.problems
    }
    fewest = min(run_counts.values())
    affected = [label for label, run_count in run_counts.items() if run_count < ENOUGH_SEEDS]
    if affected:
        where = (
            ""
            if len(affected) == len(study.problems)
            else f" on {evidence.problem_names(affected)}"
        )
        effect = (
            "One run shows no spread and supports no test"
            if fewest == 1
            else "Tests can miss real differences, and intervals are too narrow"
        )
        yield Caution(
            f"Too few seeds: only {fewest}{where}.",
            f"{effect}. Use at least {ENOUGH_SEEDS}, and 25 or more for a paper.",
        )
