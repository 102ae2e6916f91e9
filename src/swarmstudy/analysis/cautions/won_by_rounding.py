"""Wins that are decided by the last digits of a float."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.statistics.moments import mean
from swarmstudy.analysis.tables.comparisons import verdicts_as_shown
from swarmstudy.study.runs import Runs

ROUNDING = 1e-12  # relative to the values compared, or to 1 where they are near 0


def find(evidence: Evidence) -> Iterator[Caution]:
    in_last_digits = [p for p, won, lost in evidence.wins() if _means_agree(won, lost)]
    if in_last_digits:
        yield Caution(
            f"Some wins on {evidence.named_problems(in_last_digits)} are decided beyond the "
            "twelfth digit.",
            "These may be rounding. With an error target such runs tie.",
        )
    if problems := [p for p in _won_by_tiny_errors(evidence) if p not in in_last_digits]:
        yield Caution(
            f"Some wins on {evidence.named_problems(problems)} rest only on errors below "
            f"{ROUNDING:g}.",
            "Errors that small may be rounding: the order of a sum can change them, so that an "
            "algorithm beats its own copy. With an error target, such as 1e-8, such runs tie.",
        )


def _means_agree(won: Runs, lost: Runs) -> bool:
    if any(each.summary or not np.isfinite(each.final_loss).all() for each in (won, lost)):
        return False
    a, b = mean(won.best_value), mean(lost.best_value)
    return abs(a - b) < ROUNDING * max(abs(a), abs(b))


def _won_by_tiny_errors(evidence: Evidence) -> list[str]:
    """The problems on which a win is gone if such errors count as 0."""
    study, runs, comparisons = evidence.study, evidence.runs, evidence.comparisons
    floored = {cell: _floored(each) for cell, each in runs.items()}
    changed = {cell for cell in runs if floored[cell] is not runs[cell]}
    rows = comparisons[["algorithm", "other", "problem", "winner"]].to_numpy()
    in_doubt = [bool(won and {(a, p), (b, p)} & changed) for a, b, p, won in rows]
    if not any(in_doubt):
        return []
    again = verdicts_as_shown(study, floored, study.comparison.test)
    is_gone = again["winner"] != comparisons["winner"]
    return list(comparisons["problem"][is_gone & np.array(in_doubt)])


def _floored(runs: Runs) -> Runs:
    if runs.summary and 0 < abs(runs.summary.mean) < ROUNDING:
        return replace(runs, summary=replace(runs.summary, mean=0.0))
    is_tiny = (runs.final_loss != 0) & (np.abs(runs.final_loss) < ROUNDING)
    if not is_tiny.any():
        return runs
    return replace(runs, final_loss=np.where(is_tiny, 0.0, runs.final_loss))
