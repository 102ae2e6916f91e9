"""Probes of how an algorithm spends its budget: on old points, outside the box, or in one spot."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from swarmstudy.native.language import Matrix
from swarmstudy.probes.landscapes import BOWL, RASTRIGIN, WIDTH, Landscape
from swarmstudy.probes.probe import Evidence, Finding, Probe, Seen
from swarmstudy.probes.same_search import APART, SEEDS, SOLVED
from swarmstudy.probes.watching import Run, Watched
from swarmstudy.trial.own.stand_in import USUAL_BOUND

WINDOW = 100  # the points in a row that show whether a search has converged
SPOT = 0.05  # its radius, as a share of its distance from the optimum
_POINTS_DRAWN = 100

Truths = NDArray[np.bool_]
_Measure = Callable[[Watched], tuple[float, Truths]]  # the share, and the points to draw


def _repeats(run: Watched) -> tuple[float, Truths]:
    is_repeat = np.ones(len(run.points), bool)
    is_repeat[np.unique(run.points, axis=0, return_index=True)[1]] = False
    is_searching = np.fmin.accumulate(run.errors) >= SOLVED
    for end in range(WINDOW, len(run.points), WINDOW):
        if _has_converged(run.points[end - WINDOW : end]):
            is_searching[end:] = False
    counted = is_repeat & is_searching
    return float(counted.sum() / max(is_searching.sum(), WINDOW)), counted


def _has_converged(window: Matrix) -> bool:
    """Whether most of its different points agree in most coordinates, as a few mutants leave them.

    Trying a single point over and over is no convergence, but the plainest repetition.
    """
    points = np.unique(window, axis=0)
    spread = np.median(np.abs(points - np.median(points, axis=0)), axis=0)
    return len(points) > WINDOW // 10 and bool(np.median(spread) < APART * WIDTH)


def _outside(run: Watched) -> tuple[float, Truths]:
    """Such points are moved onto the wall before the function sees them."""
    on_wall = np.asarray((np.abs(run.points) >= USUAL_BOUND).any(axis=1))
    return min(run.clipped / len(run.points), 1.0), on_wall


def _stalls(run: Watched) -> tuple[float, Truths]:
    """A bowl has one optimum, so no spot elsewhere is worth staying in."""
    spot = np.median(run.points[len(run.points) // 2 :], axis=0)
    in_spot = np.linalg.norm(run.points - spot, axis=1) <= SPOT * np.linalg.norm(
        spot - BOWL.optimum
    )
    in_spot &= run.errors >= SOLVED
    return float(in_spot.mean()), in_spot


def _judge(measure: _Measure, landscape: Landscape, most: float, words: str, seen: Seen) -> Finding:
    measured = sorted((measure(seen[Run(landscape, seed)]) for seed in SEEDS), key=lambda m: m[0])
    share, points = measured[len(SEEDS) // 2]
    counts = np.unique(np.linspace(1, len(points), _POINTS_DRAWN).astype(int))
    evidence = Evidence("shares", {"": points.cumsum()[counts - 1] / counts}, counts.astype(float))
    return Finding(share > most, f"{share:.0%} of its points {words}.", evidence)


def _runs_on(landscape: Landscape) -> tuple[Run, ...]:
    return tuple(Run(landscape, seed) for seed in SEEDS)


PROBES = (
    Probe(
        "repeats",
        "It tries points again",
        "That part of its budget is wasted, and a comparison by iterations hides it.",
        "Evaluating the whole population though only some have moved, or asking for a value that "
        "it has already.",
        "The share of the points so far that had been tried before.",
        _runs_on(RASTRIGIN),
        partial(
            _judge, _repeats, RASTRIGIN, 0.1, "had been tried before, while it had not converged"
        ),
    ),
    Probe(
        "outside",
        "It leaves the box",
        "We move such points onto the wall, but it credits their values to where it thinks they "
        "are. Elsewhere it would give other results, and an optimum on a wall flatters it.",
        "No handling of bounds, or one that comes after the evaluation.",
        "The share of the points so far that lay on a wall, once they were moved into the box.",
        _runs_on(RASTRIGIN),
        partial(_judge, _outside, RASTRIGIN, 0.1, "lay outside the box"),
    ),
    Probe(
        "stalls",
        "It stalls",
        "It has stopped or it creeps, so its rank depends on the budget that you choose.",
        "Steps that are too small or shrink too fast, or a population that collapses.",
        "The share of the points so far that lay in the spot where the run ended.",
        _runs_on(BOWL),
        partial(_judge, _stalls, BOWL, 0.5, "on a bowl lay in one spot that is no optimum"),
    ),
)
