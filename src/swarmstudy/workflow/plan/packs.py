"""Define a pack: some trials of one algorithm on one problem, which one job runs in turn.

A trial is one run, with one seed. Trials are packed because most take less time than starting a
process. Snakemake's job groups are no substitute: they start a process for each member, and delete
good outputs when one member fails.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

from swarmstudy.study.model import Study, name_with_budget
from swarmstudy.trial.settings import Plugin, TrialSettings
from swarmstudy.workflow.plan.costs import Work, allowed_evaluations
from swarmstudy.workflow.plan.tunings import TunedBy

# {algorithm} and {problem} are folder names, which never contain a plus sign. {seeds} is a range
# such as "0-31", or a single seed.
PACK_NAME = "trials_{algorithm}+{problem}+{seeds}"


class TrialLocation(NamedTuple):
    """The path of a trial's file, with the labels of its algorithm and problem."""

    path: str
    algorithm: str
    problem: str
    budget: int | None = None  # the trial's budget; set only if the study lists several budgets

    @property
    def problem_at_budget(self) -> str:
        """Return the problem's label, followed by `budget` if that is set: "sphere@5000"."""
        return name_with_budget(self.problem, self.budget)


class PlannedTrial(NamedTuple):
    """One trial of a pack, and the files in which its result is stored."""

    seed: int
    key: str  # a hash of the settings, the code and the seed
    locations: list[TrialLocation]  # several, if the study has the same trial under several labels


@dataclass(frozen=True)
class Pack:
    """The trials of one job: some seeds of one algorithm on one problem."""

    name: str  # from PACK_NAME; it names the job, and the job's log and other files
    algorithm: str  # the label
    problem: str  # the label, followed by the budget if the study lists budgets
    settings: TrialSettings
    trials: tuple[PlannedTrial, ...]
    due: tuple[PlannedTrial, ...] = ()  # the trials to run, which have no up-to-date stored result
    tuned_by: TunedBy | None = None  # the tuning that chooses the algorithm's parameters, if any

    @property
    def paths(self) -> list[str]:
        """Return the paths of all files of the pack's trials."""
        return [location.path for trial in self.trials for location in trial.locations]

    @property
    def plugins(self) -> list[Plugin]:
        """Return the references to the user's Python code that the trials use."""
        return self.settings.plugins

    @property
    def work_per_trial(self) -> int:
        """Return a rough measure of the work in one trial: evaluations times dimensions."""
        return allowed_evaluations(self.settings) * self.settings.problem.dimensions

    @property
    def as_work(self) -> Work:
        """Return the pack, with all its trials, as the input for an estimate of its cost."""
        return Work(self.algorithm, self.problem, self.settings, len(self.trials))


def with_even_packs(study: Study, pair_count: int, cores: int) -> Study:
    """Return the study with `seeds_per_job` lowered, if need be, to keep all cores busy.

    Each of the `pair_count` algorithm-problem pairs is split into the fewest packs for which the
    jobs divide evenly among the cores, or number at least four per core.
    """
    packs_per_pair = next(
        n for n in count(1) if n * pair_count % cores == 0 or n * pair_count >= 4 * cores
    )
    seeds_per_pack = math.ceil(
        max(len(problem.seeds) for problem in study.problems) / packs_per_pair
    )
    return replace(study, seeds_per_job=min(study.seeds_per_job, seeds_per_pack))


def priorities(packs: Sequence[Pack]) -> dict[str, float]:
    """Return each pack's scheduling priority, by name. Higher priorities start first.

    For each algorithm and problem, the first pack with due trials goes ahead of the ordinary packs,
    because it makes a short setup run for which that pair's other packs must wait. Apart from that,
    long packs start first, so that no core idles at the end. Ties keep the given order, so that all
    algorithms finish a problem at about the same time and a partial report can include it.
    """
    workloads = {pack.name: pack.work_per_trial * len(pack.due or pack.trials) for pack in packs}
    first_packs = {
        (pack.algorithm, pack.problem): pack.name for pack in reversed(packs) if pack.due
    }
    largest = max(workloads.values(), default=0)
    for name in first_packs.values():
        workloads[name] += largest
    return {
        pack.name: workloads[pack.name] + 1 - index / len(packs) for index, pack in enumerate(packs)
    }
