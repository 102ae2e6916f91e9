"""Warn in the report about wins that may be due to floating-point rounding alone.

A *win* is a significant result in the test of two algorithms on one problem. A run's `final_loss`
is its error, or if the optimum is unknown, its best value (negated when maximising).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.statistics.moments import mean
from swarmstudy.analysis.tables.comparisons import reported_verdicts
from swarmstudy.study.runs import Runs

ROUNDING = 1e-12  # a relative difference or an absolute error below this may be mere rounding


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield one caution for wins with nearly equal means, and one for wins by tiny errors."""
    nearly_tied = [p for p, winner, loser in evidence.wins() if _means_agree(winner, loser)]
    if nearly_tied:
        yield Caution(
            f"Some wins on {evidence.problem_names(nearly_tied)} are decided beyond the "
            "twelfth digit.",
            "These may be rounding. With an error target such runs tie.",
        )
    if problems := [p for p in _problems_won_by_tiny_errors(evidence) if p not in nearly_tied]:
        yield Caution(
            f"Some wins on {evidence.problem_names(problems)} rest only on errors below "
            f"{ROUNDING:g}.",
            "Errors that small may be rounding: the order of a sum can change them, so that an "
            "algorithm beats its own copy. With an error target, such as 1e-8, such runs tie.",
        )


def _means_agree(winner: Runs, loser: Runs) -> bool:
    """Return whether the two algorithms' mean best values agree to about twelve digits.

    Return False if either has only published statistics, or has a run without a finite loss.
    """
    if any(runs.summary or not np.isfinite(runs.final_loss).all() for runs in (winner, loser)):
        return False
    a, b = mean(winner.best_value), mean(loser.best_value)
    return abs(a - b) < ROUNDING * max(abs(a), abs(b))


def _problems_won_by_tiny_errors(evidence: Evidence) -> list[str]:
    """Return the problems on which a win disappears if errors below `ROUNDING` count as 0."""
    study, runs, comparisons = evidence.study, evidence.runs, evidence.comparisons
    # A pair is (algorithm label, problem label).
    zeroed = {pair: _with_tiny_errors_zeroed(runs[pair]) for pair in runs}
    zeroed_pairs = {pair for pair in runs if zeroed[pair] is not runs[pair]}
    rows = comparisons[["algorithm", "other", "problem", "winner"]].to_numpy()
    is_win_with_zeroed_runs = [
        bool(winner and {(a, p), (b, p)} & zeroed_pairs) for a, b, p, winner in rows
    ]
    if not any(is_win_with_zeroed_runs):
        return []
    retested = reported_verdicts(study, zeroed, study.comparison.test)
    winner_changed = retested["winner"] != comparisons["winner"]
    return list(comparisons["problem"][winner_changed & np.array(is_win_with_zeroed_runs)])


def _with_tiny_errors_zeroed(runs: Runs) -> Runs:
    """Return a copy with losses nearer to 0 than `ROUNDING` set to 0, or `runs` if there are none.

    If only published statistics are known, their mean is treated in the same way.
    """
    if runs.summary and 0 < abs(runs.summary.mean) < ROUNDING:
        return replace(runs, summary=replace(runs.summary, mean=0.0))
    is_tiny = (runs.final_loss != 0) & (np.abs(runs.final_loss) < ROUNDING)
    if not is_tiny.any():
        return runs
    return replace(runs, final_loss=np.where(is_tiny, 0.0, runs.final_loss))
