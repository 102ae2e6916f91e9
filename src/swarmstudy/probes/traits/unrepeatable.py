"""A probe for `swarmstudy check`: does the algorithm try different points with the same seed?"""

from swarmstudy.probes.probe import RASTRIGIN, Finding, Probe, ProbeRun, RunRecords
from swarmstudy.probes.traits._same_search import (
    CAPTION,
    distance_plot,
    distances_between,
    first_true,
)

# Two runs on the Rastrigin function with seed 0. The repeat is made in a different process.
_RUNS = ProbeRun(RASTRIGIN, 0), ProbeRun(RASTRIGIN, 0, is_repeat=True)


def _judge(records: RunRecords) -> Finding:
    """Return a finding that says whether the run and its repeat differ in any evaluated point."""
    # This is a running maximum of the distance between the two runs' points, by evaluation.
    distances = distances_between(*(records[run] for run in _RUNS))
    if distances[-1] > 0:
        first_difference = first_true(distances > 0)
        observation = (
            f"One seed gave other points when run again, from point {first_difference:,} on."
        )
    else:
        observation = f"One seed gave the same {len(distances):,} points twice."
    return Finding(bool(distances[-1] > 0), observation, distance_plot(distances))


PROBE = Probe(
    title="It cannot be repeated",
    meaning="Nobody who reruns the study gets its numbers.",
    cause="A generator that is seeded from the clock or not at all, such as default_rng(), or "
    "something that is kept from one run to the next.",
    runs=_RUNS,
    judge=_judge,
    caption=CAPTION,
)
