"""One job: run a pack's trials in turn, and store each as soon as it ends."""

import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from swarmstudy.storage import records
from swarmstudy.storage.files import content_digest, digest, remove, write_atomically
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.processes import supervise
from swarmstudy.text.wording import count
from swarmstudy.trial.keys.trial_keys import trial_key
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own.fit_budget import parameter_to_fit
from swarmstudy.trial.result import StoredFailure
from swarmstudy.trial.runner.run_trial import failed_result, ready_to_run, run_trial
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.trial.store import read_if_whole, write_trial
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.jobs.failure import Failure
from swarmstudy.workflow.jobs.job import Job
from swarmstudy.workflow.jobs.trial_process import TrialFailedError, TrialProcess
from swarmstudy.workflow.plan.packs import Pack, Trial

ALIKE_BEFORE_GIVING_UP = 5


@dataclass(frozen=True)
class FailedTrial:
    """A job's note for the terminal, for other jobs and for a partial report. It lasts one run."""

    algorithm: str
    problem: str
    seed: int
    key: str
    failure: Failure

    @property
    def trial(self) -> tuple[str, str, int]:
        """Return what tells it from the others. A tuned trial's key is not known in advance."""
        return self.algorithm, self.problem, self.seed

    @property
    def place(self) -> str:
        return f"{self.algorithm} on {self.problem}, seed {self.seed}"


def read_failed_trials(folder: OutputFolder, pattern: str = "*.json") -> list[FailedTrial]:
    found = []
    for file in folder.failed_trials.glob(pattern):
        with suppress(OSError, ValueError):  # another attempt has finished the trial meanwhile
            found.append(records.load(file))
    return found


@dataclass(frozen=True)
class PackJob(Job):
    pack: Pack
    # A trial that is forced to run again keeps its old file until the new one is written. These are
    # the old files' digests, by path, which tell the two apart.
    to_replace: dict[str, str]
    stores_failures: bool  # with `on_failure: worst`
    has_stored_seeds: bool  # an earlier run has finished some of this algorithm's on this problem

    @property
    def all_settings(self) -> list[TrialSettings]:
        return [self.pack.settings]

    def has_planned_code(self) -> bool:
        first = self.pack.trials[0]
        return trial_key(self.pack.settings, first.seed) == first.key

    def run(self, log: Path) -> None:
        """Run our own compiled code here, since a process takes as long as 20 short trials."""
        settings = self.pack.settings
        function = settings.problem.built_in
        is_ours = not (settings.plugins or kind_of(settings.algorithm.type).calls_problem)
        if is_ours and function and function.kernel and settings.timeout is None:
            _make_attempt(self, log, is_separate=False)
        else:
            supervise(_make_attempt, self, log)

    def load(self, home: Path) -> TrialSettings:
        """Load the code, and return the settings that the trials run with."""
        self.load_code()
        settings = self.pack.tuned_by.settings(home) if self.pack.tuned_by else self.pack.settings
        if settings is None:
            raise SwarmstudyError("its tuning is not finished, or its code was edited since.")
        return settings

    def has_done(self, trial: Trial, home: Path) -> bool:
        """Tell whether any attempt at this job stored the trial. Paths are relative to `home`."""
        for place in trial.places:
            path = home / place.path
            if not read_if_whole(path) or content_digest(path) == self.to_replace.get(place.path):
                return False
        return True


def _make_attempt(job: PackJob, log: Path, is_separate: bool = True) -> None:
    """Do what is left of the job. If it fails, its failure file says why."""
    pack, report = job.pack, job.folder.failure_file(job.name)
    process = TrialProcess(partial(job.load, Path.cwd()), pack.settings, log, is_separate)
    attempt = _Attempt(job, process)
    try:
        remove(report)
        with process:
            lacking = attempt.run_all()
    except (TrialFailedError, SwarmstudyError, OSError) as error:
        text = f"{attempt.stage}: {error}"
        with suppress(OSError):  # the disk may be full
            write_atomically(report, text.encode(errors="replace"))
        raise SwarmstudyError(f"{pack.algorithm} on {pack.problem}, {text}") from None
    if lacking:
        write_atomically(report, b"")  # empty, since the notes of the failed trials say why
        left = count(lacking, "trial")
        raise SwarmstudyError(f"{pack.algorithm} on {pack.problem}: {left} did not finish.")


class _Attempt:
    """One attempt at a job. A cluster may make several."""

    def __init__(self, job: PackJob, process: TrialProcess[TrialSettings]) -> None:
        self._job, self._pack, self._process, self._home = job, job.pack, process, Path.cwd()
        self._prefix = digest(job.pack.algorithm, job.pack.problem)  # of its notes of failed trials
        self.stage = "while its code was loaded"

    def run_all(self) -> int:
        """Run the trials, and return how many of them are not stored afterwards."""
        job, settings = self._job, self._pack.settings
        check_still_wanted = job.check_data()
        name = self._process.call(settings, parameter_to_fit)
        self.stage = f"while fitting {name} to the budget" if name else "in its dummy run"
        # First, so that no seed is blamed if this fails.
        self._process.rehearse(settings, _get_ready, is_patient=job.stores_failures)

        # More memory or time would not help a trial that failed by itself in an earlier attempt.
        earlier = {note.seed: note.failure.is_machines_fault for note in self._notes()}
        due = [trial for trial in self._pack.trials if not job.has_done(trial, self._home)]
        stored = 0
        for trial in due:
            self.stage = f"seed {trial.seed}"
            if not job.stores_failures:
                if not stored and self._is_hopeless():
                    break
                if not earlier.get(trial.seed, True):
                    continue
            if trial.seed in earlier:
                remove(self._note_file(trial))
            result = self._run_one(trial, check_still_wanted)
            if result is not None:
                _store(result, trial, self._home)
                stored += 1
        return len(due) - stored

    def _run_one(
        self, trial: Trial, check_still_wanted: Callable[[], None]
    ) -> Mapping[str, Any] | None:
        """Return what is to be stored for the trial, if anything."""
        pack, process = self._pack, self._process
        try:
            result = process.call(pack.settings, run_trial, trial.seed)
        except TrialFailedError as error:
            check_still_wanted()
            if not error.failure.in_search:
                raise
            failure = error.failure
        else:
            check_still_wanted()
            return result
        note = FailedTrial(pack.algorithm, pack.problem, trial.seed, trial.key, failure)
        print(f"Failed: {note.place}: {failure}\n", file=sys.stderr, flush=True)
        records.save(note, self._note_file(trial))
        if failure.is_machines_fault or not self._job.stores_failures:
            return None
        timeout = pack.settings.timeout
        stored = StoredFailure(cause=failure.cause, detail=failure.one_line, timeout=timeout)
        return process.call(pack.settings, failed_result, trial.seed, stored, failure.files)

    def _is_hopeless(self) -> bool:
        """Tell whether the algorithm's seeds on this problem, in any job, have all failed alike."""
        kinds = [note.failure.kind for note in self._notes() if not note.failure.is_machines_fault]
        if len(kinds) < ALIKE_BEFORE_GIVING_UP or len(set(kinds)) > 1:
            return False
        folder = (self._home / self._pack.trials[0].places[0].path).parent
        began = (self._job.run_folder / "study.json").stat().st_mtime
        # Under --forceall, or for seeds that the study no longer has, files may be of other code.
        written_now = (file.stat().st_mtime >= began for file in folder.glob("*.json"))
        return not (self._job.has_stored_seeds or any(written_now))

    def _notes(self) -> list[FailedTrial]:
        return read_failed_trials(self._job.folder, f"{self._prefix}-*.json")

    def _note_file(self, trial: Trial) -> Path:
        return self._job.folder.failed_trials / f"{self._prefix}-{trial.seed}.json"


def _get_ready(settings: TrialSettings) -> None:
    ready_to_run(settings)


def _store(result: Mapping[str, Any], trial: Trial, home: Path) -> None:
    for path, algorithm, problem, _ in trial.places:
        try:
            write_trial(home / path, result, algorithm, problem)
        except OSError as error:
            raise SwarmstudyError(f"cannot write {path}: {error.strerror}.") from None
