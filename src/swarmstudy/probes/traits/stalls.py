"""A probe for `swarmstudy check`: does the algorithm get stuck at a point that is not optimal?"""

import numpy as np

from swarmstudy.probes.probe import BOWL, RunRecord
from swarmstudy.probes.traits._same_search import NEGLIGIBLE_ERROR
from swarmstudy.probes.traits._shares import Mask, share_probe

# The radius of the spot where a run ends, as a fraction of the spot's distance from the optimum.
SPOT_RADIUS = 0.05


def _measure_stalling(run: RunRecord) -> tuple[float, Mask]:
    """Return the share of points in the spot where the run ended, and a mask of those points.

    The spot is a small ball around the median point of the run's second half. The run is on the
    bowl (sphere) function, which has a single optimum, so staying anywhere else is a waste. Points
    whose value is within `NEGLIGIBLE_ERROR` of the optimal value do not count as in the spot.
    """
    centre = np.median(run.points[len(run.points) // 2 :], axis=0)
    radius = SPOT_RADIUS * np.linalg.norm(centre - BOWL.optimum)
    in_spot = (np.linalg.norm(run.points - centre, axis=1) <= radius) & (
        run.errors >= NEGLIGIBLE_ERROR
    )
    return float(in_spot.mean()), in_spot


PROBE = share_probe(
    _measure_stalling,
    BOWL,
    max_share=0.5,
    description="on a bowl lay in one spot that is no optimum",
    title="It stalls",
    meaning="It has stopped or it creeps, so its rank depends on the budget that you choose.",
    cause="Steps that are too small or shrink too fast, or a population that collapses.",
    caption="The share of the points so far that lay in the spot where the run ended.",
)
