"""Questions about a user's code that its trials cannot answer. Each calls it outside any trial."""

from dataclasses import dataclass, field
from typing import Self

from swarmstudy.trial.checks.noise import Noise
from swarmstudy.trial.checks.schedule import CutOff

Cell = tuple[str, str]  # the labels of an algorithm and a problem


@dataclass(frozen=True)
class Checks:
    """What was found."""

    noise: dict[str, Noise] = field(default_factory=dict)  # by problem
    cut_off: dict[Cell, CutOff] = field(default_factory=dict)
    ignores_seed: list[Cell] = field(default_factory=list)  # two seeds give the same search
    same_start: dict[Cell, int] = field(default_factory=dict)  # or the same first so many points
    unrepeatable: list[Cell] = field(default_factory=list)  # one seed gives two searches
    # The function seeds a global generator, from which the algorithm draws.
    reseeded: list[Cell] = field(default_factory=list)

    def extend(self, other: Self) -> None:
        """Add what was found of other algorithms."""
        self.cut_off.update(other.cut_off)
        self.ignores_seed.extend(other.ignores_seed)
        self.same_start.update(other.same_start)
        self.unrepeatable.extend(other.unrepeatable)
        self.reseeded.extend(other.reseeded)
