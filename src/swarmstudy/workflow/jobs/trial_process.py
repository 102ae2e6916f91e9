"""The process in which trials run, so that one that raises, crashes or hangs costs only itself.

Packs, tunings and rehearsals all use it, from a function that `processes.supervise` has called.
"""

import os
import shutil
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from swarmstudy.system.output import read_end, shorten
from swarmstudy.system.portable import kill_own_descendants, print_stack_on_faults, temporary_folder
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

# When a job is stopped, its processes get the signal one after another. So what looks like a
# failure counts only if the supervisor is still there this much later.
SECONDS_TO_BE_STOPPED = 0.1
OTHER_SEED_SHIFTS = (1000, 2000)

# These are set in the process of the trials.
_settings: TrialSettings  # for advice on errors
_loaded: Any  # what `load` returned
_working_directory: Path  # as loading left it


class TrialFailedError(Exception):
    """Carries a `Failure` to the code that decides what it costs."""

    def __init__(self, what: Failure) -> None:
        super().__init__(what)
        self.failure = what


class TrialProcess(Generic[Loaded]):
    """A process that has loaded the code of some trials. After any failure, a new one follows."""

    def __init__(
        self,
        load: Callable[[], Loaded],
        settings: TrialSettings,
        log: Path,
        is_separate: bool = True,
    ) -> None:
        """Take the function that each new process calls first, and the file that gets its output.

        The settings give the time limit for loading. Unless `is_separate`, everything runs in this
        process, with no timeout.
        """
        self._load, self._settings, self._log = load, settings, log
        self._is_separate, self._is_loaded = is_separate, False
        self._opened, self._seed_shift = ExitStack(), 0

    def start(self) -> None:
        """Start the process and load the code, unless that is done. Raise `TrialFailedError`."""
        if not self._is_loaded:
            if self._is_separate:
                self._start_worker()
            self._call(self._settings, _load_here, self._load)
            self._is_loaded = True

    def call(self, settings: TrialSettings, function: Callable[..., T], *arguments: Any) -> T:
        """Call the function with what `load` returned and the arguments, under that timeout."""
        self.start()
        result: T = self._call(settings, _call_here, function, *arguments)
        return result

    def rehearse(
        self, settings: TrialSettings, function: Callable[[Loaded], T], is_patient: bool
    ) -> T:
        """Call a function that runs the algorithm on the dummy objective.

        If `is_patient`, code that fails there gets other seeds too. Later calls keep them.
        """
        self.start()
        try:
            return self.call(settings, function)
        except TrialFailedError as error:
            if not is_patient or error.failure.is_machines_fault:
                raise
            for shift in OTHER_SEED_SHIFTS:
                self._seed_shift = shift
                with suppress(TrialFailedError):
                    return self.call(settings, function)
            raise

    def _start_worker(self) -> None:
        file = temporary_folder() / "activity"
        self._opened.callback(shutil.rmtree, file.parent, ignore_errors=True)
        Activity.create(file, PYTHON_BLOCK)
        self._activity = Activity(file)
        self._opened.callback(delattr, self, "_activity")  # Windows cannot remove a mapped file
        self._opened.callback(kill_own_descendants)
        self._worker = self._opened.enter_context(Worker())
        self._worker.call(_prepare_here, file, self._settings, self._seed_shift)
        with suppress(OSError):  # where the system allows it, so that not even a kill leaves it
            file.unlink()
            file.parent.rmdir()

    def _call(self, settings: TrialSettings, function: Callable[..., Any], *arguments: Any) -> Any:
        if self._is_separate:
            outcome = self._call_worker(settings.timeout, function, arguments)
        else:
            outcome = _attempt(function, arguments, settings)
            if isinstance(outcome, Failure):  # our own code is at fault, and not one seed
                outcome = replace(outcome, in_search=False)
        if isinstance(outcome, Failure):
            self.close()
            time.sleep(SECONDS_TO_BE_STOPPED)
            raise TrialFailedError(failure.blaming_full_disk(outcome, self._log.parent))
        return outcome

    def _call_worker(
        self, timeout: float | None, function: Callable[..., Any], arguments: Sequence[Any]
    ) -> Any:
        self._activity.reset()
        shorten(self._log)
        size_before = self._log_size()
        watch = _Watch(self._worker, self._activity, timeout, self._log)
        try:
            outcome = self._worker.call(_attempt, function, arguments, watch=watch)
        except (ProcessEndedError, OutOfTimeError) as error:
            evidence = self._printed_since(size_before), self._activity.points_in_function()
            if isinstance(error, ProcessEndedError):
                outcome = failure.of_ended_process(error, *evidence)
            else:
                outcome = failure.of_timeout(str(error), *evidence)
        if isinstance(outcome, Failure):
            in_search = outcome.in_search and (watch.ended_search or self._activity.is_searching)
            return replace(outcome, in_search=in_search, files=self._activity.files())
        return outcome

    def _printed_since(self, size_before: int) -> str:
        end, added = read_end(self._log), self._log_size() - size_before
        if 0 <= added < len(end):  # it is negative if the log was shortened
            end = end[len(end) - added :]
        return end.decode(errors="replace")

    def _log_size(self) -> int:
        return self._log.stat().st_size if self._log.exists() else 0

    def close(self) -> None:
        self._is_loaded = False
        self._opened.close()
        shorten(self._log)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class _Watch:
    """Called at each poll. It keeps the log short, and ends a search that outlasts the timeout."""

    def __init__(self, worker: Worker, watched: Activity, timeout: float | None, log: Path) -> None:
        self._worker, self._activity, self._timeout, self._log = worker, watched, timeout, log
        self._phase, self._seconds = watched.phase, 0.0
        self.ended_search = False

    def __call__(self, seconds: float) -> None:
        shorten(self._log)
        _, is_searching = phase = self._activity.phase
        self._phase, self._seconds = phase, self._seconds + seconds if phase == self._phase else 0.0
        if self._timeout is None:
            return
        limit = self._timeout if is_searching else seconds_outside_search(self._timeout)
        if self._seconds >= limit:
            self.ended_search = is_searching
            self._worker.ask_for_stack()
            what = "it ran past the timeout of" if is_searching else "it was still loading after"
            raise OutOfTimeError(f"{what} {limit:g} s")


# The rest runs in the process of the trials.


def _prepare_here(file: Path, settings: TrialSettings, seed_shift: int) -> None:
    global _settings
    _settings = settings
    print_stack_on_faults()
    dummy_objective.shift_seeds(seed_shift)
    activity.share(Activity(file))


def _attempt(
    function: Callable[..., T], arguments: Sequence[Any], settings: TrialSettings | None = None
) -> T | Failure:
    try:
        return function(*arguments)
    except BaseException as error:  # also `sys.exit()` in the user's code
        return failure.of_exception(error, settings or _settings)


def _load_here(load: Callable[[], Any]) -> None:
    global _loaded, _working_directory
    _loaded, _working_directory = load(), Path.cwd()


def _call_here(function: Callable[..., T], *arguments: Any) -> T:
    os.chdir(_working_directory)
    return function(_loaded, *arguments)
