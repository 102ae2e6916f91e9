"""A probe for `swarmstudy check`: does the algorithm try the same points with two seeds?"""

from swarmstudy.probes.probe import RASTRIGIN, Finding, Probe, ProbeRun, RunRecords
from swarmstudy.probes.traits._same_search import (
    CAPTION,
    distance_plot,
    distances_between,
    first_true,
)

_RUNS = ProbeRun(RASTRIGIN, 0), ProbeRun(RASTRIGIN, 1)


def _judge(records: RunRecords) -> Finding:
    """Return a positive finding if the two runs' points never differ."""
    # The largest distance so far after each evaluation, so the last is the largest of all.
    distances = distances_between(*(records[run] for run in _RUNS))
    if distances[-1] == 0:
        observation = f"Two seeds gave the same {len(distances):,} points."
    else:
        observation = f"Two seeds gave other points from point {first_true(distances > 0):,} on."
    return Finding(bool(distances[-1] == 0), observation, distance_plot(distances))


PROBE = Probe(
    title="It ignores the seed",
    meaning="Its runs on a problem are one run over again, so every test claims far too much.",
    cause="A fixed seed, such as np.random.seed(1) or default_rng(0), or no use of chance at all.",
    runs=_RUNS,
    judge=_judge,
    caption=CAPTION,
)
