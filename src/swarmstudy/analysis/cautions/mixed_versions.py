"""Trials that were made with unlike versions of a library."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.runs import versions_met
from swarmstudy.text.wording import listed


def find(evidence: Evidence) -> Iterator[Caution]:
    runs = evidence.runs
    # A trial of an earlier release of ours is kept only if this one would give the same.
    libraries = {name: met for name, met in versions_met(runs).items() if name != "swarmstudy"}
    if mixed := [f"{name} {listed(met)}" for name, met in libraries.items() if len(met) > 1]:
        yield Caution(
            f"The trials come from mixed library versions ({'; '.join(mixed)}).",
            "--forceall computes them all with the same ones.",
        )
