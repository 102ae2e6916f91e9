"""Define which of two runs is better, wherever runs are compared.

A run's *error* is how far its best value is from the known optimum. Its *loss* is its result as a
number where lower is better: its error, or its value times the problem's `sign` (-1 if maximised).
`rank_key` combines the loss and the run's feasibility into a sort key. Within a trial,
`search.evaluator` orders points by the same rules in compiled code, so a change to the rules must
be made there too.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

# The tiers, from best to worst. These numbers are stored with the results of parameter tuning,
# so they must not change. A SOLVED run reached the error target. A NO_VALUE run has an infinite
# violation, or is feasible but has no finite loss.
BEAT_OPTIMUM, SOLVED, FEASIBLE, INFEASIBLE, NO_VALUE, FAILED = range(6)


class RankKey(NamedTuple):
    """A run's sort key. Of two runs, the one with the lower key is better."""

    tier: int
    # Orders runs within a tier: the loss if BEAT_OPTIMUM or FEASIBLE, the evaluations if SOLVED,
    # the violation if INFEASIBLE, or else 0.
    amount: float

    @property
    def violation(self) -> float:
        """Return the constraint violation, which is infinite in the tiers NO_VALUE and FAILED."""
        if self.tier == INFEASIBLE:
            return self.amount
        return math.inf if self.tier in (NO_VALUE, FAILED) else 0.0

    def without_speed(self) -> "RankKey":
        """Return the key with the evaluation count removed, so that all solved runs tie."""
        return RankKey(SOLVED, 0) if self.tier == SOLVED else self


# For a trial that raised an exception, crashed or timed out.
FAILED_RANK_KEY = RankKey(FAILED, 0)


def rank_key(
    loss: float, violation: float, solved_after: float | None = None, beat_optimum: bool = False
) -> RankKey:
    """Return a run's rank key: feasible runs go first by loss, then the others by violation.

    Last come runs with an infinite violation, and feasible runs with no finite loss. Two optional
    arguments put a run ahead of the other feasible ones. `solved_after` is the number of
    evaluations that the run took to reach the error target, and fewer is better. `beat_optimum`
    marks a run that clearly beat the stated optimum, which is better still.
    """
    if 0 < violation < math.inf:
        return RankKey(INFEASIBLE, violation)
    if violation or not loss < math.inf:
        return RankKey(NO_VALUE, 0)
    if solved_after is not None:
        return RankKey(SOLVED, solved_after)
    return RankKey(BEAT_OPTIMUM if beat_optimum else FEASIBLE, loss)


def trial_rank_key(trial: Mapping[str, Any], sign: float) -> RankKey:
    """Return the rank key of one stored trial, without reference to other trials.

    The loss is the value times `sign`, not the error, since a later run may disprove the optimum.
    If a feasible trial has an optimum but its error is None, it has clearly beaten that optimum.
    """
    value, violation = trial["best_value"], trial["violation"]
    return rank_key(
        math.inf if value is None else sign * value,
        math.inf if violation is None else violation,
        solved_after=trial["evaluations"] if trial["success"] else None,
        beat_optimum=trial["optimum"] is not None and trial["error"] is None,
    )


def dense_ranks(*samples: Sequence[RankKey]) -> list[list[int]]:
    """Return, for each sample, the dense ranks of its runs among the runs of all samples.

    Ranks start at 0 for the best, and equal runs share a rank.
    """
    sorted_keys = sorted({key for sample in samples for key in sample})
    rank_by_key = {key: rank for rank, key in enumerate(sorted_keys)}
    return [[rank_by_key[key] for key in sample] for sample in samples]


def pairs_won(*samples: Sequence[RankKey]) -> list[float]:
    """Return each sample's wins when each of its runs meets every run of the other samples.

    A tie counts as half a win. Halves add up exactly in floating point, so the order of the samples
    and runs cannot affect the result.
    """
    pool = sorted(key for sample in samples for key in sample)

    def wins_against_pool(run: RankKey) -> float:
        first_tie, first_worse = bisect_left(pool, run), bisect_right(pool, run)
        return len(pool) - first_worse + (first_worse - first_tie) / 2

    # The pool includes the sample's own n runs. Those n² pairs give n²/2 wins, to be subtracted.
    return [sum(map(wins_against_pool, sample)) - len(sample) ** 2 / 2 for sample in samples]
