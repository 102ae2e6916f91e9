"""A study's output folder: who owns it, who is writing to it, and the state kept inside."""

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

from swarmstudy.storage.files import digest, relative_path, remove, write_atomically
from swarmstudy.system import portable
from swarmstudy.system.errors import HELD_OPEN, SwarmstudyError
from swarmstudy.text.wording import count
from swarmstudy.trial.store import (
    DamagedTrialError,
    NewerFormatError,
    StoredTrial,
    read_if_whole,
    read_trial,
    write_trial,
)

if TYPE_CHECKING:  # jobs import this module, and need no study
    from swarmstudy.study.model import Study


@dataclass(frozen=True)
class OutputFolder:
    path: Path

    @property
    def state(self) -> Path:
        return self.path / ".swarmstudy"

    @property
    def runs(self) -> Path:
        """Holds what the jobs of a run share, until the next run or the end of a good one."""
        return self.state / "runs"

    @property
    def start_marks(self) -> Path:
        """Holds a file for each job that has begun."""
        return self.runs / "started"

    def note_stopped(self, job: str) -> None:
        """Remove the mark of a job that has stopped before its end."""
        (self.start_marks / job).unlink(missing_ok=True)

    def job_file(self, job: str) -> Path:
        """Return the file that says what the job has to do. It is removed once that is done."""
        return self.runs / "jobs" / f"{job}.json"

    def failure_file(self, job: str) -> Path:
        """Return the file in which a failed job says why: a line, and then any traceback."""
        return self.runs / "failed_jobs" / job

    @property
    def failed_trials(self) -> Path:
        """Holds a note for each trial that has failed in this run."""
        return self.runs / "failed_trials"

    def has_unfinished_jobs(self) -> bool:
        return any(self.runs.glob("jobs/*.json"))

    @property
    def snapshot(self) -> Path:
        return self.state / "study.json"

    @property
    def export_ledger(self) -> Path:
        return self.state / "exported.json"

    @property
    def checks(self) -> Path:
        return self.state / "checks"

    @property
    def probes(self) -> Path:
        """Holds the findings of `swarmstudy check`."""
        return self.state / "probes"

    @property
    def replaced(self) -> Path:
        """Where trials wait after an edit has outdated them, in case the edit is undone."""
        return self.state / "replaced"

    @property
    def history(self) -> Path:
        """Holds the versions of each algorithm, which say whose trials are in `replaced`."""
        return self.state / "history"

    @property
    def retired(self) -> Path:
        """Trials that --forceall has put in doubt. They are the user's, and are never read."""
        return self.state / "retired"

    @property
    def logs(self) -> Path:
        return self.path / "logs"

    @property
    def _owner(self) -> Path:
        return self.state / "owner"

    @staticmethod
    def name_of_key(key: str) -> str:
        """How the file name of a replaced trial begins. Hashed, as the key may come from a file."""
        return hashlib.sha256(key.encode()).hexdigest()[:32]

    def replaced_by_key(self) -> dict[str, list[str]]:
        """Return the paths of the replaced trials, by `name_of_key`."""
        paths, folder = defaultdict(list), self.replaced
        for name in sorted(os.listdir(folder)) if folder.is_dir() else ():  # noqa: PTH208 (quicker)
            if name.endswith(".json"):
                paths[name.removesuffix(".json").partition("-")[0]].append(f"{folder}/{name}")
        return paths

    def set_aside(self, path: str) -> bool:
        """Move a trial out of the way. Returns whether there was a whole one to keep."""
        try:
            trial = read_trial(path)
        except (FileNotFoundError, DamagedTrialError):
            remove(Path(path))
            return False
        # Trials with one key can differ in the helpers that they ran.
        variant = f"-{digest(repr(trial['helpers']))}" if "helpers" in trial else ""
        self.replaced.mkdir(parents=True, exist_ok=True)
        new_place = self.replaced / f"{self.name_of_key(str(trial['key']))}{variant}.json"
        portable.when_released(Path(path).replace, new_place)
        return True

    def copy_trials(self, copies: Mapping[Any, str]) -> None:
        """Copy trials to new places. `copies` maps each `Place` to the path of the trial for it."""
        # All are read first, since two labels may have been swapped.
        trials = {source: read_trial(source) for source in copies.values()}
        for place, source in copies.items():
            self.set_aside(place.path)
            write_trial(Path(place.path), trials[source], place.algorithm, place.problem)

    def trials_other_than(self, wanted: Set[str]) -> Iterator[tuple[str, StoredTrial]]:
        """The whole trials that the study has no place for now, each with its path."""
        in_lower_case = {path.lower(): path for path in wanted}
        for folder, _, names in os.walk(self.path / "trials"):
            prefix = Path(folder).as_posix()
            paths = (f"{prefix}/{name}" for name in sorted(names) if name.endswith(".json"))
            for path in (path for path in paths if path not in wanted):
                # On a disk that ignores case, a folder keeps the spelling of an earlier label.
                alike = in_lower_case.get(path.lower())
                try:
                    is_wanted = alike and Path(alike).exists() and Path(alike).samefile(path)
                    trial = None if is_wanted else read_if_whole(path)
                except (NewerFormatError, OSError):
                    continue
                if trial:
                    yield path, trial

    def retire_all_but(self, wanted: Set[str]) -> int:
        """Move all other trials to where no run takes them from, and forget the cached checks.

        Return how many of them were of seeds or labels that the study does not have.
        """
        shutil.rmtree(self.checks, ignore_errors=True)
        others = [Path(path) for path, _ in self.trials_other_than(wanted)]
        for file in [*others, *self.replaced.glob("*.json")]:
            within = self.state if file.is_relative_to(self.state) else self.path
            new_place = self.retired / file.relative_to(within)
            new_place.parent.mkdir(parents=True, exist_ok=True)
            portable.when_released(file.replace, new_place)
        return len(others)

    def note_data(self, study: "Study") -> None:
        write_atomically(self.state / "data.json", json.dumps(_data_digests(study)).encode())

    def changed_data(self, study: "Study") -> list[str]:
        """Return the names of the data files that are new, changed or gone since `note_data`."""
        try:
            before = json.loads((self.state / "data.json").read_bytes()).items()
            return sorted({name for name, _ in before ^ _data_digests(study).items()})
        except (OSError, ValueError, AttributeError, TypeError):
            return []

    def check_owner(self, study_file: Path) -> None:
        """Refuse a folder that holds the results of another study file which still exists."""
        if not self._owner.is_file():
            return
        owner = (self.path.resolve() / os.fsdecode(self._owner.read_bytes())).resolve()
        if owner.is_file() and not owner.samefile(study_file):
            raise SwarmstudyError(
                f"{self.path} holds the results of another study, {owner}.\n"
                f"Give {study_file.name} an `output` of its own. If it is to take over that "
                f"folder, delete {self._owner}."
            )

    def claim(self, study_file: Path) -> None:
        self.check_owner(study_file)
        # Relative, so that a project can be moved or copied together with its results.
        relative = relative_path(study_file.resolve(), self.path.resolve())
        write_atomically(self._owner, os.fsencode(relative))

    def lock(self) -> IO[bytes]:
        """Hold the folder until the file returned is closed, or this process dies."""
        self.state.mkdir(parents=True, exist_ok=True)
        file = (self.state / "lock").open("ab")
        if not portable.lock(file, wait=False):
            file.close()
            raise SwarmstudyError(
                f"Another run is writing to {self.path}. Wait for it to end, or stop it."
            )
        return file

    def clear_earlier_runs(self) -> None:
        """Remove their files. A job that has outlived its run stops once they are gone."""
        if self.has_unfinished_jobs():
            for partial in self.path.glob("trials/*/*/.*.partial"):
                partial.unlink(missing_ok=True)
        shutil.rmtree(self.runs, ignore_errors=True)

    def remove_empty_logs(self) -> None:
        for log in self.logs.glob("*.log"):
            with suppress(OSError):  # it may be open in an editor
                if log.stat().st_size == 0:
                    log.unlink()


def _data_digests(study: "Study") -> dict[str, str]:
    return {file.name: file.digest for each in study.settings.values() for file in each.data}


def check_not_held_open(files: Iterable[str | Path]) -> None:
    """Refuse to go on if a program such as Excel keeps one of these from being replaced."""
    if held := next(filter(portable.is_held_open, files), None):
        raise SwarmstudyError(HELD_OPEN.format(Path(held)))


def check_path_lengths(files: Iterable[str | Path]) -> None:
    """Refuse to go on if the system cannot open one of these, for the length of its path."""
    longest = max(len(str(Path(file).absolute())) for file in files)
    if (excess := longest - portable.longest_path()) > 0:
        raise SwarmstudyError(
            f"Some paths of this run would be too long for Windows, by "
            f"{count(int(excess), 'character')}. Use a shorter folder, `output` or labels, or have "
            "LongPathsEnabled set in the registry."
        )


def check_writable(folder: Path, advice: str = "") -> None:
    """Find a full disk or a read-only folder by writing to it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            for _ in range(16):
                probe.write(bytes(4096))
    except OSError as error:
        message = f"Cannot write to {folder.absolute()}: {error.strerror}.{advice}"
        raise SwarmstudyError(message) from None
