"""Build probes that measure which share of an algorithm's evaluations is spent in some way.

A probe looks for one trait of an algorithm, for `swarmstudy check`. Examples here are repeated
points and points outside the bounds.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from swarmstudy.probes.probe import Finding, Landscape, Plot, Probe, ProbeRun, RunRecord, RunRecords
from swarmstudy.probes.traits._same_search import SEEDS

_POINTS_DRAWN = 100  # at most this many evaluation counts are plotted

Mask = NDArray[np.bool_]
# Given a run, returns the share of its points that show the trait, and a mask that marks those
# points (perhaps only approximately) for the plot.
_Measure = Callable[[RunRecord], tuple[float, Mask]]


def share_probe(
    measure: _Measure,
    landscape: Landscape,
    *,
    max_share: float,
    description: str,
    title: str,
    meaning: str,
    cause: str,
    caption: str,
) -> Probe:
    """Return a probe that applies `measure` to a few runs on the test function `landscape`.

    The trait is found if the runs' median share is above `max_share`, and the median run is
    plotted. `description` completes a sentence such as "20% of its points ...". The remaining
    arguments are passed on to `Probe`.
    """
    runs = tuple(ProbeRun(landscape, seed) for seed in SEEDS)

    def judge(records: RunRecords) -> Finding:
        measured = sorted((measure(records[run]) for run in runs), key=lambda pair: pair[0])
        share, mask = measured[len(runs) // 2]
        return Finding(
            share > max_share, f"{share:.0%} of its points {description}.", _share_plot(mask)
        )

    return Probe(title, meaning, cause, runs, judge, caption)


def _share_plot(mask: Mask) -> Plot:
    """Return a plot against n of the share of the first n points that the mask selects."""
    counts = np.unique(np.linspace(1, len(mask), _POINTS_DRAWN).astype(int))
    return Plot("shares", {"": mask.cumsum()[counts - 1] / counts}, counts.astype(float))
