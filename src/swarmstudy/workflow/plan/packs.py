"""A pack: the trials that one job runs.

Most trials take less time than starting a process. Snakemake's job groups would not do: they start
each member apart, and delete good outputs when one fails.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from swarmstudy.study.model import Study, with_budget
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


def with_even_packs(study: Study, cells: int, cores: int) -> Study:
    """Return the study with smaller packs, if so few algorithms and problems would idle a core."""
    parts = next(n for n in count(1) if n * cells % cores == 0 or n * cells >= 4 * cores)
    seeds = math.ceil(max(len(problem.seeds) for problem in study.problems) / parts)
    return replace(study, seeds_per_job=min(study.seeds_per_job, seeds))


def priorities(packs: Sequence[Pack]) -> dict[str, float]:
    """Return each pack's priority, by name. Long packs start first, so no core idles at the end.

    Of equals, those of one problem go together, since a partial report needs every algorithm's.
    An algorithm's first pack on each problem goes before any second one, which would only wait
    for the first one's rehearsal.
    """
    sizes = {pack.name: pack.work * len(pack.due or pack.trials) for pack in packs}
    firsts = {(pack.algorithm, pack.problem): pack.name for pack in reversed(packs) if pack.due}
    largest = max(sizes.values(), default=0)
    for name in firsts.values():
        sizes[name] += largest
    return {pack.name: sizes[pack.name] + 1 - at / len(packs) for at, pack in enumerate(packs)}
