"""It asks for points outside the box."""

import numpy as np

from swarmstudy.probes.probe import RASTRIGIN, Watched
from swarmstudy.probes.traits._habits import Truths, probe_of_habit
from swarmstudy.trial.own.dummy_objective import USUAL_BOUND


def _outside(run: Watched) -> tuple[float, Truths]:
    """Such points are moved onto the wall before the function sees them."""
    on_wall = np.asarray((np.abs(run.points) >= USUAL_BOUND).any(axis=1))
    return min(run.clipped / len(run.points), 1.0), on_wall


PROBE = probe_of_habit(
    _outside,
    RASTRIGIN,
    most=0.1,
    words="lay outside the box",
    title="It leaves the box",
    meaning="We move such points onto the wall, but it credits their values to where it thinks "
    "they are. Elsewhere it would give other results, and an optimum on a wall flatters it.",
    cause="No handling of bounds, or one that comes after the evaluation.",
    caption="The share of the points so far that lay on a wall, once they were moved into the box.",
)
