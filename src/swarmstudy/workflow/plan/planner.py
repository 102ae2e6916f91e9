"""Which trials a study has, which of them are still to run, and how they are packed into jobs.

The trial files are the only record. A trial is current if its file is whole and bears the key
of today's settings and code. That of a failed trial must also have today's timeout, and counts only
with `on_failure: worst`.
"""

from collections import defaultdict
from collections.abc import Container, Iterator, Set
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import NamedTuple

from swarmstudy.migrations import Migrations
from swarmstudy.migrations.release import KnownFault
from swarmstudy.migrations.release_0_2_0 import fault_of_tuning
from swarmstudy.storage.files import checksum, read_bytes
from swarmstudy.study.model import Study, with_budget
from swarmstudy.trial.interim import result_after
from swarmstudy.trial.keys.trial_keys import trial_key
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.trial.store import (
    DamagedTrialError,
    StoredTrial,
    helpers_of,
    parse_trial,
    read_if_whole,
)
from swarmstudy.tuning.model import Tunable
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.plan.costs import Cost, Timing, cost_by, timing_of
from swarmstudy.workflow.plan.packs import PACK_NAME, Pack, Place, Trial
from swarmstudy.workflow.plan.tunings import (
    PlannedTuning,
    PlannedTunings,
    TunedBy,
    plan_tunings,
    with_histories,
)


class _Cell(NamedTuple):
    """One algorithm on one problem."""

    folders: dict[str, str]  # of the algorithm and the problem
    settings: TrialSettings
    trials: list[Trial]
    tuned_by: TunedBy | None

    @property
    def awaits_tuning(self) -> bool:
        """Whether its tuning is unfinished. If so, no stored trial can count as one of its own."""
        return self.tuned_by is not None and self.tuned_by.planned.due


class FoundTrial(NamedTuple):
    """What a plan keeps of a trial that it has read, whether that is current or not."""

    key: str
    helpers: dict[str, str]
    timing: Timing | None


class WrongTuning(NamedTuple):
    """One that an earlier release got wrong."""

    planned: PlannedTuning
    fault: KnownFault
    file: Path


@dataclass
class Plan:
    study: Study
    packs: list[Pack] = field(default_factory=list)
    # Places that an equal stored trial will fill, with the path of that trial.
    copies: dict[Place, str] = field(default_factory=dict)
    # Places whose trial an earlier release got wrong.
    corrected: dict[KnownFault, list[Place]] = field(default_factory=dict)
    # The paths of trials that are due only since they have no result at a share of `comparison.at`.
    lacking_shares: set[str] = field(default_factory=set)
    tunings: list[PlannedTuning] = field(default_factory=list)
    wrong_tunings: list[WrongTuning] = field(default_factory=list)
    needs_review: bool = False  # it counts on trials of an earlier release that may be wrong
    checksums: dict[str, str] = field(default_factory=dict)  # of the trials' files, by path
    failed: dict[str, StoredTrial] = field(default_factory=dict)  # the failed ones among those
    found: dict[str, FoundTrial] = field(default_factory=dict)  # all of those

    @property
    def trials(self) -> list[str]:
        return [path for pack in self.packs for path in pack.paths]

    def packs_to_compare(self, labels: Container[str]) -> list[Pack]:
        """Return the packs of these algorithms on the study's problems, at its largest budget."""
        return [
            pack
            for pack in self.packs
            if any(
                p.algorithm in labels and self.is_compared(p) for t in pack.trials for p in t.places
            )
        ]

    def is_compared(self, place: Place) -> bool:
        """Tell whether a comparison of versions needs this trial."""
        return place.budget == self.study.budget and place.problem in self._problem_labels

    @cached_property
    def _problem_labels(self) -> set[str]:
        return {problem.label for problem in self.study.problems}

    def stored_costs(self) -> dict[tuple[str, str], Cost]:
        """Return what the trials in place say of each cell's cost, even if they are outdated."""
        timings, settings = defaultdict[tuple[str, str], list[Timing | None]](list), {}
        for pack in self.packs:
            settings[cell := pack.as_work.cell] = pack.settings
            timings[cell] += [self.found[path].timing for path in pack.paths if path in self.found]
        return {cell: cost for cell in timings if (cost := cost_by(timings[cell], settings[cell]))}


def make_plan(study: Study) -> tuple[Plan, Migrations]:
    """The migrations know which stored trials of an earlier release are still to be reviewed."""
    plan, folder = Plan(study), OutputFolder(study.output)
    tunings = plan_tunings(tuned_study := with_histories(study))
    plan.tunings.extend({planned.key: planned for planned in tunings.values()}.values())
    groups: dict[str, dict[str, Trial]] = defaultdict(dict)
    cells = [cell for each in tuned_study.each_budget for cell in _cells(each, tunings, groups)]
    paths = {place.path for cell in cells for trial in cell.trials for place in trial.places}
    on_disk = StoredTrials(folder, paths, keeps_failures=study.on_failure == "worst")
    unfilled: dict[tuple[str, float | None], dict[Place, StoredTrial | None]] = defaultdict(dict)
    for _, settings, trials, _ in (cell for cell in cells if not cell.awaits_tuning):
        for trial in trials:
            for place in trial.places:
                stored = on_disk.read(place.path)
                labels = place.algorithm, place.problem
                has_labels = stored and (stored["algorithm"], stored["problem"]) == labels
                if not (stored and has_labels and on_disk.will_do(stored, trial, settings)):
                    unfilled[trial.key, settings.timeout][place] = stored

    for cell in cells:
        folders, settings, trials, tuned_by = cell
        due_seeds = set()
        for trial in trials:
            places = {} if cell.awaits_tuning else unfilled.get((trial.key, settings.timeout), {})
            source = on_disk.find(trial, settings) if places else None
            plan.copies.update(dict.fromkeys(places, source) if source else {})
            if cell.awaits_tuning or (places and not source):
                due_seeds.add(trial.seed)
            for place, stored in places.items():
                if not stored or source:
                    continue
                if why := on_disk.known_fault(stored, trial, settings):
                    plan.corrected.setdefault(why, []).append(place)
                elif stored["key"] == trial.key and not _has_interim_results(stored, settings):
                    plan.lacking_shares.add(place.path)
        for first in range(0, len(trials), study.seeds_per_job):
            packed = tuple(trials[first : first + study.seeds_per_job])
            seeds = "-".join(dict.fromkeys([str(packed[0].seed), str(packed[-1].seed)]))
            name = PACK_NAME.format(**folders, seeds=seeds)
            place = packed[0].places[0]
            algorithm, problem = place.algorithm, place.problem_at_budget
            due = tuple(trial for trial in packed if trial.seed in due_seeds)
            plan.packs.append(Pack(name, algorithm, problem, settings, packed, due, tuned_by))
    plan.wrong_tunings.extend(_wrong_tunings(plan, tunings))
    plan.needs_review = any(release.needs_review for release in on_disk.migrations.releases)
    plan.checksums, plan.failed, plan.found = on_disk.checksums, on_disk.failed, on_disk.found
    return plan, on_disk.migrations


def _has_interim_results(stored: StoredTrial, settings: TrialSettings) -> bool:
    return all(result_after(stored, count) for count in settings.recording.interim_counts)


def _wrong_tunings(plan: Plan, tunings: PlannedTunings) -> Iterator[WrongTuning]:
    for planned in plan.tunings:
        labels = {label for (label, _), each in tunings.items() if each is planned}
        labels.add(planned.algorithm)
        wrong_trials = (
            (fault, plan.study.settings[place.algorithm, place.problem].problem)
            for fault, places in plan.corrected.items()
            for place in places
            if place.algorithm in labels
        )
        if found := fault_of_tuning(planned.tuning, Path(planned.path), wrong_trials):
            yield WrongTuning(planned, *found)


def _cells(
    study: Study, tunings: PlannedTunings, groups: dict[str, dict[str, Trial]]
) -> Iterator[_Cell]:
    """Yield each algorithm on each problem of one budget, with its trials.

    Equal trials are run once, and stored in the place of each. Trials with different tunings never
    count as equal, since the tunings may yet choose different values. Nor do those with different
    timeouts, of which only one may fail. `groups` collects the trials that may be equal, by key.
    """
    problems = study.problems + study.moved_problems
    for problem, algorithm in product(problems, study.algorithms_to_run):
        settings, trials = study.settings[algorithm.label, problem.label], []
        folder = study.trial_folder(algorithm, problem)
        tuned_by, by_key = None, groups[str(settings.timeout)]
        if planned := tunings.get((algorithm.label, study.budget)):
            tuned = study.tunings[algorithm.label]
            given = tuned.given[problem.label]
            untuned = Tunable(study.settings[tuned.original, problem.label], given)
            tuned_by = TunedBy(planned, untuned)
            by_key = groups[f"{settings.timeout} {planned.key} {given}"]
        for seed in problem.seeds:
            if (key := trial_key(settings, seed)) not in by_key:
                trials.append(by_key.setdefault(key, Trial(seed, key, [])))
            by_key[key].places.append(
                Place(f"{folder}/{seed}.json", algorithm.label, problem.label, study.budget)
            )
        folders = {
            "algorithm": algorithm.folder,
            "problem": with_budget(problem.folder, study.budget),
        }
        yield _Cell(folders, settings, trials, tuned_by)


class StoredTrials:
    """Reads, and changes nothing."""

    def __init__(self, folder: OutputFolder, wanted_paths: Set[str], keeps_failures: bool) -> None:
        self._keeps_failures = keeps_failures
        self._folder, self._wanted_paths = folder, wanted_paths
        self._paths: dict[str, list[str]] = defaultdict(list)  # by key, of the files read so far
        self.migrations = Migrations(folder.state)
        self.checksums: dict[str, str] = {}  # of the files read so far, by path
        self.failed: dict[str, StoredTrial] = {}  # likewise
        self.found: dict[str, FoundTrial] = {}  # likewise

    def read(self, path: str) -> StoredTrial | None:
        try:
            trial = parse_trial(content := read_bytes(path), path)
        except (FileNotFoundError, DamagedTrialError):
            return None
        self._paths[trial["key"]].append(path)
        self.checksums[path] = checksum(content)
        self.found[path] = FoundTrial(trial["key"], helpers_of(trial), timing_of(trial))
        if "failure" in trial:
            self.failed[path] = trial
        return trial

    def will_do(self, stored: StoredTrial, wanted: Trial, settings: TrialSettings) -> bool:
        failure = stored.get("failure")
        if failure and not (self._keeps_failures and failure["timeout"] == settings.timeout):
            return False
        release = self.migrations.release_of(stored)
        if not self._has_key(stored, wanted, settings) or release.why_wrong(stored, settings):
            return False
        if not _has_interim_results(stored, settings):
            return False
        release.note_kept(stored, settings)
        return release.inputs_unchanged(stored, settings)

    def known_fault(
        self, stored: StoredTrial, wanted: Trial, settings: TrialSettings
    ) -> KnownFault | None:
        has_key = self._has_key(stored, wanted, settings)
        return self.migrations.known_fault(stored, settings, has_key)

    def find(self, wanted: Trial, settings: TrialSettings) -> str | None:
        """The path of such a trial, under any label or set aside. Call it after every `read`."""
        for key in (wanted.key, *self.migrations.other_keys(settings, wanted.seed)):
            set_aside = self._set_aside.get(self._folder.name_of_key(key), [])
            for path in [*self._paths.get(key, []), *self._left_over.get(key, []), *set_aside]:
                if (stored := read_if_whole(path)) and self.will_do(stored, wanted, settings):
                    return path
        return None

    def _has_key(self, stored: StoredTrial, wanted: Trial, settings: TrialSettings) -> bool:
        if stored["key"] == wanted.key:
            return True
        return stored["key"] in self.migrations.release_of(stored).other_keys(settings, wanted.seed)

    @cached_property
    def _left_over(self) -> dict[str, list[str]]:
        """By key, the trials under labels and seeds that the study no longer has."""
        paths = defaultdict(list)
        for path, trial in self._folder.trials_other_than(self._wanted_paths):
            paths[trial["key"]].append(path)
        return paths

    @cached_property
    def _set_aside(self) -> dict[str, list[str]]:
        return self._folder.replaced_by_key()
