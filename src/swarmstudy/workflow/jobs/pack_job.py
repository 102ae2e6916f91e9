"""Run the job for one pack, which is some seeds of one algorithm on one problem.

The trials run in turn, and each is stored as soon as it ends. A trial that fails leaves a
`FailedTrial` record, and the job goes on to the next seed, unless every seed is failing in the same
way.
"""

import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from swarmstudy.storage import records
from swarmstudy.storage.files import checksum_of_strings, file_checksum, remove, write_atomically
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.processes import supervise
from swarmstudy.text.wording import format_count
from swarmstudy.trial.keys.trial_keys import trial_key
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own.fit_budget import parameter_to_fit
from swarmstudy.trial.result import StoredFailure
from swarmstudy.trial.runner.run_trial import failed_result, resolve_settings, run_trial
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.trial.store import read_if_intact, write_trial
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.jobs.failure import Failure
from swarmstudy.workflow.jobs.job import Job
from swarmstudy.workflow.jobs.trial_process import TrialFailedError, TrialProcess
from swarmstudy.workflow.plan.packs import Pack, PlannedTrial

FAILURES_BEFORE_GIVING_UP = 5


@dataclass(frozen=True)
class FailedTrial:
    """The record of a failed trial. Records last for one run of the workflow.

    The console, other jobs and `swarmstudy report` read them.
    """

    algorithm: str
    problem: str
    seed: int
    key: str  # the hash of the trial's settings, code and seed
    failure: Failure

    @property
    def identity(self) -> tuple[str, str, int]:
        """Return the algorithm, problem and seed, which identify the trial.

        `key` is left out, since it is not known in advance for an algorithm that is being tuned.
        """
        return self.algorithm, self.problem, self.seed

    @property
    def description(self) -> str:
        return f"{self.algorithm} on {self.problem}, seed {self.seed}"


def read_failed_trials(folder: OutputFolder, pattern: str = "*.json") -> list[FailedTrial]:
    """Return the latest run's records of failed trials, from the files that match `pattern`."""
    failed_trials = []
    for file in folder.failed_trials.glob(pattern):
        with suppress(OSError, ValueError):  # a retry of the trial may have removed the file
            failed_trials.append(records.load(file))
    return failed_trials


@dataclass(frozen=True)
class PackJob(Job):
    """The job that runs the trials of one pack."""

    pack: Pack
    # A trial that is forced to run again keeps its old file until the new one is written. These are
    # the old files' checksums, by path, which distinguish an old file from a new one.
    old_checksums: dict[str, str]
    stores_failures: bool  # whether failed trials are stored as results (`on_failure: worst`)
    has_stored_seeds: bool  # whether an earlier run stored seeds of this algorithm and problem

    @property
    def all_settings(self) -> list[TrialSettings]:
        return [self.pack.settings]

    def has_planned_code(self) -> bool:
        first = self.pack.trials[0]
        return trial_key(self.pack.settings, first.seed) == first.key

    def run(self, log: Path) -> None:
        """Run the trials in a supervised process, or in this one if that is safe.

        This process is safe for built-in compiled code without a timeout. Using it is worthwhile
        because starting another takes as long as 20 short trials.
        """
        settings = self.pack.settings
        function = settings.problem.built_in
        # `plugins` is the user's Python code. Only built-in algorithms have `calls_problem` false.
        is_built_in = not (settings.plugins or kind_of(settings.algorithm.type).calls_problem)
        if is_built_in and function and function.kernel and settings.timeout is None:
            _make_attempt(self, log, is_separate=False)
        else:
            supervise(_make_attempt, self, log)

    def load(self, working_dir: Path) -> TrialSettings:
        """Import the code, and return the settings of the trials, with any tuned values.

        Raise an error if the code was edited after planning, or the tuned values are not available.
        """
        self.load_code()
        settings = (
            self.pack.tuned_by.settings(working_dir) if self.pack.tuned_by else self.pack.settings
        )
        if settings is None:
            raise SwarmstudyError(
                "its tuning is not finished, or its code was edited after the tuning. Run the "
                "study again."
            )
        return settings

    def has_stored(self, trial: PlannedTrial, working_dir: Path) -> bool:
        """Return whether each of the trial's files is intact, and differs from any old file."""
        for location in trial.locations:
            path = working_dir / location.path
            old_checksum = self.old_checksums.get(location.path)
            if not read_if_intact(path) or file_checksum(path) == old_checksum:
                return False
        return True


def _make_attempt(job: PackJob, log: Path, is_separate: bool = True) -> None:
    """Run the job's remaining trials, and raise an error unless all of them are then stored.

    Before raising, write the job's failure file, from which the console reads the reason. With
    `is_separate`, the trials run in a process of their own.
    """
    pack, failure_file = job.pack, job.folder.failure_file(job.name)
    process = TrialProcess(partial(job.load, Path.cwd()), pack.settings, log, is_separate)
    attempt = _JobAttempt(job, process)
    try:
        remove(failure_file)
        with process:
            unfinished_count = attempt.run_all()
    except (TrialFailedError, SwarmstudyError, OSError) as error:
        text = f"{attempt.current_step}: {error}"
        with suppress(OSError):  # the disk may be full
            write_atomically(failure_file, text.encode(errors="replace"))
        raise SwarmstudyError(f"{pack.algorithm} on {pack.problem}, {text}") from None
    if unfinished_count:
        write_atomically(failure_file, b"")  # empty, since the failed trials' records say why
        trials = format_count(unfinished_count, "trial")
        raise SwarmstudyError(f"{pack.algorithm} on {pack.problem}: {trials} did not finish.")


class _JobAttempt:
    """One attempt at a job. On a cluster, a failed job may be attempted again."""

    def __init__(self, job: PackJob, process: TrialProcess[TrialSettings]) -> None:
        self._job, self._pack, self._process, self._working_dir = job, job.pack, process, Path.cwd()
        # The start of the file names of the `FailedTrial` records for this algorithm and problem.
        self._prefix = checksum_of_strings(job.pack.algorithm, job.pack.problem)
        self.current_step = "while its code was loaded"  # the start of any error message

    def run_all(self) -> int:
        """Run the remaining trials, and return how many are still not stored afterwards.

        Unless failures are stored as results, skip seeds whose code failed in an earlier attempt,
        and stop early if `_should_give_up` says so.
        """
        job, settings = self._job, self._pack.settings
        check_still_wanted = job.check_data()
        fitted_parameter = self._process.call(settings, parameter_to_fit)
        self.current_step = (
            f"while fitting {fitted_parameter} to the budget"
            if fitted_parameter
            else "in its dummy run"
        )
        # Call `_dummy_run` before any trial, so that no seed is blamed if the dummy run fails.
        self._process.call_dummy_run(settings, _dummy_run, tries_other_seeds=job.stores_failures)

        # For each seed that failed in an earlier attempt: whether the machine caused the failure.
        # Only then can this attempt's extra memory and time help.
        is_retryable = {
            failed.seed: failed.failure.is_machines_fault for failed in self._failed_trials()
        }
        due = [trial for trial in self._pack.trials if not job.has_stored(trial, self._working_dir)]
        stored_count = 0
        for trial in due:
            self.current_step = f"seed {trial.seed}"
            if not job.stores_failures:
                if not stored_count and self._should_give_up():
                    break
                if not is_retryable.get(trial.seed, True):
                    continue
            if trial.seed in is_retryable:
                remove(self._failed_trial_file(trial))
            result = self._run_one(trial, check_still_wanted)
            if result is not None:
                _store(result, trial, self._working_dir)
                stored_count += 1
        return len(due) - stored_count

    def _run_one(
        self, trial: PlannedTrial, check_still_wanted: Callable[[], None]
    ) -> Mapping[str, Any] | None:
        """Run one trial, and return the result to store, or None if there is nothing to store.

        A failure during the search is printed and recorded. With `on_failure: worst` it is also
        returned as a result, unless the machine caused it (by a kill, or a lack of memory or disk).
        A failure to load or start the code is raised. `check_still_wanted` raises an error if a
        data file has changed or the workflow has ended.
        """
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
        record = FailedTrial(pack.algorithm, pack.problem, trial.seed, trial.key, failure)
        print(f"Failed: {record.description}: {failure}\n", file=sys.stderr, flush=True)
        records.save(record, self._failed_trial_file(trial))
        if failure.is_machines_fault or not self._job.stores_failures:
            return None
        timeout = pack.settings.timeout
        stored_failure = StoredFailure(
            cause=failure.cause, detail=failure.one_line, timeout=timeout
        )
        return process.call(pack.settings, failed_result, trial.seed, stored_failure, failure.files)

    def _should_give_up(self) -> bool:
        """Return whether to give up on this algorithm and problem.

        That is so if enough seeds have failed, over all jobs, all in the same way, and none has
        succeeded. Failures that the machine caused are ignored.
        """
        signatures = [
            failed.failure.signature
            for failed in self._failed_trials()
            if not failed.failure.is_machines_fault
        ]
        if len(signatures) < FAILURES_BEFORE_GIVING_UP or len(set(signatures)) > 1:
            return False
        trial_dir = (self._working_dir / self._pack.trials[0].locations[0].path).parent
        run_start = (self._job.run_folder / "study.json").stat().st_mtime
        # A trial file shows a success only if this run wrote it. An older one may come from other
        # code, if --forceall is given or the study no longer has that seed.
        is_from_this_run = (file.stat().st_mtime >= run_start for file in trial_dir.glob("*.json"))
        return not (self._job.has_stored_seeds or any(is_from_this_run))

    def _failed_trials(self) -> list[FailedTrial]:
        """Return this run's failed trials of the same algorithm and problem, from all jobs."""
        return read_failed_trials(self._job.folder, f"{self._prefix}-*.json")

    def _failed_trial_file(self, trial: PlannedTrial) -> Path:
        return self._job.folder.failed_trials / f"{self._prefix}-{trial.seed}.json"


def _dummy_run(settings: TrialSettings) -> None:
    """Find and cache how to call the algorithm, and any parameter value that fits the budget.

    Both are found by short runs on a cheap stand-in objective.
    """
    resolve_settings(settings)


def _store(result: Mapping[str, Any], trial: PlannedTrial, working_dir: Path) -> None:
    """Write the result to each of the trial's files, whose paths are relative to `working_dir`."""
    for path, algorithm, problem, _ in trial.locations:
        try:
            write_trial(working_dir / path, result, algorithm, problem)
        except OSError as error:
            raise SwarmstudyError(f"cannot write {path}: {error.strerror}.") from None
