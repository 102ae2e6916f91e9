"""Define the versions of an algorithm, and store them in the study's output folder.

A version is an algorithm's code and parameters, as they were when some of its trials ran. A
version's file holds no results, only the keys of those trials (hashes of their settings, code and
seed). A trial is looked up by key in trials/, and then in the folder of *replaced* trials, which
keeps those that later edits outdated.
"""

import json
import os
import shutil
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from swarmstudy.storage.files import write_atomically
from swarmstudy.study.contestant import RunnableAlgorithm
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.labels import folder_name
from swarmstudy.trial.keys.trial_keys import algorithm_data_files, problem_key
from swarmstudy.trial.settings import TrialSettings, Values
from swarmstudy.trial.store import StoredTrial, read_if_intact
from swarmstudy.workflow.folder import OutputFolder

DATA_FILE_PREFIX = "the file "  # precedes a data file's name when the file is listed as a parameter


class TrialBatch(NamedTuple):
    """A version's trials on one problem, for one set of seeds."""

    problem: str  # the problem's label
    problem_key: str  # a hash of the problem's settings and code
    stop: dict[str, Any]  # the stop rules
    folder: str  # where the trials were written, relative to trials/
    seeds: list[int]
    keys: list[str]  # the trial's key for each seed


@dataclass
class Version:
    """One state of an algorithm's code and parameters. Its JSON file has these same fields."""

    number: int
    date: str  # when it was first run, in ISO format
    type: str  # the algorithm's `type` in the study file
    code: str  # a hash of its code, or "" if unknown, as for a version inferred from old trials
    # By problem label. The checksums of the algorithm's own data files count as parameters.
    parameters: dict[str, dict[str, Any]]
    batches: list[TrialBatch] = field(default_factory=list)
    # By path: the hashes of the user's files that its trials imported but `code` does not cover.
    helpers: dict[str, str] = field(default_factory=dict)
    based_on: int | None = None  # the version that was edited to give this one
    last_use: int = 0  # a counter, which is highest for the most recently used version

    @property
    def keys(self) -> set[str]:
        """Return the keys of all its trials."""
        return {key for batch in self.batches for key in batch.keys}


def by_last_use(versions: Sequence[Version]) -> list[Version]:
    """Return the versions with the current one, which is the most recently used, first."""
    return sorted(versions, key=lambda version: -version.last_use)


class VersionStore:
    """The versions stored in an output folder.

    Each algorithm has a subfolder, with `3.json` for version 3 and a copy of its code in `3/`.
    """

    def __init__(self, folder: OutputFolder) -> None:
        self._folder = folder

    def algorithm_folders(self) -> set[str]:
        """Return the names of the subfolders of all algorithms that have versions."""
        return {path.name for path in self._folder.history.glob("*/")}

    def versions_in(self, algorithm_folder: str) -> list[Version]:
        """Return the versions in this subfolder, sorted by number, skipping any damaged file."""
        versions = []
        for file in (self._folder.history / algorithm_folder).glob("*.json"):
            with suppress(OSError, ValueError, TypeError, KeyError):
                fields = json.loads(file.read_bytes())
                fields["batches"] = [TrialBatch(*each) for each in fields["batches"]]
                versions.append(Version(**fields | {"number": int(file.stem)}))
        return sorted(versions, key=lambda version: version.number)

    def code_folder(self, label: str, number: int) -> Path:
        """Return the folder that has a copy of the version's source files."""
        return self._folder.history / folder_name(label) / str(number)

    def sources(self, label: str, number: int) -> dict[str, bytes]:
        """Return the content of the version's source files, by their names."""
        folder = self.code_folder(label, number)
        files = (path for path in sorted(folder.rglob("*")) if path.is_file())
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}

    def save(self, label: str, versions: Sequence[Version], sources: Mapping[str, bytes]) -> None:
        """Replace the algorithm's stored versions with these.

        `sources` holds the source files of the most recently used version, by name. They are
        written to that version's code folder, unless the folder exists already.
        """
        folder = self._folder.history / folder_name(label)
        stored = {version.number: version for version in self.versions_in(folder.name)}
        code_hashes = {version.number: version.code for version in versions}
        obsolete = [number for number, old in stored.items() if code_hashes.get(number) != old.code]
        for number in obsolete:
            (folder / f"{number}.json").unlink()
            shutil.rmtree(self.code_folder(label, number), ignore_errors=True)
        if not (code_folder := self.code_folder(label, by_last_use(versions)[0].number)).exists():
            for name, content in sources.items():
                write_atomically(code_folder / name, content)
        for version in versions:
            if version != stored.get(version.number):
                content = json.dumps(asdict(version), separators=(",", ":")).encode()
                write_atomically(folder / f"{version.number}.json", content)

    def rename(self, algorithm_folder: str, label: str) -> None:
        """Move the versions in this subfolder to the algorithm `label`, which must have none."""
        (self._folder.history / algorithm_folder).rename(self._folder.history / folder_name(label))

    def trials(
        self, batch: TrialBatch, is_wanted: Callable[[StoredTrial], bool]
    ) -> list[StoredTrial] | None:
        """Return the batch's trials, or None if any seed has no stored trial that is wanted.

        Several trials may share a key but have imported different files. The first that satisfies
        `is_wanted` is taken.
        """
        trials = []
        for seed, key in zip(batch.seeds, batch.keys, strict=True):
            usual_path = self._folder.path / "trials" / batch.folder / f"{seed}.json"
            paths = usual_path, *self._replaced.get(OutputFolder.file_prefix_for_key(key), ())
            stored = (each for each in map(read_if_intact, paths) if each and each["key"] == key)
            if (trial := next(filter(is_wanted, stored), None)) is None:
                return None
            trials.append(trial)
        return trials

    def has_replaced(self, version: Version) -> bool:
        """Return whether any of the version's trials is in the folder of replaced trials."""
        return any(OutputFolder.file_prefix_for_key(key) in self._replaced for key in version.keys)

    @cached_property
    def _replaced(self) -> dict[str, list[str]]:
        """Return the paths of the replaced trials, by the file name prefix that their key gives."""
        return self._folder.replaced_by_key()

    def size_in_megabytes(self) -> float:
        """Return the disk space in MB of the versions and of the trials that edits replaced."""
        size = 0
        for top in (self._folder.history, self._folder.replaced):
            for folder, _, names in os.walk(top):
                size += sum(Path(folder, name).stat().st_size for name in names)
        return size / 1e6


def version_parameters(settings: TrialSettings, parameters: Values) -> dict[str, Any]:
    """Return the `parameters` and the checksums of the algorithm's data files, as JSON values.

    This is the form in which `Version.parameters` holds them for one problem.
    """
    data = {DATA_FILE_PREFIX + file.name: file.digest for file in algorithm_data_files(settings)}
    return dict(json.loads(json.dumps({**parameters, **data}, default=repr)))


def make_batch(
    study: Study, algorithm: RunnableAlgorithm, problem: StudyProblem, keys: Mapping[int, str]
) -> TrialBatch:
    """Return the batch of the algorithm's trials on the problem, given their `keys` by seed."""
    key, seeds = problem_key(study.settings[algorithm.label, problem.label]), sorted(keys)
    folder = "/".join(study.trial_folder(algorithm, problem).split("/")[-2:])
    return TrialBatch(
        problem.label, key, vars(problem.stop), folder, seeds, [keys[seed] for seed in seeds]
    )
