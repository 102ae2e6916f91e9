"""A probe for `swarmstudy check`: does the algorithm waste evaluations on repeated points?"""

import numpy as np

from swarmstudy.native.language import Matrix
from swarmstudy.probes.probe import RASTRIGIN, WIDTH, RunRecord
from swarmstudy.probes.traits._same_search import MIN_DISTANCE, NEGLIGIBLE_ERROR
from swarmstudy.probes.traits._shares import Mask, share_probe

WINDOW = 100  # convergence is judged from this many consecutive points


def _measure_repeats(run: RunRecord) -> tuple[float, Mask]:
    """Return the share of points that repeat an earlier one, and a mask of those points.

    Points after the run has reached a negligible error or converged are ignored. The share's
    denominator is at least `WINDOW`, so that a very short search cannot inflate the share.
    """
    is_repeat = np.ones(len(run.points), bool)
    is_repeat[np.unique(run.points, axis=0, return_index=True)[1]] = False  # first occurrences
    is_searching = np.fmin.accumulate(run.errors) >= NEGLIGIBLE_ERROR
    for end in range(WINDOW, len(run.points), WINDOW):
        if _has_converged(run.points[end - WINDOW : end]):
            is_searching[end:] = False
    counted = is_repeat & is_searching
    return float(counted.sum() / max(is_searching.sum(), WINDOW)), counted


def _has_converged(window: Matrix) -> bool:
    """Return whether most of the distinct points agree in most coordinates.

    To agree is to lie within the fraction `MIN_DISTANCE` of the bounds' `WIDTH` from the median.
    Medians are used so that a few outlying points do not hide convergence. If at most a tenth of
    the window's points are distinct, that counts as repetition, and not as convergence.
    """
    points = np.unique(window, axis=0)
    spread = np.median(np.abs(points - np.median(points, axis=0)), axis=0)
    return len(points) > WINDOW // 10 and bool(np.median(spread) < MIN_DISTANCE * WIDTH)


PROBE = share_probe(
    _measure_repeats,
    RASTRIGIN,
    max_share=0.1,
    description="had been tried before, while it had not converged",
    title="It tries points again",
    meaning="That part of its budget is wasted, and a comparison by iterations hides it.",
    cause="Evaluating the whole population though only some have moved, or asking for a value that "
    "it has already.",
    caption="The share of the points so far that had been tried before.",
)
