"""Wins that are decided by the last digits of a float."""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.statistics.moments import mean

ROUNDING = 1e-12  # relative to the values compared


def find(evidence: Evidence) -> Iterator[Caution]:
    problems = []
    for problem, won, lost in evidence.wins():
        first, second = won.best_value, lost.best_value
        if all(not each.summary and np.isfinite(each.final_loss).all() for each in (won, lost)):
            a, b = mean(first), mean(second)
            if abs(a - b) < ROUNDING * max(abs(a), abs(b)):
                problems.append(problem)
    if problems:
        yield Caution(
            f"Some wins on {evidence.named_problems(problems)} are decided beyond the twelfth "
            "digit.",
            "These may be rounding. With an error target such runs tie.",
        )
