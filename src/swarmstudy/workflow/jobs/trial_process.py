"""Run trials in a separate process, so that an exception, crash or hang loses only one trial.

Trial jobs, tunings and dummy runs (short runs on a dummy objective) all use `TrialProcess`. They
start its process (the *worker*) under `processes.supervise`, which ends any process left behind.
A *search* is the part of a trial in which the algorithm runs, after loading and compiling.
"""

import os
import shutil
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from swarmstudy.system.output import read_tail, shorten_log
from swarmstudy.system.portable import kill_descendants, print_stack_on_faults, temporary_folder
from swarmstudy.system.processes import OutOfTimeError, ProcessEndedError, Worker
from swarmstudy.trial.own import dummy_objective
from swarmstudy.trial.runner import activity
from swarmstudy.trial.runner.activity import Activity
from swarmstudy.trial.runner.host import PYTHON_BLOCK
from swarmstudy.trial.settings import TrialSettings, seconds_outside_search
from swarmstudy.workflow.jobs import failure
from swarmstudy.workflow.jobs.failure import Failure

Loaded = TypeVar("Loaded")
T = TypeVar("T")

# When a job is stopped, its processes get the signal one after another, so the worker's death can
# look like a failed trial. Waiting this long before reporting a failure lets the signal reach us.
SECONDS_TO_BE_STOPPED = 0.1
OTHER_SEED_SHIFTS = (1000, 2000)  # added, in turn, to the seed of a dummy run that failed

# These are set in the process that runs the trials.
_settings: TrialSettings  # used to add advice to error messages
_loaded: Any  # what `load` returned
_working_directory: Path  # the working directory just after `load`


class TrialFailedError(Exception):
    """The error raised when a call in a `TrialProcess` fails. `failure` describes why."""

    def __init__(self, cause: Failure) -> None:
        super().__init__(cause)
        self.failure = cause


class TrialProcess(Generic[Loaded]):
    """A worker that loads the code of some trials. After a failure, the next call restarts it."""

    def __init__(
        self,
        load: Callable[[], Loaded],
        settings: TrialSettings,
        log: Path,
        is_separate: bool = True,
    ) -> None:
        """Set up the process without starting it.

        Each new process first calls `load`, with a time limit derived from `settings.timeout`. The
        caller must already have redirected its output to the file `log`. If `is_separate` is false,
        everything runs in the current process, with no timeout; use that only for built-in code.
        """
        self._load, self._settings, self._log = load, settings, log
        self._is_separate, self._is_loaded = is_separate, False
        self._cleanup, self._seed_shift = ExitStack(), 0

    def start(self) -> None:
        """Start the process and load the code, if not done yet.

        Raise `TrialFailedError` on failure.
        """
        if not self._is_loaded:
            if self._is_separate:
                self._start_worker()
            self._call(self._settings, _load_in_worker, self._load)
            self._is_loaded = True

    def call(self, settings: TrialSettings, function: Callable[..., T], *arguments: Any) -> T:
        """Return `function(loaded, *arguments)`, called in the process under `settings.timeout`.

        `loaded` is what `load` returned. Raise `TrialFailedError` if the call fails.
        """
        self.start()
        result: T = self._call(settings, _call_with_loaded, function, *arguments)
        return result

    def call_dummy_run(
        self, settings: TrialSettings, function: Callable[[Loaded], T], tries_other_seeds: bool
    ) -> T:
        """Return the result of `call` for a function that makes a dummy run.

        With `tries_other_seeds`, a failed run is retried with each of `OTHER_SEED_SHIFTS` added to
        the seed, unless the machine was at fault, as with a full disk. If every retry fails, the
        first error is raised. The last shift tried also applies to later dummy runs.
        """
        self.start()
        try:
            return self.call(settings, function)
        except TrialFailedError as error:
            if not tries_other_seeds or error.failure.is_machines_fault:
                raise
            for shift in OTHER_SEED_SHIFTS:
                self._seed_shift = shift
                with suppress(TrialFailedError):
                    return self.call(settings, function)
            raise

    def _start_worker(self) -> None:
        """Start the worker, with shared memory in which it records what it is doing."""
        file = temporary_folder() / "activity"
        self._cleanup.callback(shutil.rmtree, file.parent, ignore_errors=True)
        Activity.create(file, PYTHON_BLOCK)  # with room for this many coordinates of points
        self._activity = Activity(file)
        self._cleanup.callback(delattr, self, "_activity")  # Windows cannot remove a mapped file
        self._cleanup.callback(kill_descendants)
        self._worker = self._cleanup.enter_context(Worker())
        self._worker.call(_set_up_worker, file, self._settings, self._seed_shift)
        with suppress(OSError):  # remove the file early, so that a kill cannot leave it behind
            file.unlink()
            file.parent.rmdir()

    def _call(self, settings: TrialSettings, function: Callable[..., Any], *arguments: Any) -> Any:
        """Return the function's result, or close the process and raise `TrialFailedError`."""
        if self._is_separate:
            outcome = self._call_worker(settings.timeout, function, arguments)
        else:
            outcome = _call_or_failure(function, arguments, settings)
            # Only built-in code runs here, so the fault is not in the search with this seed.
            if isinstance(outcome, Failure):
                outcome = replace(outcome, in_search=False)
        if isinstance(outcome, Failure):
            self.close()
            time.sleep(SECONDS_TO_BE_STOPPED)
            raise TrialFailedError(failure.with_full_disk_blamed(outcome, self._log.parent))
        return outcome

    def _call_worker(
        self, timeout: float | None, function: Callable[..., Any], arguments: Sequence[Any]
    ) -> Any:
        """Return the function's result from the worker, or a `Failure` if it did not return.

        The failure also says whether a search was running, and which of the user's files were
        imported.
        """
        self._activity.reset()
        shorten_log(self._log)
        size_before = self._log_size()
        watchdog = _Watchdog(self._worker, self._activity, timeout, self._log)
        try:
            outcome = self._worker.call(_call_or_failure, function, arguments, watch=watchdog)
        except (ProcessEndedError, OutOfTimeError) as error:
            evidence = self._printed_since(size_before), self._activity.points_in_function()
            if isinstance(error, ProcessEndedError):
                outcome = failure.from_ended_process(error, *evidence)
            else:
                outcome = failure.from_timeout(str(error), *evidence)
        if isinstance(outcome, Failure):
            in_search = outcome.in_search and (
                watchdog.timed_out_in_search or self._activity.is_searching
            )
            return replace(outcome, in_search=in_search, files=self._activity.files())
        return outcome

    def _printed_since(self, size_before: int) -> str:
        """Return the end of the text added to the log since it had `size_before` bytes."""
        end, added = read_tail(self._log), self._log_size() - size_before
        if 0 <= added < len(end):  # `added` can be negative if the log was shortened
            end = end[len(end) - added :]
        return end.decode(errors="replace")

    def _log_size(self) -> int:
        return self._log.stat().st_size if self._log.exists() else 0

    def close(self) -> None:
        """End the process and its descendants, and shorten the log. A later call starts anew."""
        self._is_loaded = False
        self._cleanup.close()
        shorten_log(self._log)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class _Watchdog:
    """A callback that keeps the log short and enforces the timeout while a worker is busy."""

    def __init__(
        self, worker: Worker, shared_activity: Activity, timeout: float | None, log: Path
    ) -> None:
        self._worker, self._activity, self._timeout, self._log = (
            worker,
            shared_activity,
            timeout,
            log,
        )
        self._phase, self._seconds = shared_activity.phase, 0.0
        self.timed_out_in_search = False

    def __call__(self, seconds: float) -> None:
        """Add the `seconds` since the last poll, and raise `OutOfTimeError` at the limit.

        The clock restarts whenever a search begins or ends. The limit is the timeout during a
        search, and longer outside one. At the limit, the worker is asked to print its stack.
        """
        shorten_log(self._log)
        _, is_searching = phase = self._activity.phase
        self._phase, self._seconds = phase, self._seconds + seconds if phase == self._phase else 0.0
        if self._timeout is None:
            return
        limit = self._timeout if is_searching else seconds_outside_search(self._timeout)
        if self._seconds >= limit:
            self.timed_out_in_search = is_searching
            self._worker.ask_for_stack()
            reason = "it ran past the timeout of" if is_searching else "it was still loading after"
            raise OutOfTimeError(f"{reason} {limit:g} s")


# The functions below are called in the process that runs the trials.


def _set_up_worker(file: Path, settings: TrialSettings, seed_shift: int) -> None:
    """Set up a new worker: stack dumps on crashes, the seed shift and the shared memory `file`."""
    global _settings
    _settings = settings
    print_stack_on_faults()
    dummy_objective.shift_seeds(seed_shift)
    activity.share(Activity(file))


def _call_or_failure(
    function: Callable[..., T], arguments: Sequence[Any], settings: TrialSettings | None = None
) -> T | Failure:
    """Return the function's result, or a `Failure` if it raises anything.

    `settings` is used to add advice to the failure, and defaults to the worker's settings.
    failure.py looks for the name `_call_or_failure` in stack dumps.
    """
    try:
        return function(*arguments)
    except BaseException as error:  # also `sys.exit()` in the user's code
        return failure.from_exception(error, settings or _settings)


def _load_in_worker(load: Callable[[], Any]) -> None:
    """Call `load`, and save its result and the working directory for later calls."""
    global _loaded, _working_directory
    _loaded, _working_directory = load(), Path.cwd()


def _call_with_loaded(function: Callable[..., T], *arguments: Any) -> T:
    """Restore the working directory, and call the function with what `load` returned."""
    os.chdir(_working_directory)
    return function(_loaded, *arguments)
