"""For probes of how an algorithm spends its budget: what share of its points are of some kind."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from swarmstudy.probes.probe import Finding, Landscape, Plot, Probe, Run, Seen, Watched
from swarmstudy.probes.traits._same_search import SEEDS

_POINTS_DRAWN = 100

Truths = NDArray[np.bool_]
_Measure = Callable[[Watched], tuple[float, Truths]]  # the share, and the points to draw


def probe_of_habit(
    measure: _Measure,
    landscape: Landscape,
    *,
    most: float,
    words: str,
    title: str,
    meaning: str,
    cause: str,
    caption: str,
) -> Probe:
    """The habit is found if the median share is above `most`. `words` say what those points did."""
    runs = tuple(Run(landscape, seed) for seed in SEEDS)

    def judge(seen: Seen) -> Finding:
        measured = sorted((measure(seen[run]) for run in runs), key=lambda each: each[0])
        share, points = measured[len(runs) // 2]
        return Finding(share > most, f"{share:.0%} of its points {words}.", _as_evidence(points))

    return Probe(title, meaning, cause, runs, judge, caption)


def _as_evidence(points: Truths) -> Plot:
    counts = np.unique(np.linspace(1, len(points), _POINTS_DRAWN).astype(int))
    return Plot("shares", {"": points.cumsum()[counts - 1] / counts}, counts.astype(float))
