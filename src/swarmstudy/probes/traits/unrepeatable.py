"""One seed gives other points when it is run again."""

from swarmstudy.probes.probe import RASTRIGIN, Finding, Probe, Run, Seen
from swarmstudy.probes.traits._same_search import (
    CAPTION,
    as_evidence,
    distances_between,
    first_true,
)

_RUNS = Run(RASTRIGIN, 0), Run(RASTRIGIN, 0, is_repeat=True)


def _judge(seen: Seen) -> Finding:
    distances = distances_between(*(seen[run] for run in _RUNS))
    if distances[-1] > 0:
        parted_at = first_true(distances > 0)
        saw = f"One seed gave other points when run again, from point {parted_at:,} on."
    else:
        saw = f"One seed gave the same {len(distances):,} points twice."
    return Finding(bool(distances[-1] > 0), saw, as_evidence(distances))


PROBE = Probe(
    title="It cannot be repeated",
    meaning="Nobody who reruns the study gets its numbers.",
    cause="A generator that is seeded from the clock or not at all, such as default_rng(), or "
    "something that is kept from one run to the next.",
    runs=_RUNS,
    judge=_judge,
    caption=CAPTION,
)
