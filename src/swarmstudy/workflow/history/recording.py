"""Find which version each algorithm of a plan is, and record that before its trials run."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from swarmstudy.study.contestant import RunHere
from swarmstudy.study.model import Edits, Study
from swarmstudy.study.stages import for_each_budget
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own.loading import helpers_unchanged
from swarmstudy.trial.result import Helper
from swarmstudy.trial.settings import TrialSettings, name_of
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.history.unrecorded import unrecorded_versions
from swarmstudy.workflow.history.versions import (
    Batch,
    History,
    Version,
    batch_of,
    by_last_use,
    parameters_of,
)
from swarmstudy.workflow.plan.planner import Plan

_SEED_STEP = 1000  # the fresh seeds that are suggested begin at a multiple of this


class VersionRecorder:
    """Works out the versions as they will be once the plan is carried out. Only `save` writes."""

    def __init__(self, plan: Plan) -> None:
        self._study = plan.study
        folder = OutputFolder(plan.study.output)
        self._history = History(folder)
        self._keys: dict[str, str] = {}  # of each place, by its path
        for pack in plan.packs:
            due = {trial.seed for trial in pack.due}
            for trial in pack.trials:
                for place in trial.places:
                    # A current trial may bear the key that an earlier release gave it.
                    is_current = trial.seed not in due and place not in plan.copies
                    self._keys[place.path] = plan.found[place.path].key if is_current else trial.key
        self._in_place = {each.key: each for each in plan.found.values()}
        self._renamed: dict[str, str] = {}  # the folder that a new label's versions are in
        # A tuned algorithm's values are no edit of the user's, so it has no versions.
        algorithms = [a for a in plan.study.algorithms_to_run if a.label not in plan.study.tunings]
        unrecorded = {} if folder.history.exists() else unrecorded_versions(plan, algorithms)
        self.versions = {
            each.label: self._versions_of(each, unrecorded.get(each.label, []))
            for each in algorithms
        }

    def study_with_edits(self) -> Study:
        """Return the study, with what its report needs to know of the edited algorithms."""
        edits = {
            label: _edits_of(self._study, versions)
            for label, versions in self.versions.items()
            if len(versions) > 1
        }
        return for_each_budget(self._study, lambda each: replace(each, edits=edits))

    def save(self) -> None:
        """Store the versions. A new one whose trials never run is dropped by the next edit."""
        for label, versions in self.versions.items():
            if label in self._renamed:
                self._history.rename(self._renamed.pop(label), label)
            kind = kind_of(self._settings(label).algorithm.type)
            self._history.save(label, versions, kind.sources())

    def _settings(self, label: str) -> TrialSettings:
        return self._study.settings[label, self._study.problems[0].label]

    def _versions_of(self, algorithm: RunHere, unrecorded: list[Version]) -> list[Version]:
        today = self._todays_version(algorithm)
        versions = (
            self._history.versions_in(algorithm.folder)
            or self._under_old_label(algorithm, today)
            or unrecorded
        )
        if versions:
            last = by_last_use(versions)[0]
            finished = [self._in_place[key] for key in last.keys if key in self._in_place]
            last.helpers |= {path: code for each in finished for path, code in each.helpers.items()}
            has_trials = finished or self._history.has_replaced(last)
            if last is versions[-1] and not (has_trials or self._is_same(last, today, algorithm)):
                versions.pop()  # an edit that failed at once is no version
        earlier = by_last_use(versions)
        current = next((each for each in earlier if self._is_same(each, today, algorithm)), None)
        if current is None:
            current = replace(today, batches=[], based_on=earlier[0].number if earlier else None)
            current.number = versions[-1].number + 1 if versions else 1
            versions.append(current)
        if earlier and current is not earlier[0]:
            current.last_use = earlier[0].last_use + 1
        current.code, current.parameters = today.code, current.parameters | today.parameters
        renewed = {_identity(batch) for batch in today.batches}
        kept = [batch for batch in current.batches if _identity(batch) not in renewed]
        current.batches = [*kept, *today.batches]
        return versions

    def _under_old_label(self, algorithm: RunHere, today: Version) -> list[Version]:
        """Return the versions of an algorithm that has left the study, if this is the same."""
        taken = {each.folder for each in self._study.algorithms} | {*self._renamed.values()}
        for folder in sorted(self._history.algorithm_folders() - taken):
            versions = self._history.versions_in(folder)
            if versions and self._is_same(by_last_use(versions)[0], today, algorithm):
                self._renamed[algorithm.label] = folder
                return versions
        return []

    def _is_same(self, version: Version, today: Version, algorithm: RunHere) -> bool:
        """Tell whether the version has today's code, and today's parameters wherever it ran."""
        # Where only its trials are left of the code, their keys tell.
        has_code = version.code == today.code if version.code else version.keys & today.keys
        if version.type != today.type or not has_code:
            return False
        if shared := version.parameters.keys() & today.parameters.keys():
            agrees = all(version.parameters[each] == today.parameters[each] for each in shared)
        else:
            agrees = any(each in version.parameters.values() for each in today.parameters.values())
        helpers = [Helper(path=path, digest=code) for path, code in version.helpers.items()]
        return agrees and helpers_unchanged(helpers, self._settings(algorithm.label).plugins)

    def _todays_version(self, algorithm: RunHere) -> Version:
        kind = kind_of(self._settings(algorithm.label).algorithm.type)
        now = datetime.now().astimezone().isoformat(timespec="seconds")
        version = Version(0, now, name_of(kind.code), kind.fingerprint(), {})
        for study in self._study.each_budget:
            for problem in study.problems:
                settings = study.settings[algorithm.label, problem.label]
                given = kind.identifying(settings.algorithm.parameters)
                version.parameters[problem.label] = parameters_of(settings, given)
                folder = study.trial_folder(algorithm, problem)
                keys = {seed: self._keys[f"{folder}/{seed}.json"] for seed in problem.seeds}
                version.batches.append(batch_of(study, algorithm, problem, keys))
        return version


def _identity(batch: Batch) -> tuple[str, ...]:
    """Return what a batch is of. Its keys also change with what the trials record."""
    return batch.problem, batch.problem_key, str(batch.stop), str(batch.seeds)


def _edits_of(study: Study, versions: Sequence[Version]) -> Edits:
    """Return how many versions there are, and how many of them ran on the study's own seeds."""
    seeds = {problem.label: set(problem.seeds) for problem in study.problems}
    tried = sum(
        any(not seeds.get(each.problem, set()).isdisjoint(each.seeds) for each in version.batches)
        for version in versions
    )
    highest = max(max(batch.seeds) for version in versions for batch in version.batches)
    fresh = highest // _SEED_STEP * _SEED_STEP + _SEED_STEP
    return Edits(len(versions), by_last_use(versions)[0].number, tried, fresh)
