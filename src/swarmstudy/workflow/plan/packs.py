"""A pack: the trials that one job runs.

Most trials take less time than starting a process. Snakemake's job groups would not do: they start
each member apart, and delete good outputs when one fails.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from swarmstudy.study.model import with_budget
from swarmstudy.trial.settings import Plugin, TrialSettings
from swarmstudy.workflow.plan.costs import Work, allowed_evaluations
from swarmstudy.workflow.plan.tunings import TunedBy

PACK_NAME = "trials_{algorithm}+{problem}+{seeds}"  # no label's folder has a plus sign


class Place(NamedTuple):
    """A trial's file, and the labels that it bears."""

    path: str
    algorithm: str
    problem: str
    budget: int | None = None  # if the study lists budgets

    @property
    def problem_at_budget(self) -> str:
        """Return the problem as messages name it, such as "sphere@5000"."""
        return with_budget(self.problem, self.budget)


class Trial(NamedTuple):
    seed: int
    key: str
    places: list[Place]  # several, if entries of the study are equal


@dataclass(frozen=True)
class Pack:
    """The trials of one job: some seeds of one algorithm on one problem."""

    name: str  # of its marker, its job file and its log
    algorithm: str
    problem: str  # with any listed budget
    settings: TrialSettings
    trials: tuple[Trial, ...]
    due: tuple[Trial, ...] = ()  # those that are not stored yet
    tuned_by: TunedBy | None = None  # if set, the job takes its tuned values from there

    @property
    def paths(self) -> list[str]:
        return [place.path for trial in self.trials for place in trial.places]

    @property
    def plugins(self) -> list[Plugin]:
        return self.settings.plugins

    @property
    def work(self) -> int:
        """A guess at how much work one trial is."""
        return allowed_evaluations(self.settings) * self.settings.problem.dimensions

    @property
    def as_work(self) -> Work:
        return Work(self.algorithm, self.problem, self.settings, len(self.trials))


def priorities(packs: Sequence[Pack]) -> dict[str, float]:
    """Return each pack's priority, by name. Long packs start first, so no core idles at the end.

    Of equals, those of one problem go together, since a partial report needs every algorithm's.
    """
    return {
        pack.name: pack.work * len(pack.due or pack.trials) + 1 - index / len(packs)
        for index, pack in enumerate(packs)
    }
