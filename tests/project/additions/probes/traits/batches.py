"""It evaluates many points at once."""

from swarmstudy.probes.probe import BOWL, Finding, Probe, ProbeRun, RunRecords

_RUN = ProbeRun(BOWL, seed=0)


def _judge(seen: RunRecords) -> Finding:
    size = len(seen[_RUN].points) / seen[_RUN].calls
    return Finding(size > 1, f"It asked for {size:.0f} points at a time.")


PROBE = Probe(
    title="It works in batches",
    meaning="It can use a vectorised function.",
    cause="A population that is evaluated as a whole.",
    runs=(_RUN,),
    judge=_judge,
)
