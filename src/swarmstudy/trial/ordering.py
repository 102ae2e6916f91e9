"""Which of two runs is the better. Tests, ranks, scores, tuning and replication all go by this.

A run's *loss* is its result as a number that is lower for better: its error, or its value times
the problem's `sign`. `standing` turns that and the run's feasibility into its place in the order.
Callers differ only in what they give it. Within a trial, `search.evaluator` orders points by the
same rules in compiled code, so a change to them must be made there too.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

# The tiers, the best first. Tunings' files hold these numbers, so they must not change.
BEAT_OPTIMUM, SOLVED, FEASIBLE, INFEASIBLE, NO_VALUE, FAILED = range(6)


class Standing(NamedTuple):
    """Of two runs, the one with the lower standing is the better."""

    tier: int
    amount: float  # a solved run's evaluations, an infeasible one's violation, or the loss

    @property
    def violation(self) -> float:
        """Return the violation. A run that failed or has no value violates without limit."""
        if self.tier == INFEASIBLE:
            return self.amount
        return math.inf if self.tier in (NO_VALUE, FAILED) else 0.0

    def without_speed(self) -> "Standing":
        """So that all solved runs tie."""
        return Standing(SOLVED, 0) if self.tier == SOLVED else self


OF_FAILED_TRIAL = Standing(FAILED, 0)  # it raised an error, crashed or ran past the timeout


def standing(
    loss: float, violation: float, solved_after: float | None = None, beat_optimum: bool = False
) -> Standing:
    """The feasibility rules: feasible runs by their loss, and then the others by their violation.

    Without the last two arguments, a run that reached the error target simply has the least loss.
    With them, the quicker of two such runs is the better, and only one that has disproved the
    stated optimum is better still.
    """
    if 0 < violation < math.inf:
        return Standing(INFEASIBLE, violation)
    if violation or not loss < math.inf:
        return Standing(NO_VALUE, 0)
    if solved_after is not None:
        return Standing(SOLVED, solved_after)
    return Standing(BEAT_OPTIMUM if beat_optimum else FEASIBLE, loss)


def standing_of_trial(trial: Mapping[str, Any], sign: float) -> Standing:
    """By the trial alone, and so by its value: a later run may yet disprove the optimum."""
    value, violation = trial["best_value"], trial["violation"]
    return standing(
        math.inf if value is None else sign * value,
        math.inf if violation is None else violation,
        solved_after=trial["evaluations"] if trial["success"] else None,
        beat_optimum=trial["optimum"] is not None and trial["error"] is None,
    )


def places(*samples: Sequence[Standing]) -> list[list[int]]:
    """For each sample, its runs' places among those of all samples, from 0. Equals share one."""
    in_order = sorted({each for sample in samples for each in sample})
    place_of = {each: place for place, each in enumerate(in_order)}
    return [[place_of[each] for each in sample] for sample in samples]


def pairs_won(*samples: Sequence[Standing]) -> list[float]:
    """For each sample, the pairs that its runs win against the other samples'. A tie counts half.

    Halves add up exactly, so no order of samples or runs can matter.
    """
    pool = sorted(each for sample in samples for each in sample)

    def won_against_pool(run: Standing) -> float:
        first, after = bisect_left(pool, run), bisect_right(pool, run)
        return len(pool) - after + (after - first) / 2

    # Against itself, a sample wins just half of the pairs.
    return [sum(map(won_against_pool, sample)) - len(sample) ** 2 / 2 for sample in samples]
