"""Which trials a study has, which of them are still to run, and how they are packed into jobs.

The trial files are the only record. A trial is current if its file is whole and bears the key
of today's settings and code. Making a plan reads them and changes nothing.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from swarmstudy.native.files import write_atomically
from swarmstudy.study import snapshot
from swarmstudy.study.model import Algorithm, Problem, Study
from swarmstudy.trial.identity import trial_key
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.trial.store import DamagedTrialError, read_trial
from swarmstudy.workflow.folder import OutputFolder

TYPICAL_POPULATION = 50


@dataclass(frozen=True)
class Trial:
    seed: int
    path: str
    key: str


@dataclass(frozen=True)
class Pack:
    """The trials of one job: some seeds of one algorithm on one problem."""

    name: str  # of its rule
    algorithm: str
    problem: str
    settings: TrialSettings
    trials: tuple[Trial, ...]
    due: bool  # all of its trials are to run; otherwise all are current
    log: str

    @property
    def paths(self) -> list[str]:
        return [trial.path for trial in self.trials]

    @property
    def priority(self) -> int:
        """A guess at the work. Long packs go first, so that no core idles at the end."""
        stop = self.settings.stop
        evaluations = stop.evaluations or (stop.iterations or 1) * TYPICAL_POPULATION
        return evaluations * self.settings.problem.dimensions * len(self.trials)


@dataclass(frozen=True)
class Plan:
    study: Study
    packs: tuple[Pack, ...]
    snapshot: str
    snapshot_due: bool  # all results are made from the snapshot, so this renews them

    @property
    def trials(self) -> list[str]:
        return [path for pack in self.packs for path in pack.paths]

    def save_snapshot(self) -> None:
        write_atomically(Path(self.snapshot), snapshot.dumps(self.study))


def make_plan(study: Study) -> Plan:
    folder = OutputFolder(study.output)
    packs: list[Pack] = []
    for problem, algorithm in product(study.problems + study.moved_problems, study.algorithms):
        for due, trials in _split(study, algorithm, problem):
            words = re.sub(r"\W+", "_", f"{algorithm.folder} {problem.folder}", flags=re.ASCII)
            name = f"trials_{len(packs) + 1}_{words[:60]}"
            settings = study.settings[algorithm.label, problem.label]
            log = str(folder.logs / f"{name}.log")
            packs.append(Pack(name, algorithm.label, problem.label, settings, trials, due, log))

    saved = folder.state / "study.pickle"
    unchanged = saved.is_file() and saved.read_bytes() == snapshot.dumps(study)
    # A run that did not end well may have left a table or a figure half written.
    return Plan(study, tuple(packs), str(saved), not unchanged or folder.runs.exists())


def _split(
    study: Study, algorithm: Algorithm, problem: Problem
) -> Iterator[tuple[bool, tuple[Trial, ...]]]:
    """Due and current trials never share a pack, so a job leaves current files untouched."""
    settings = study.settings[algorithm.label, problem.label]
    groups: dict[bool, list[Trial]] = {True: [], False: []}
    for seed in problem.seeds:
        path = str(study.trial_path(algorithm, problem, seed))
        trial = Trial(seed, path, trial_key(settings, seed))
        groups[not is_current(trial, algorithm.label, problem.label)].append(trial)
    for due, trials in groups.items():
        for first in range(0, len(trials), study.seeds_per_job):
            yield due, tuple(trials[first : first + study.seeds_per_job])


def is_current(trial: Trial, algorithm: str, problem: str) -> bool:
    try:
        stored = read_trial(trial.path)
    except (FileNotFoundError, DamagedTrialError):
        return False
    found = stored["key"], stored["algorithm"], stored["problem"]
    return bool(found == (trial.key, algorithm, problem))
