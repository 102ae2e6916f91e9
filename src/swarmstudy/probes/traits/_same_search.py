"""For probes that compare two runs point by point: of seeds, or of what should change nothing."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from swarmstudy.native.language import Vector
from swarmstudy.probes.probe import (
    BUDGET,
    RASTRIGIN,
    WIDTH,
    Finding,
    Landscape,
    Plot,
    Probe,
    Run,
    Seen,
    Watched,
)

SEEDS = (0, 1, 2)
APART = 1e-6  # of the box's width
SOLVED = 1e-6  # below this error, a search may well meet a tolerance or the end of its digits
# Moving a box changes the last digits of each point, and some searches amplify that. So a real
# move must part two runs far sooner than this tiny one does.
_NUDGED, _TIMES_THE_NUDGE = replace(RASTRIGIN, moved_by=1e-11), 1e3
_POINTS_DRAWN = np.unique(np.geomspace(1, BUDGET, 120).astype(int))
CAPTION = "The largest distance so far between the two runs' points, as a share of the box."


def distances_between(first: Watched, second: Watched) -> Vector:
    """The largest so far. A point that only one of the runs tried is a whole box away."""
    shared = min(len(first.points), len(second.points))
    apart = np.abs(first.points[:shared] - second.points[:shared]).max(axis=1) / WIDTH
    both_lost = np.isnan(first.errors[:shared]) & np.isnan(second.errors[:shared])
    apart = np.where(both_lost, 0.0, np.nan_to_num(apart, nan=1.0))
    unshared = np.ones(max(len(first.points), len(second.points)) - shared)
    return np.maximum.accumulate(np.append(apart, unshared))


def first_true(truths: NDArray[np.bool_]) -> int:
    """Counted from 1."""
    return int(truths.argmax()) + 1


def as_evidence(distances: Vector) -> Plot:
    at = _POINTS_DRAWN[: _POINTS_DRAWN.searchsorted(len(distances), "right")]
    return Plot("distances", {"": distances[at - 1]}, at.astype(float))


class Change(NamedTuple):
    before: Landscape
    after: Landscape
    words: str

    @property
    def runs(self) -> list[Run]:
        controls = [_NUDGED] if self.after.moved_by else []
        return [Run(each, seed) for each in (self.before, self.after, *controls) for seed in SEEDS]


class _Outcome(NamedTuple):
    is_changed: bool
    worse_by: float
    finding: Finding


def _outcome(change: Change, seen: Seen) -> _Outcome:
    partings: list[tuple[float, Vector]] = []
    for seed in SEEDS:
        before = seen[Run(change.before, seed)]
        distances = distances_between(before, seen[Run(change.after, seed)])
        is_apart = distances > APART
        if change.after.moved_by:
            noise = distances_between(before, seen[Run(_NUDGED, seed)])
            noise = np.pad(noise, (0, len(distances)), "edge")[: len(distances)]
            is_apart &= distances > _TIMES_THE_NUDGE * noise
        solved = np.flatnonzero(before.errors < SOLVED)
        end = solved[0] + 1 if solved.size else len(distances)
        partings.append((first_true(is_apart) if is_apart[:end].any() else np.inf, distances[:end]))
    at, distances = sorted(partings, key=lambda each: each[0])[len(SEEDS) // 2]  # by most seeds
    if np.isinf(at):
        saw = f"It tried the same points when {change.words}."
        return _Outcome(False, 0.0, Finding(False, saw, as_evidence(distances)))
    usual, changed = (
        float(np.median([seen[Run(each, seed)].result for seed in SEEDS]))
        for each in (change.before, change.after)
    )
    worse_by = max(changed, SOLVED) / max(usual, SOLVED)
    saw = f"When {change.words}, it tried other points from point {at:,} on. "
    saw += f"Its median error was {changed:.3g} with that change and {usual:.3g} without"
    if 2 <= worse_by < np.inf:
        saw += f": {worse_by:,.0f} times as large."
    else:
        saw += ", within a factor of 2." if 0.5 < worse_by < 2 else "."
    return _Outcome(True, worse_by, Finding(True, saw, as_evidence(distances)))


def _judge(changes: tuple[Change, ...], seen: Seen) -> Finding:
    """Of several changes, the one that harms the algorithm most."""
    outcomes = (_outcome(change, seen) for change in changes)
    return max(outcomes, key=lambda each: (each.is_changed, each.worse_by)).finding


def probe_of_changes(*changes: Change, title: str, meaning: str, cause: str) -> Probe:
    runs = tuple(run for change in changes for run in change.runs)
    judge = partial(_judge, changes)
    return Probe(title, meaning, cause, runs, judge, CAPTION, needs_repeatable=True)
