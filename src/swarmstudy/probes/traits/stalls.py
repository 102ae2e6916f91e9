"""It stays in one spot that is no optimum."""

import numpy as np

from swarmstudy.probes.probe import BOWL, Watched
from swarmstudy.probes.traits._habits import Truths, probe_of_habit
from swarmstudy.probes.traits._same_search import SOLVED

SPOT = 0.05  # its radius, as a share of its distance from the optimum


def _stalls(run: Watched) -> tuple[float, Truths]:
    """A bowl has one optimum, so no spot elsewhere is worth staying in."""
    spot = np.median(run.points[len(run.points) // 2 :], axis=0)
    radius = SPOT * np.linalg.norm(spot - BOWL.optimum)
    in_spot = (np.linalg.norm(run.points - spot, axis=1) <= radius) & (run.errors >= SOLVED)
    return float(in_spot.mean()), in_spot


PROBE = probe_of_habit(
    _stalls,
    BOWL,
    most=0.5,
    words="on a bowl lay in one spot that is no optimum",
    title="It stalls",
    meaning="It has stopped or it creeps, so its rank depends on the budget that you choose.",
    cause="Steps that are too small or shrink too fast, or a population that collapses.",
    caption="The share of the points so far that lay in the spot where the run ended.",
)
