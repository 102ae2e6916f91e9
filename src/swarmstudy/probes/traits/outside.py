"""A probe for `swarmstudy check`: does the algorithm often ask for points outside the bounds?"""

import numpy as np

from swarmstudy.probes.probe import RASTRIGIN, Watched
from swarmstudy.probes.traits._habits import Truths, probe_of_habit
from swarmstudy.trial.own.dummy_objective import USUAL_BOUND


def _measure_outside(run: Watched) -> tuple[float, Truths]:
    """Return the share of points that were outside the bounds, and a mask of those on a bound.

    Points are recorded only after they are clipped to the bounds, so the plot uses that mask.
    """
    is_on_bound = np.asarray((np.abs(run.points) >= USUAL_BOUND).any(axis=1))
    return min(run.clipped / len(run.points), 1.0), is_on_bound


PROBE = probe_of_habit(
    _measure_outside,
    RASTRIGIN,
    most=0.1,
    words="lay outside the box",
    title="It leaves the box",
    meaning="We move such points onto the wall, but it credits their values to where it thinks "
    "they are. Elsewhere it would give other results, and an optimum on a wall flatters it.",
    cause="No handling of bounds, or one that comes after the evaluation.",
    caption="The share of the points so far that lay on a wall, once they were moved into the box.",
)
