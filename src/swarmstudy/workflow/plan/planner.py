"""Find which of a study's trials must be computed, and group all its trials into packs.

A pack is some seeds of one algorithm on one problem, which one job runs. A trial's key is a hash of
its settings, code and seed. A tuning is a search for an algorithm's parameters.

The trial files are the only record of what is done. A stored trial is *current* if its file is
intact, has the key of the present settings and code, and passes the other checks of
`StoredTrials.is_current`. A trial with no current result is *due*. A trial's *locations* are the
files that must hold its result: several, if the study has the same trial under several labels.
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
from swarmstudy.study.model import Study, name_with_budget
from swarmstudy.trial.interim import result_after
from swarmstudy.trial.keys.trial_keys import trial_key
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.trial.store import (
    DamagedTrialError,
    StoredTrial,
    helper_checksums,
    parse_trial,
    read_if_intact,
)
from swarmstudy.tuning.model import TuningProblem
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.plan.costs import Cost, Timing, cost_from_timings, timing_of
from swarmstudy.workflow.plan.packs import PACK_NAME, Pack, PlannedTrial, TrialLocation
from swarmstudy.workflow.plan.tunings import (
    PlannedTuning,
    PlannedTunings,
    TunedBy,
    plan_tunings,
    with_histories,
)


class _PairTrials(NamedTuple):
    """The trials of one algorithm on one problem."""

    folders: dict[str, str]  # the folder names, under the keys "algorithm" and "problem"
    settings: TrialSettings
    trials: list[PlannedTrial]  # without those that repeat a trial of an earlier pair
    tuned_by: TunedBy | None

    @property
    def awaits_tuning(self) -> bool:
        """Return whether the algorithm's tuning is unfinished, which makes all these trials due."""
        return self.tuned_by is not None and self.tuned_by.planned.due


class TrialSummary(NamedTuple):
    """A summary of a trial file that the planner has read, whether it is current or not."""

    key: str
    helpers: dict[str, str]  # by path: hashes of imported user files that the key does not cover
    timing: Timing | None


class WrongTuning(NamedTuple):
    """A stored tuning that a known bug of an earlier release made wrong."""

    planned: PlannedTuning
    fault: KnownFault
    file: Path


@dataclass
class Plan:
    """All the packs and tunings of a study, and what was found in its output folder."""

    study: Study
    packs: list[Pack] = field(default_factory=list)
    # The locations that will be filled by copying a current result, each with that result's path.
    copies: dict[TrialLocation, str] = field(default_factory=dict)
    # The locations of trials that an earlier release got wrong, by the bug.
    wrong_trials: dict[KnownFault, list[TrialLocation]] = field(default_factory=dict)
    # The paths of trials that are due only because they lack a result at one of the fractions of
    # the budget that `comparison.at` lists.
    missing_interim: set[str] = field(default_factory=set)
    tunings: list[PlannedTuning] = field(default_factory=list)
    wrong_tunings: list[WrongTuning] = field(default_factory=list)
    # Whether the plan reuses an earlier release's trials that are yet to be checked for known bugs.
    needs_review: bool = False
    checksums: dict[str, str] = field(default_factory=dict)  # of trial files read, by path
    failed_trials: dict[str, StoredTrial] = field(default_factory=dict)  # those read, by path
    summaries: dict[str, TrialSummary] = field(default_factory=dict)  # all trials read, by path

    @property
    def trial_paths(self) -> list[str]:
        """Return the paths of all the study's trial files."""
        return [path for pack in self.packs for path in pack.paths]

    def packs_to_compare(self, labels: Container[str]) -> list[Pack]:
        """Return the packs of these algorithms on the study's problems, at its largest budget."""
        return [
            pack
            for pack in self.packs
            if any(
                location.algorithm in labels and self.is_compared(location)
                for trial in pack.trials
                for location in trial.locations
            )
        ]

    def is_compared(self, location: TrialLocation) -> bool:
        """Return whether `swarmstudy diff` uses this trial to compare versions of its algorithm.

        `diff` uses only the largest budget, and omits the shifted copies in `study.moved_problems`.
        """
        return location.budget == self.study.budget and location.problem in self._problem_labels

    @cached_property
    def _problem_labels(self) -> set[str]:
        return {problem.label for problem in self.study.problems}

    def stored_costs(self) -> dict[tuple[str, str], Cost]:
        """Return the expected cost of one trial, by (algorithm, problem), from stored timings.

        Outdated trials count too. Pairs without a usable timing are left out.
        """
        timings, settings = defaultdict[tuple[str, str], list[Timing | None]](list), {}
        for pack in self.packs:
            settings[pair := pack.as_work.pair] = pack.settings
            timings[pair] += [
                self.summaries[path].timing for path in pack.paths if path in self.summaries
            ]
        return {
            pair: cost
            for pair in timings
            if (cost := cost_from_timings(timings[pair], settings[pair]))
        }


def make_plan(study: Study) -> tuple[Plan, Migrations]:
    """Return the study's plan, and the `Migrations` that judged earlier releases' trials.

    The latter records which of those trials still need a review for known bugs.
    """
    plan, folder = Plan(study), OutputFolder(study.output)
    tunings = plan_tunings(tuned_study := with_histories(study))
    # Several algorithms or budgets may share a tuning, which is listed only once.
    plan.tunings.extend({planned.key: planned for planned in tunings.values()}.values())
    groups: dict[str, dict[str, PlannedTrial]] = defaultdict(dict)
    pairs = [
        pair
        for budget_study in tuned_study.budget_studies
        for pair in _trials_by_pair(budget_study, tunings, groups)
    ]
    paths = {
        location.path for pair in pairs for trial in pair.trials for location in trial.locations
    }
    on_disk = StoredTrials(folder, paths, keeps_failures=study.on_failure == "worst")
    # By key and timeout: the locations without a current trial, each with what it holds instead.
    not_current: dict[tuple[str, float | None], dict[TrialLocation, StoredTrial | None]] = (
        defaultdict(dict)
    )
    for _, settings, trials, _ in (pair for pair in pairs if not pair.awaits_tuning):
        for trial in trials:
            for location in trial.locations:
                stored = on_disk.read(location.path)
                labels = location.algorithm, location.problem
                labels_match = stored and (stored["algorithm"], stored["problem"]) == labels
                if not (stored and labels_match and on_disk.is_current(stored, trial, settings)):
                    not_current[trial.key, settings.timeout][location] = stored

    # Fill those locations by copying a current result if possible, and pack each pair's trials.
    for pair in pairs:
        folders, settings, trials, tuned_by = pair
        due_seeds = set()
        for trial in trials:
            locations = (
                {} if pair.awaits_tuning else not_current.get((trial.key, settings.timeout), {})
            )
            source = on_disk.find_current(trial, settings) if locations else None
            plan.copies.update(dict.fromkeys(locations, source) if source else {})
            if pair.awaits_tuning or (locations and not source):
                due_seeds.add(trial.seed)
            # If a stored trial must be run again, record any special reason.
            for location, stored in locations.items():
                if not stored or source:
                    continue
                if fault := on_disk.known_fault(stored, trial, settings):
                    plan.wrong_trials.setdefault(fault, []).append(location)
                elif stored["key"] == trial.key and not _has_interim_results(stored, settings):
                    plan.missing_interim.add(location.path)
        for first in range(0, len(trials), study.seeds_per_job):
            packed = tuple(trials[first : first + study.seeds_per_job])
            seed_range = "-".join(dict.fromkeys([str(packed[0].seed), str(packed[-1].seed)]))
            name = PACK_NAME.format(**folders, seeds=seed_range)
            location = packed[0].locations[0]
            algorithm, problem = location.algorithm, location.problem_at_budget
            due = tuple(trial for trial in packed if trial.seed in due_seeds)
            plan.packs.append(Pack(name, algorithm, problem, settings, packed, due, tuned_by))
    plan.wrong_tunings.extend(_wrong_tunings(plan, tunings))
    plan.needs_review = any(release.needs_review for release in on_disk.migrations.releases)
    plan.checksums, plan.failed_trials, plan.summaries = (
        on_disk.checksums,
        on_disk.failed_trials,
        on_disk.summaries,
    )
    return plan, on_disk.migrations


def _has_interim_results(stored: StoredTrial, settings: TrialSettings) -> bool:
    """Return whether the trial has a result at each budget fraction in `comparison.at`."""
    return all(result_after(stored, count) for count in settings.recording.interim_counts)


def _wrong_tunings(plan: Plan, tunings: PlannedTunings) -> Iterator[WrongTuning]:
    """Yield the plan's tunings that are affected by a known bug of an earlier release."""
    for planned in plan.tunings:
        labels = {label for (label, _), tuning in tunings.items() if tuning is planned}
        labels.add(planned.algorithm)
        wrong_trials = (
            (fault, plan.study.settings[location.algorithm, location.problem].problem)
            for fault, locations in plan.wrong_trials.items()
            for location in locations
            if location.algorithm in labels
        )
        if fault_and_file := fault_of_tuning(planned.tuning, Path(planned.path), wrong_trials):
            yield WrongTuning(planned, *fault_and_file)


def _trials_by_pair(
    study: Study, tunings: PlannedTunings, groups: dict[str, dict[str, PlannedTrial]]
) -> Iterator[_PairTrials]:
    """Yield the trials of each algorithm on each problem, for a study of one budget.

    `groups` is updated with the trials seen so far, by group and then by key. A trial whose key is
    already in its group is not yielded: its location is added to the earlier trial, which runs for
    both. Trials are in different groups if their tunings differ, since the tunings may yet choose
    different values, or if their timeouts differ, since one trial might time out and the other not.
    """
    problems = study.problems + study.moved_problems
    for problem, algorithm in product(problems, study.algorithms_to_run):
        settings, trials = study.settings[algorithm.label, problem.label], []
        folder = study.trial_folder(algorithm, problem)
        tuned_by, by_key = None, groups[str(settings.timeout)]
        if planned := tunings.get((algorithm.label, study.budget)):
            tuned = study.tunings[algorithm.label]
            fixed_values = tuned.given[problem.label]
            untuned = TuningProblem(study.settings[tuned.original, problem.label], fixed_values)
            tuned_by = TunedBy(planned, untuned)
            by_key = groups[f"{settings.timeout} {planned.key} {fixed_values}"]
        for seed in problem.seeds:
            if (key := trial_key(settings, seed)) not in by_key:
                trials.append(by_key.setdefault(key, PlannedTrial(seed, key, [])))
            by_key[key].locations.append(
                TrialLocation(f"{folder}/{seed}.json", algorithm.label, problem.label, study.budget)
            )
        folders = {
            "algorithm": algorithm.folder,
            "problem": name_with_budget(problem.folder, study.budget),
        }
        yield _PairTrials(folders, settings, trials, tuned_by)


class StoredTrials:
    """A read-only view of the trials in an output folder, which records the files given to `read`.

    `wanted_paths` are the paths of all the study's trials. `keeps_failures` is true for
    `on_failure: worst`, which stores a failed trial as a result.
    """

    def __init__(self, folder: OutputFolder, wanted_paths: Set[str], keeps_failures: bool) -> None:
        self._keeps_failures = keeps_failures
        self._folder, self._wanted_paths = folder, wanted_paths
        self._paths: dict[str, list[str]] = defaultdict(list)  # of the files read so far, by key
        self.migrations = Migrations(folder.state)
        self.checksums: dict[str, str] = {}  # of the files read so far, by path
        self.failed_trials: dict[str, StoredTrial] = {}  # the failed trials read so far, by path
        self.summaries: dict[str, TrialSummary] = {}  # all trials read so far, by path

    def read(self, path: str) -> StoredTrial | None:
        """Return the trial at `path` and record it, or return None if it is missing or damaged."""
        try:
            trial = parse_trial(content := read_bytes(path), path)
        except (FileNotFoundError, DamagedTrialError):
            return None
        self._paths[trial["key"]].append(path)
        self.checksums[path] = checksum(content)
        self.summaries[path] = TrialSummary(trial["key"], helper_checksums(trial), timing_of(trial))
        if "failure" in trial:
            self.failed_trials[path] = trial
        return trial

    def is_current(
        self, stored: StoredTrial, wanted: PlannedTrial, settings: TrialSettings
    ) -> bool:
        """Return whether the stored trial is a current result for the `wanted` one.

        It must have the right key, the interim results that the study needs, and no known bug, and
        the user's files that its key omits must be unchanged. A failed trial also needs
        `keeps_failures` and the present timeout. As a side effect, a trial of an earlier release
        may be queued for a review for that release's bugs.
        """
        failure = stored.get("failure")
        if failure and not (self._keeps_failures and failure["timeout"] == settings.timeout):
            return False
        release = self.migrations.release_of(stored)
        if not self._has_key(stored, wanted, settings) or release.why_wrong(stored, settings):
            return False
        if not _has_interim_results(stored, settings):
            return False
        release.note_reused(stored, settings)
        return release.inputs_unchanged(stored, settings)

    def known_fault(
        self, stored: StoredTrial, wanted: PlannedTrial, settings: TrialSettings
    ) -> KnownFault | None:
        """Return the earlier release's bug for which the stored trial must run again, or None."""
        has_key = self._has_key(stored, wanted, settings)
        return self.migrations.known_fault(stored, settings, has_key)

    def find_current(self, wanted: PlannedTrial, settings: TrialSettings) -> str | None:
        """Return the path of a current result for `wanted` anywhere in the folder, or None.

        The result may be under another label, or among the outdated trials that are kept in case an
        edit is undone. Call this only after all wanted paths have been passed to `read`.
        """
        for key in (wanted.key, *self.migrations.other_keys(settings, wanted.seed)):
            replaced = self._replaced_paths.get(self._folder.file_prefix_for_key(key), [])
            for path in [*self._paths.get(key, []), *self._orphaned_paths.get(key, []), *replaced]:
                if (stored := read_if_intact(path)) and self.is_current(stored, wanted, settings):
                    return path
        return None

    def _has_key(self, stored: StoredTrial, wanted: PlannedTrial, settings: TrialSettings) -> bool:
        """Return whether the stored key is the wanted one, in its current or an earlier form."""
        if stored["key"] == wanted.key:
            return True
        return stored["key"] in self.migrations.release_of(stored).other_keys(settings, wanted.seed)

    @cached_property
    def _orphaned_paths(self) -> dict[str, list[str]]:
        """Return the paths, by key, of trials whose label or seed the study no longer has."""
        paths = defaultdict(list)
        for path, trial in self._folder.trials_other_than(self._wanted_paths):
            paths[trial["key"]].append(path)
        return paths

    @cached_property
    def _replaced_paths(self) -> dict[str, list[str]]:
        """Return the paths of the outdated trials that are kept, by `file_prefix_for_key`."""
        return self._folder.replaced_by_key()
