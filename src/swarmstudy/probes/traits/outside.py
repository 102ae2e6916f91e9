"""A probe for `swarmstudy check`: does the algorithm often ask for points outside the bounds?"""

import numpy as np

from swarmstudy.probes.probe import RASTRIGIN, RunRecord
from swarmstudy.probes.traits._shares import Mask, share_probe
from swarmstudy.trial.own.dummy_objective import STANDARD_BOUND


def _measure_outside(run: RunRecord) -> tuple[float, Mask]:
    """Return the share of points that were outside the bounds, and a mask of those on a bound.

    The mask, which is for plotting, only approximates the points that were outside: a run records
    how many points were clipped to the bounds (±`STANDARD_BOUND`), but not which ones.
    """
    is_on_bound = np.asarray((np.abs(run.points) >= STANDARD_BOUND).any(axis=1))
    return min(run.clipped / len(run.points), 1.0), is_on_bound


PROBE = share_probe(
    _measure_outside,
    RASTRIGIN,
    max_share=0.1,
    description="lay outside the box",
    title="It leaves the box",
    meaning="We move such points onto the wall, but it credits their values to where it thinks "
    "they are. Elsewhere it would give other results, and an optimum on a wall flatters it.",
    cause="No handling of bounds, or one that comes after the evaluation.",
    caption="The share of the points so far that lay on a wall, once they were moved into the box.",
)
