"""Probes that compare two runs point by point: of seeds, and of what should change nothing."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from swarmstudy.native.language import Vector
from swarmstudy.probes.landscapes import BOWL, BUDGET, RASTRIGIN, WIDTH, Landscape
from swarmstudy.probes.probe import Evidence, Finding, Probe, Seen
from swarmstudy.probes.watching import Run, Watched

SEEDS = (0, 1, 2)
APART = 1e-6  # of the box's width
SOLVED = 1e-6  # below this error, a search may well meet a tolerance or the end of its digits
# Moving a box changes the last digits of each point, and some searches amplify that. So a real
# move must part two runs far sooner than this tiny one does.
_NUDGED, _TIMES_THE_NUDGE = replace(RASTRIGIN, moved_by=1e-11), 1e3
_POINTS_DRAWN = np.unique(np.geomspace(1, BUDGET, 120).astype(int))
_PICTURE = "The largest distance so far between the two runs' points, as a share of the box."


def _distances(first: Watched, second: Watched) -> Vector:
    """The largest so far. A point that only one of the runs tried is a whole box away."""
    shared = min(len(first.points), len(second.points))
    apart = np.abs(first.points[:shared] - second.points[:shared]).max(axis=1) / WIDTH
    both_lost = np.isnan(first.errors[:shared]) & np.isnan(second.errors[:shared])
    apart = np.where(both_lost, 0.0, np.nan_to_num(apart, nan=1.0))
    unshared = np.ones(max(len(first.points), len(second.points)) - shared)
    return np.maximum.accumulate(np.append(apart, unshared))


def _first(truths: NDArray[np.bool_]) -> int:
    """Counted from 1."""
    return int(truths.argmax()) + 1


def _evidence(distances: Vector) -> Evidence:
    at = _POINTS_DRAWN[: _POINTS_DRAWN.searchsorted(len(distances), "right")]
    return Evidence("distances", {"": distances[at - 1]}, at.astype(float))


def _ignores_seed(seen: Seen) -> Finding:
    distances = _distances(seen[Run(RASTRIGIN, 0)], seen[Run(RASTRIGIN, 1)])
    if distances[-1] == 0:
        saw = f"Two seeds gave the same {len(distances):,} points."
    else:
        saw = f"Two seeds gave other points from point {_first(distances > 0):,} on."
    return Finding(bool(distances[-1] == 0), saw, _evidence(distances))


def _unrepeatable(seen: Seen) -> Finding:
    distances = _distances(seen[Run(RASTRIGIN, 0)], seen[Run(RASTRIGIN, 0, is_repeat=True)])
    if distances[-1] > 0:
        saw = f"One seed gave other points when run again, from point {_first(distances > 0):,} on."
    else:
        saw = f"One seed gave the same {len(distances):,} points twice."
    return Finding(bool(distances[-1] > 0), saw, _evidence(distances))


class _Change(NamedTuple):
    before: Landscape
    after: Landscape
    words: str

    @property
    def runs(self) -> list[Run]:
        controls = [_NUDGED] if self.after.moved_by else []
        return [Run(each, seed) for each in (self.before, self.after, *controls) for seed in SEEDS]


def _lowered(landscape: Landscape, by: float, words: str) -> _Change:
    rounded = replace(landscape, is_rounded=True)
    return _Change(rounded, replace(rounded, value_offset=-by), words)


class _Outcome(NamedTuple):
    is_changed: bool
    worse_by: float
    finding: Finding


def _outcome(change: _Change, seen: Seen) -> _Outcome:
    partings: list[tuple[float, Vector]] = []
    for seed in SEEDS:
        before = seen[Run(change.before, seed)]
        distances = _distances(before, seen[Run(change.after, seed)])
        is_apart = distances > APART
        if change.after.moved_by:
            noise = _distances(before, seen[Run(_NUDGED, seed)])
            noise = np.pad(noise, (0, len(distances)), "edge")[: len(distances)]
            is_apart &= distances > _TIMES_THE_NUDGE * noise
        solved = np.flatnonzero(before.errors < SOLVED)
        end = solved[0] + 1 if solved.size else len(distances)
        partings.append((_first(is_apart) if is_apart[:end].any() else np.inf, distances[:end]))
    at, distances = sorted(partings, key=lambda each: each[0])[len(SEEDS) // 2]  # by most seeds
    if np.isinf(at):
        saw = f"It tried the same points when {change.words}."
        return _Outcome(False, 0.0, Finding(False, saw, _evidence(distances)))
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
    return _Outcome(True, worse_by, Finding(True, saw, _evidence(distances)))


def _judge(changes: tuple[_Change, ...], seen: Seen) -> Finding:
    """Of several changes, the one that harms the algorithm most."""
    return max((_outcome(change, seen) for change in changes), key=lambda each: each[:2]).finding


def _of_changes(name: str, *changes: _Change, title: str, meaning: str, cause: str) -> Probe:
    runs = tuple(run for change in changes for run in change.runs)
    return Probe(name, title, meaning, cause, _PICTURE, runs, partial(_judge, changes), True)


PROBES = (
    Probe(
        "ignores_seed",
        "It ignores the seed",
        "Its runs on a problem are one run over again, so every test claims far too much.",
        "A fixed seed, such as np.random.seed(1) or default_rng(0), or no use of chance at all.",
        _PICTURE,
        (Run(RASTRIGIN, 0), Run(RASTRIGIN, 1)),
        _ignores_seed,
    ),
    Probe(
        "unrepeatable",
        "It cannot be repeated",
        "Nobody who reruns the study gets its numbers.",
        "A generator that is seeded from the clock or not at all, such as default_rng(), or "
        "something that is kept from one run to the next.",
        _PICTURE,
        (Run(RASTRIGIN, 0), Run(RASTRIGIN, 0, is_repeat=True)),
        _unrepeatable,
    ),
    _of_changes(
        "origin",
        _Change(
            RASTRIGIN, replace(RASTRIGIN, moved_by=256.0), "box and function were moved together"
        ),
        title="It depends on where 0 is",
        meaning="Many such searches drift to 0, and then an optimum there flatters them. Compare "
        "on functions with `shift: scattered`.",
        cause="A position that is multiplied by a number, as in C * best - x, where only "
        "differences of positions should be.",
    ),
    _of_changes(
        "units",
        _Change(
            RASTRIGIN,
            replace(RASTRIGIN, stretched_by=1024.0),
            "box and function were 1,024 times as wide",
        ),
        title="It depends on the units of the variables",
        meaning="It suits boxes of one size. Compare on problems with boxes of several sizes.",
        cause="A step, speed or distance that is a fixed number, and not a share of upper - lower.",
    ),
    _of_changes(
        "value_offset",
        _lowered(RASTRIGIN, 1024.0, "all values were made negative"),
        # Some formulas work on either side of 0, and fail only on the way across.
        _lowered(BOWL, 16.0, "the values near the optimum were made negative"),
        title="It depends on the level of the values",
        meaning="Its rank can change with a constant that is added to a function, as CEC's and "
        "BBOB's have. That may be by design; say so, and include functions with negative values.",
        cause="Chances such as 1 / (1 + f) or f / sum(f), or a best value that begins at 0.",
    ),
    _of_changes(
        "value_scale",
        _Change(
            RASTRIGIN, replace(RASTRIGIN, value_scale=2.0**20), "the values were 2²⁰ times as large"
        ),
        title="It depends on the units of the values",
        meaning="It suits functions of one steepness. That may be by design; say so, and compare "
        "on functions of several scales.",
        cause="A temperature, threshold or 1 + f, which sets a value against a fixed number.",
    ),
)
