"""Check users' code for faults that trial results cannot show, by calling it outside any trial.

The checks cover noisy functions, algorithms that ignore their seed, iteration counts that exceed
the budget, and parameters that a library rejects.
"""

from dataclasses import dataclass, field
from typing import Self

from swarmstudy.trial.checks.noise import Noise
from swarmstudy.trial.checks.schedule import CutOff

LabelPair = tuple[str, str]  # the labels of an algorithm and a problem


@dataclass(frozen=True)
class Checks:
    """The faults that the checks found in a study's algorithms and functions."""

    noise: dict[str, Noise] = field(default_factory=dict)  # by problem label
    # Parameters that ask for clearly more iterations than the budget allows.
    cut_off: dict[LabelPair, CutOff] = field(default_factory=dict)
    ignores_seed: list[LabelPair] = field(default_factory=list)  # two seeds give the same search
    # How many initial points are the same in runs with two seeds, where that is suspiciously many.
    same_start: dict[LabelPair, int] = field(default_factory=dict)
    unrepeatable: list[LabelPair] = field(default_factory=list)  # one seed gives different searches
    # The objective function seeds a global random generator from which the algorithm draws.
    reseeded: list[LabelPair] = field(default_factory=list)

    def extend(self, other: Self) -> None:
        """Add all the findings of `other` to these, except for its `noise`."""
        self.cut_off.update(other.cut_off)
        self.ignores_seed.extend(other.ignores_seed)
        self.same_start.update(other.same_start)
        self.unrepeatable.extend(other.unrepeatable)
        self.reseeded.extend(other.reseeded)
