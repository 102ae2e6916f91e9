"""A pack: the trials that one job runs.

Most trials take less time than starting a process. Snakemake's job groups would not do: they start
each member apart, and delete good outputs when one fails.
"""

import math
import os
from dataclasses import dataclass
from typing import NamedTuple

from swarmstudy.trial.settings import Plugin, TrialSettings
from swarmstudy.workflow.plan.tunings import TunedBy

TYPICAL_POPULATION = 50


def _date_or_future(path: str) -> float:
    try:
        return os.stat(path).st_mtime  # noqa: PTH116 (much quicker)
    except FileNotFoundError:  # a dry run has not copied it
        return math.inf


class Place(NamedTuple):
    """A trial's file, and the labels that it bears."""

    path: str
    algorithm: str
    problem: str


class Trial(NamedTuple):
    seed: int
    key: str
    places: list[Place]  # several, if entries of the study are equal


@dataclass(frozen=True)
class Pack:
    """The trials of one job: some seeds of one algorithm on one problem."""

    name: str  # of its rule
    algorithm: str
    problem: str
    settings: TrialSettings
    trials: tuple[Trial, ...]
    due: bool  # all of its trials are to run; otherwise all are stored
    log: str
    tuned_by: TunedBy | None = None  # if set, the job takes its tuned values from there

    @property
    def paths(self) -> list[str]:
        return [place.path for trial in self.trials for place in trial.places]

    @property
    def plugins(self) -> list[Plugin]:
        return self.settings.plugins

    def latest_path(self) -> str:
        """The one file that stands for the pack as another rule's input.

        Snakemake spends a millisecond on each input, and only the newest can outdate a result.
        """
        return self.paths[-1] if self.due else max(self.paths, key=_date_or_future)

    @property
    def work(self) -> int:
        """A guess at how much work one trial is."""
        stop = self.settings.stop
        evaluations = stop.evaluations or (stop.iterations or 1) * TYPICAL_POPULATION
        return evaluations * self.settings.problem.dimensions

    @property
    def priority(self) -> int:
        """Long packs go first, so that no core idles at the end."""
        return self.work * len(self.trials)
