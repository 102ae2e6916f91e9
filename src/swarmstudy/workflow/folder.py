"""Manage a study's output folder: its layout, its lock, its owner and its outdated trials.

A trial is one seed of one algorithm on one problem, stored as one JSON file. Its key is a hash of
the settings and code that produced it. In this module, a run is one invocation of the workflow,
which divides its work into jobs.
"""

import hashlib
import json
import os
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from swarmstudy.storage.files import checksum_of_strings, relative_path, remove, write_atomically
from swarmstudy.system import portable
from swarmstudy.system.errors import FILE_IN_USE_MESSAGE, SwarmstudyError
from swarmstudy.text.wording import format_count
from swarmstudy.trial.store import (
    DamagedTrialError,
    NewerFormatError,
    StoredTrial,
    read_if_intact,
    read_trial,
    write_trial,
)

if TYPE_CHECKING:  # so that jobs, which import this module, need not import the study's code
    from swarmstudy.study.model import Study


@dataclass(frozen=True)
class OutputFolder:
    """The output folder of a study, with the paths of the internal files in it."""

    path: Path

    @property
    def state(self) -> Path:
        """Return the hidden folder that holds all internal state."""
        return self.path / ".swarmstudy"

    @property
    def run_files(self) -> Path:
        """Return the folder for the temporary files that the jobs of a run share.

        It is cleared when a run succeeds, or else when the next run starts.
        """
        return self.state / "runs"

    @property
    def started_jobs(self) -> Path:
        """Return the folder in which each job creates an empty file when it starts."""
        return self.run_files / "started"

    def mark_job_stopped(self, job: str) -> None:
        """Remove the job's file from `started_jobs`, because the job stopped before finishing."""
        (self.started_jobs / job).unlink(missing_ok=True)

    def job_file(self, job: str) -> Path:
        """Return the file that describes the job's work. The job removes it on success."""
        return self.run_files / "jobs" / f"{job}.json"

    def failure_file(self, job: str) -> Path:
        """Return the file in which a failed job writes a one-line reason, then any traceback."""
        return self.run_files / "failed_jobs" / job

    @property
    def failed_trials(self) -> Path:
        """Return the folder that has one file for each trial that failed in this run."""
        return self.run_files / "failed_trials"

    def has_unfinished_jobs(self) -> bool:
        """Return whether any `job_file` remains, which means that its job has not succeeded."""
        return any(self.run_files.glob("jobs/*.json"))

    @property
    def snapshot(self) -> Path:
        """Return the file with the serialised study from which the results were made."""
        return self.state / "study.json"

    @property
    def export_manifest(self) -> Path:
        """Return the file that lists the exported files with their checksums."""
        return self.state / "exported.json"

    @property
    def checks(self) -> Path:
        """Return the folder that caches the results of checking the user's code before a run."""
        return self.state / "checks"

    @property
    def probes(self) -> Path:
        """Return the folder that caches the findings of `swarmstudy check`."""
        return self.state / "probes"

    @property
    def replaced(self) -> Path:
        """Return the folder of trials that an edit outdated, kept in case the edit is undone."""
        return self.state / "replaced"

    @property
    def history(self) -> Path:
        """Return the folder that records each algorithm's versions and their trials' keys."""
        return self.state / "history"

    @property
    def retired(self) -> Path:
        """Return the folder into which --forceall moves the trials that the study no longer needs.

        They are left for the user, and are never read again.
        """
        return self.state / "retired"

    @property
    def logs(self) -> Path:
        return self.path / "logs"

    @property
    def _owner_file(self) -> Path:
        """Return the file that holds the path of the study file to which this folder belongs."""
        return self.state / "owner"

    @staticmethod
    def file_prefix_for_key(key: str) -> str:
        """Return the start of the file name that a trial with this key has in `replaced`.

        The key is hashed, since a key that was read from a file may not be a safe file name.
        """
        return hashlib.sha256(key.encode()).hexdigest()[:32]

    def replaced_by_key(self) -> dict[str, list[str]]:
        """Return the paths of the trials in `replaced`, grouped by `file_prefix_for_key`."""
        paths, folder = defaultdict(list), self.replaced
        for name in sorted(os.listdir(folder)) if folder.is_dir() else ():  # noqa: PTH208 (faster)
            if name.endswith(".json"):
                paths[name.removesuffix(".json").partition("-")[0]].append(f"{folder}/{name}")
        return paths

    def move_to_replaced(self, path: str) -> bool:
        """Move the trial at `path` into `replaced`, and return True.

        If the file is missing or damaged, remove whatever is there and return False.
        """
        try:
            trial = read_trial(path)
        except (FileNotFoundError, DamagedTrialError):
            remove(Path(path))
            return False
        # "helpers" lists the user's files that the trial imported but that its key does not cover.
        # Trials with the same key can differ in these, so each variant gets its own file name.
        variant = f"-{checksum_of_strings(repr(trial['helpers']))}" if "helpers" in trial else ""
        self.replaced.mkdir(parents=True, exist_ok=True)
        destination = self.replaced / f"{self.file_prefix_for_key(str(trial['key']))}{variant}.json"
        portable.retry_while_in_use(Path(path).replace, destination)
        return True

    def copy_trials(self, copies: Mapping[Any, str]) -> None:
        """Copy stored trials to new locations, moving any trial already there to `replaced`.

        `copies` maps each destination, a `TrialLocation`, to the path of the trial to copy.
        """
        # Read all first: if the user swapped two labels, a source is also a destination.
        trials = {source: read_trial(source) for source in copies.values()}
        for location, source in copies.items():
            self.move_to_replaced(location.path)
            write_trial(Path(location.path), trials[source], location.algorithm, location.problem)

    def trials_other_than(self, wanted: Set[str]) -> Iterator[tuple[str, StoredTrial]]:
        """Yield the path and content of each readable trial in trials/ that `wanted` omits."""
        wanted_by_lower_case = {path.lower(): path for path in wanted}
        for folder, _, names in os.walk(self.path / "trials"):
            prefix = Path(folder).as_posix()
            paths = (f"{prefix}/{name}" for name in sorted(names) if name.endswith(".json"))
            for path in (path for path in paths if path not in wanted):
                # On a disk that ignores case, this may be a wanted file in another spelling.
                wanted_spelling = wanted_by_lower_case.get(path.lower())
                try:
                    is_wanted = (
                        wanted_spelling
                        and Path(wanted_spelling).exists()
                        and Path(wanted_spelling).samefile(path)
                    )
                    trial = None if is_wanted else read_if_intact(path)
                except (NewerFormatError, OSError):
                    continue
                if trial:
                    yield path, trial

    def retire_other_trials(self, wanted: Set[str]) -> int:
        """Move the trials whose paths are not in `wanted`, and all of `replaced`, to `retired`.

        Also delete the `checks` folder. Return the number of trials moved, not counting those from
        `replaced`.
        """
        shutil.rmtree(self.checks, ignore_errors=True)
        unwanted = [Path(path) for path, _ in self.trials_other_than(wanted)]
        for file in [*unwanted, *self.replaced.glob("*.json")]:
            base = self.state if file.is_relative_to(self.state) else self.path
            destination = self.retired / file.relative_to(base)
            destination.parent.mkdir(parents=True, exist_ok=True)
            portable.retry_while_in_use(file.replace, destination)
        return len(unwanted)

    def save_data_checksums(self, study: "Study") -> None:
        """Save the checksums of the study's data files, for `changed_data_files`."""
        write_atomically(self.state / "data.json", json.dumps(_data_checksums(study)).encode())

    def changed_data_files(self, study: "Study") -> list[str]:
        """Return the names of the data files added, changed or removed since the last run.

        The list is empty if the checksums from `save_data_checksums` are missing or unreadable.
        """
        try:
            before = json.loads((self.state / "data.json").read_bytes()).items()
            return sorted({name for name, _ in before ^ _data_checksums(study).items()})
        except (OSError, ValueError, AttributeError, TypeError):
            return []

    def check_owner(self, study_file: Path) -> None:
        """Raise an error if the folder belongs to another study file that still exists."""
        if not self._owner_file.is_file():
            return
        owner = (self.path.resolve() / os.fsdecode(self._owner_file.read_bytes())).resolve()
        if owner.is_file() and not owner.samefile(study_file):
            raise SwarmstudyError(
                f"{self.path} holds the results of another study, {owner}.\n"
                f"Give {study_file.name} an `output` of its own. If it is to take over that "
                f"folder, delete {self._owner_file}."
            )

    def claim(self, study_file: Path) -> None:
        """Record that the folder belongs to this study file, or raise as `check_owner` does."""
        self.check_owner(study_file)
        # Relative, so that a project can be moved or copied together with its results.
        relative = relative_path(study_file.resolve(), self.path.resolve())
        write_atomically(self._owner_file, os.fsencode(relative))

    def lock(self) -> IO[bytes]:
        """Lock the folder, or raise an error if another run has locked it.

        The lock lasts until the returned file is closed or this process dies.
        """
        self.state.mkdir(parents=True, exist_ok=True)
        file = (self.state / "lock").open("ab")
        if not portable.lock(file, wait=False):
            file.close()
            raise SwarmstudyError(
                f"Another run is writing to {self.path}. Wait for it to end, or stop it."
            )
        return file

    def clear_run_files(self) -> None:
        """Remove `run_files`, and any half-written trials that unfinished jobs left.

        A job that has outlived its run stops when it finds its files in `run_files` gone.
        """
        if self.has_unfinished_jobs():
            for partial in self.path.glob("trials/*/*/.*.partial"):
                partial.unlink(missing_ok=True)
        shutil.rmtree(self.run_files, ignore_errors=True)

    def remove_empty_logs(self) -> None:
        for log in self.logs.glob("*.log"):
            with suppress(OSError):  # the log may be open in an editor
                if log.stat().st_size == 0:
                    log.unlink()


def _data_checksums(study: "Study") -> dict[str, str]:
    """Return the checksum of each data file that the study lists, by file name."""
    return {
        file.name: file.digest for settings in study.settings.values() for file in settings.data
    }


def check_not_held_open(files: Iterable[str | Path]) -> None:
    """Raise an error if a program such as Excel prevents replacing one of the files."""
    if open_file := next(filter(portable.is_held_open, files), None):
        raise SwarmstudyError(FILE_IN_USE_MESSAGE.format(Path(open_file)))


def check_path_lengths(files: Iterable[str | Path]) -> None:
    """Raise an error if the path of one of the files is too long for the operating system."""
    longest = max(len(str(Path(file).absolute())) for file in files)
    if (excess := longest - portable.max_path_length()) > 0:
        raise SwarmstudyError(
            "Some paths of this run would be too long for Windows, by "
            f"{format_count(int(excess), 'character')}. Shorten the study's path, its `output` or "
            "its labels, or set LongPathsEnabled in the registry."
        )


def check_writable(folder: Path, advice: str = "") -> None:
    """Create the folder and write a test file in it, to detect a full or read-only disk.

    On failure, raise an error whose message ends with `advice`.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as test_file:
            for _ in range(16):  # 64 KiB in all
                test_file.write(bytes(4096))
    except OSError as error:
        message = f"Cannot write to {folder.absolute()}: {error.strerror}.{advice}"
        raise SwarmstudyError(message) from None
