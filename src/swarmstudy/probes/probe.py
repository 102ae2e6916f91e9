"""What a probe is, and what it finds."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from swarmstudy.native.language import Vector
from swarmstudy.probes.watching import Run, Watched

Seen = Mapping[Run, Watched]


@dataclass(frozen=True)
class Plot:
    """Curves by evaluations, or samples of final errors, each with its name."""

    kind: Literal["distances", "shares", "samples"]
    series: dict[str, Vector]
    evaluations: Vector | None = None  # of the curves


@dataclass(frozen=True)
class Finding:
    found: bool | None  # None if the probe could not be made
    saw: str  # or why it could not be made
    evidence: Plot | None = None
    traceback: str = ""


@dataclass(frozen=True)
class Probe:
    title: str
    meaning: str  # for a comparison
    cause: str  # in the code, usually
    runs: tuple[Run, ...]
    judge: Callable[[Seen], Finding]
    caption: str = ""  # of the picture, if its findings have evidence
    needs_repeatable: bool = False  # it compares two runs with one seed, point by point
