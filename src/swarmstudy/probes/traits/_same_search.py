"""Build probes that compare two runs of an algorithm point by point.

A probe looks for one trait of an algorithm, for `swarmstudy check`. The two runs differ in their
seed, or in a transformation of the test function (landscape) that should not affect the search.
The box is the region within the bounds. A run's record has any transformation undone, so the points
of the two runs are directly comparable.
"""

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
    ProbeRun,
    RunRecord,
    RunRecords,
)

SEEDS = (0, 1, 2)
MIN_DISTANCE = 1e-6  # points differ if they are further apart than this share of the box's width
# Once a run's error is below this, its later points are ignored, since the search may then meet its
# own tolerance or the limit of floating-point precision.
NEGLIGIBLE_ERROR = 1e-6
# Moving the box changes the last digits of each point, and some searches amplify that. So a control
# run has the box moved by a tiny amount. The move under test counts as altering the search only if
# it causes a far larger distance than the control does.
_CONTROL, _MIN_RATIO_TO_CONTROL = replace(RASTRIGIN, moved_by=1e-11), 1e3
_POINTS_DRAWN = np.unique(np.geomspace(1, BUDGET, 120).astype(int))  # evaluations to plot
CAPTION = "The largest distance so far between the two runs' points, as a share of the box."


def distances_between(first: RunRecord, second: RunRecord) -> Vector:
    """Return, for each evaluation, the largest distance so far between the two runs' points.

    A distance is the largest difference in any coordinate, as a share of the box's width. It is 0
    if both points have an error of NaN. It is 1 if it is otherwise NaN, or if only one run made the
    evaluation.
    """
    common = min(len(first.points), len(second.points))
    distances = np.abs(first.points[:common] - second.points[:common]).max(axis=1) / WIDTH
    both_nan = np.isnan(first.errors[:common]) & np.isnan(second.errors[:common])
    distances = np.where(both_nan, 0.0, np.nan_to_num(distances, nan=1.0))
    unmatched = np.ones(max(len(first.points), len(second.points)) - common)
    return np.maximum.accumulate(np.append(distances, unmatched))


def first_true(mask: NDArray[np.bool_]) -> int:
    """Return the position of the first true value, counting from 1."""
    return int(mask.argmax()) + 1


def distance_plot(distances: Vector) -> Plot:
    """Return a plot of the distances, at logarithmically spaced evaluations."""
    evaluations = _POINTS_DRAWN[: _POINTS_DRAWN.searchsorted(len(distances), "right")]
    return Plot("distances", {"": distances[evaluations - 1]}, evaluations.astype(float))


class Change(NamedTuple):
    """A test function before and after a transformation that should not affect the search."""

    before: Landscape
    after: Landscape
    description: str  # completes the sentence "It tried the same points when ..."

    @property
    def runs(self) -> list[ProbeRun]:
        """Return the runs that are needed to judge the change, including any control runs."""
        controls = [_CONTROL] if self.after.moved_by else []
        return [
            ProbeRun(landscape, seed)
            for landscape in (self.before, self.after, *controls)
            for seed in SEEDS
        ]


class _ChangeResponse(NamedTuple):
    """How an algorithm responded to one change."""

    is_changed: bool  # whether it tried different points
    worse_by: float  # median error with the change ÷ median error without; 0 if not `is_changed`
    finding: Finding


def _response_to(change: Change, records: RunRecords) -> _ChangeResponse:
    """Return whether the change made most seeds' runs diverge, its harm, and the finding."""
    # For each seed: the first evaluation that differs (infinite if none does), and the distances.
    divergences: list[tuple[float, Vector]] = []
    for seed in SEEDS:
        before = records[ProbeRun(change.before, seed)]
        distances = distances_between(before, records[ProbeRun(change.after, seed)])
        is_apart = distances > MIN_DISTANCE
        if change.after.moved_by:
            noise = distances_between(before, records[ProbeRun(_CONTROL, seed)])
            noise = np.pad(noise, (0, len(distances)), "edge")[: len(distances)]
            is_apart &= distances > _MIN_RATIO_TO_CONTROL * noise
        solved = np.flatnonzero(before.errors < NEGLIGIBLE_ERROR)
        end = solved[0] + 1 if solved.size else len(distances)
        divergences.append(
            (first_true(is_apart) if is_apart[:end].any() else np.inf, distances[:end])
        )
    # Use the seed whose first differing evaluation is the median.
    first_difference, distances = sorted(divergences, key=lambda pair: pair[0])[len(SEEDS) // 2]
    if np.isinf(first_difference):
        text = f"It tried the same points when {change.description}."
        return _ChangeResponse(False, 0.0, Finding(False, text, distance_plot(distances)))
    error_before, error_after = (
        float(np.median([records[ProbeRun(landscape, seed)].result for seed in SEEDS]))
        for landscape in (change.before, change.after)
    )
    worse_by = max(error_after, NEGLIGIBLE_ERROR) / max(error_before, NEGLIGIBLE_ERROR)
    text = f"When {change.description}, it tried other points from point {first_difference:,} on. "
    text += (
        f"Its median error was {error_after:.3g} with that change and {error_before:.3g} without"
    )
    if 2 <= worse_by < np.inf:
        text += f": {worse_by:,.0f} times as large."
    else:
        text += ", within a factor of 2." if 0.5 < worse_by < 2 else "."
    return _ChangeResponse(True, worse_by, Finding(True, text, distance_plot(distances)))


def _judge(changes: tuple[Change, ...], records: RunRecords) -> Finding:
    """Return the finding for the most harmful of the changes that altered the points tried.

    If none did, return the finding for the first change.
    """
    outcomes = (_response_to(change, records) for change in changes)
    return max(outcomes, key=lambda outcome: (outcome.is_changed, outcome.worse_by)).finding


def invariance_probe(*changes: Change, title: str, meaning: str, cause: str) -> Probe:
    """Return a probe that finds its trait if any of the changes alters the points tried.

    `meaning` tells the user what the trait means for a comparison, and `cause` what usually causes
    it.
    """
    runs = tuple(run for change in changes for run in change.runs)
    judge = partial(_judge, changes)
    return Probe(title, meaning, cause, runs, judge, CAPTION, needs_repeatable=True)
