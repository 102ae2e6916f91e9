"""Identify the current version of each algorithm, and record it before its trials run.

A version is an algorithm's code and parameters. It lists the keys (hashes of settings, code and
seed) of its trials, in one *batch* for each problem and set of seeds. Its *helpers* are the user's
files that its trials imported but that the fingerprint of its code does not cover.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from swarmstudy.study.contestant import RunnableAlgorithm
from swarmstudy.study.model import Study, VersionSummary
from swarmstudy.study.stages import map_budgets
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own.loading import helpers_unchanged
from swarmstudy.trial.result import Helper
from swarmstudy.trial.settings import TrialSettings, name_of
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.history.unrecorded import unrecorded_versions
from swarmstudy.workflow.history.versions import (
    TrialBatch,
    Version,
    VersionStore,
    by_last_use,
    make_batch,
    version_parameters,
)
from swarmstudy.workflow.plan.planner import Plan

_SEED_STEP = 1000  # the unused seeds suggested to the user begin at a multiple of this


class VersionRecorder:
    """The versions of each algorithm, as they will be once the plan has been carried out.

    `versions` holds them by label. Nothing is written until `save` is called.
    """

    def __init__(self, plan: Plan) -> None:
        self._study = plan.study
        folder = OutputFolder(plan.study.output)
        self._history = VersionStore(folder)
        self._keys: dict[str, str] = {}  # the key that each trial file will have, by path
        for pack in plan.packs:
            due_seeds = {trial.seed for trial in pack.due}
            for trial in pack.trials:
                for location in trial.locations:
                    # An up-to-date trial keeps its stored key, which may be an earlier release's.
                    is_current = trial.seed not in due_seeds and location not in plan.copies
                    self._keys[location.path] = (
                        plan.summaries[location.path].key if is_current else trial.key
                    )
        self._stored_by_key = {each.key: each for each in plan.summaries.values()}
        self._former_folders: dict[str, str] = {}  # by new label: the folder of its former label
        # A tuned algorithm has no versions, since the tuner chooses its parameters, not the user.
        algorithms = [
            algorithm
            for algorithm in plan.study.algorithms_to_run
            if algorithm.label not in plan.study.tunings
        ]
        unrecorded = {} if folder.history.exists() else unrecorded_versions(plan, algorithms)
        self.versions = {
            each.label: self._updated_versions(each, unrecorded.get(each.label, []))
            for each in algorithms
        }

    def study_with_edits(self) -> Study:
        """Return the study with `version_summaries` set for the algorithms that were edited."""
        edits = {
            label: _summarise_edits(self._study, versions)
            for label, versions in self.versions.items()
            if len(versions) > 1
        }
        return map_budgets(self._study, lambda each: replace(each, version_summaries=edits))

    def save(self) -> None:
        """Write the versions, with a copy of the current source code, to the output folder.

        A new version whose trials never run is dropped again after the next edit.
        """
        for label, versions in self.versions.items():
            if label in self._former_folders:
                self._history.rename(self._former_folders.pop(label), label)
            kind = kind_of(self._settings(label).algorithm.type)
            self._history.save(label, versions, kind.sources())

    def _settings(self, label: str) -> TrialSettings:
        """Return the algorithm's settings on the first problem, enough to identify its code."""
        return self._study.settings[label, self._study.problems[0].label]

    def _updated_versions(
        self, algorithm: RunnableAlgorithm, unrecorded: list[Version]
    ) -> list[Version]:
        """Return all versions of the algorithm, with the current one added or brought up to date.

        The earlier versions are those stored under its label, or else under a former label. Failing
        both, they are `unrecorded`, which were inferred from stored trials.
        """
        from_study = self._version_from_study(algorithm)
        versions = (
            self._history.versions_in(algorithm.folder)
            or self._versions_under_old_label(algorithm, from_study)
            or unrecorded
        )
        if versions:
            latest = by_last_use(versions)[0]
            stored_trials = [
                self._stored_by_key[key] for key in latest.keys if key in self._stored_by_key
            ]
            latest.helpers |= {
                path: checksum for each in stored_trials for path, checksum in each.helpers.items()
            }
            has_trials = stored_trials or self._history.has_replaced(latest)
            if latest is versions[-1] and not (
                has_trials or self._is_same(latest, from_study, algorithm)
            ):
                versions.pop()  # an edit that produced no trial does not count as a version
        recent_first = by_last_use(versions)
        current = next(
            (each for each in recent_first if self._is_same(each, from_study, algorithm)), None
        )
        if current is None:
            current = replace(
                from_study, batches=[], based_on=recent_first[0].number if recent_first else None
            )
            current.number = versions[-1].number + 1 if versions else 1
            versions.append(current)
        if recent_first and current is not recent_first[0]:
            current.last_use = recent_first[0].last_use + 1
        current.code = from_study.code
        current.parameters = current.parameters | from_study.parameters
        renewed_batches = {_batch_identity(batch) for batch in from_study.batches}
        other_batches = [
            batch for batch in current.batches if _batch_identity(batch) not in renewed_batches
        ]
        current.batches = [*other_batches, *from_study.batches]
        return versions

    def _versions_under_old_label(
        self, algorithm: RunnableAlgorithm, current: Version
    ) -> list[Version]:
        """Return the versions stored under a former label of this algorithm, or an empty list.

        A former label is one that the study no longer has, and whose latest version equals
        `current`. It is remembered, so that `save` moves its versions to the new label.
        """
        used_folders = {other.folder for other in self._study.algorithms}
        used_folders.update(self._former_folders.values())
        for folder in sorted(self._history.algorithm_folders() - used_folders):
            versions = self._history.versions_in(folder)
            if versions and self._is_same(by_last_use(versions)[0], current, algorithm):
                self._former_folders[algorithm.label] = folder
                return versions
        return []

    def _is_same(self, version: Version, current: Version, algorithm: RunnableAlgorithm) -> bool:
        """Return whether `version` has the code and parameters of `current`, and unedited helpers.

        Parameters are compared on the problems that both have. If they share no problem, it is
        enough that one set of parameters occurs in both.
        """
        # If the version's fingerprint is unknown, a shared trial key shows that the code is equal.
        same_code = version.code == current.code if version.code else version.keys & current.keys
        if version.type != current.type or not same_code:
            return False
        if shared_problems := version.parameters.keys() & current.parameters.keys():
            same_parameters = all(
                version.parameters[each] == current.parameters[each] for each in shared_problems
            )
        else:
            same_parameters = any(
                each in version.parameters.values() for each in current.parameters.values()
            )
        helpers = [Helper(path=path, digest=checksum) for path, checksum in version.helpers.items()]
        return same_parameters and helpers_unchanged(
            helpers, self._settings(algorithm.label).plugins
        )

    def _version_from_study(self, algorithm: RunnableAlgorithm) -> Version:
        """Return an unnumbered version for the algorithm as the study defines it now."""
        kind = kind_of(self._settings(algorithm.label).algorithm.type)
        now = datetime.now().astimezone().isoformat(timespec="seconds")
        version = Version(0, now, name_of(kind.code), kind.fingerprint(), {})
        for study in self._study.budget_studies:
            for problem in study.problems:
                settings = study.settings[algorithm.label, problem.label]
                parameters = kind.parameters_for_key(settings.algorithm.parameters)
                version.parameters[problem.label] = version_parameters(settings, parameters)
                folder = study.trial_folder(algorithm, problem)
                keys = {seed: self._keys[f"{folder}/{seed}.json"] for seed in problem.seeds}
                version.batches.append(make_batch(study, algorithm, problem, keys))
        return version


def _batch_identity(batch: TrialBatch) -> tuple[str, ...]:
    """Return the problem, stop rules and seeds that identify a batch.

    The trials' keys are left out, since they also change with the options for what to record.
    """
    return batch.problem, batch.problem_key, str(batch.stop), str(batch.seeds)


def _summarise_edits(study: Study, versions: Sequence[Version]) -> VersionSummary:
    """Return the summary of an algorithm's versions that the report uses.

    It has the count of versions, the current version's number, how many versions ran on the study's
    seeds, and a seed above all that any version has used.
    """
    seeds = {problem.label: set(problem.seeds) for problem in study.problems}
    tried_count = sum(
        any(seeds.get(batch.problem, set()).intersection(batch.seeds) for batch in version.batches)
        for version in versions
    )
    highest_seed = max(max(batch.seeds) for version in versions for batch in version.batches)
    unused_seed = highest_seed // _SEED_STEP * _SEED_STEP + _SEED_STEP
    return VersionSummary(len(versions), by_last_use(versions)[0].number, tried_count, unused_seed)
