"""One job: tune one algorithm.

The runs are made in a second process, so that a setting which crashes the user's code is only a
failed setting. There is no time limit for a setting that hangs.
"""

import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from swarmstudy.trial.errors import ChildError
from swarmstudy.trial.own import loading
from swarmstudy.trial.own.other_process import end_with
from swarmstudy.trial.settings import TrialSettings, Values
from swarmstudy.tuning.history import RunOutcome
from swarmstudy.tuning.model import tuning_key
from swarmstudy.tuning.search import run_once, tune
from swarmstudy.workflow.jobs.job import Job, JobError, check_run_goes_on
from swarmstudy.workflow.jobs.tracebacks import describe
from swarmstudy.workflow.plan.tunings import PlannedTuning

# These signals mean that the code crashed, so the setting counts as failed. Any other signal comes
# from outside, and says nothing about the setting.
CRASHES = (signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE, signal.SIGBUS, signal.SIGILL)
_KILLED = "a run was killed, perhaps for want of memory."


@dataclass(frozen=True)
class TuningJob(Job):
    planned: PlannedTuning

    @property
    def all_settings(self) -> list[TrialSettings]:
        return [problem.settings for problem in self.planned.tuning.problems]

    def has_planned_code(self) -> bool:
        return tuning_key(self.planned.tuning) == self.planned.key

    def work(self, file: Path) -> int:
        """The last line of the log says why it failed."""
        planned = self.planned
        try:
            with closing(_Runs(self, file)) as runs:
                history = tune(planned.tuning, Path(planned.path), runs.make)
            if history.chosen() is None:
                Path(planned.path).unlink()  # the cause may lie outside the code, and be mended
                tried, first = len(history.settings), history.settings[0].failure
                raise JobError(f"all {tried} settings failed, the entry's own with {first}")
        except (JobError, OSError) as error:
            print(f"Cannot tune {planned.algorithm}: {error}", file=sys.stderr)
            return 1
        return 0


class _Runs:
    """Makes the runs in a second process, and replaces that process if it crashes."""

    def __init__(self, job: TuningJob, job_file: Path) -> None:
        self._job, self._job_file = job, job_file
        self._process: Any = None
        self._start()

    def make(self, problem: int, values: Values, seed: int) -> RunOutcome:
        if self._process.exitcode is not None:
            self._start()
        try:
            self._pipe.send((problem, values, seed))
            outcome: RunOutcome = self._answer()
        except (EOFError, ConnectionError):
            self._process.join()
            status = self._process.exitcode
            if status < 0 and -status not in CRASHES:
                raise JobError(_KILLED) from None
            how = signal.Signals(-status).name if status < 0 else f"exit status {status}"
            outcome = {"failure": f"a crash ({how})"}
        check_run_goes_on(self._job_file)
        return outcome

    def close(self) -> None:
        self._pipe.close()
        self._process.join()

    def _start(self) -> None:
        forking = multiprocessing.get_context("fork")
        self._pipe, theirs = forking.Pipe()
        arguments = self._job, self._job_file, theirs, self._pipe
        self._process = forking.Process(target=_serve, args=arguments)
        self._process.start()
        theirs.close()
        try:
            self._answer()
        except EOFError:
            raise JobError("its code crashed as it was imported.") from None

    def _answer(self) -> Any:
        # A process that the user's code has started may hold the pipe open after a crash.
        while not self._pipe.poll(1):
            if not self._process.is_alive():
                raise EOFError
        if isinstance(answer := self._pipe.recv(), JobError):
            raise answer
        return answer


def _serve(job: TuningJob, job_file: Path, pipe: Connection, other_end: Connection) -> None:
    other_end.close()  # or this process would never see that the job has ended
    end_with(os.getppid())
    with suppress(EOFError, ConnectionError):
        try:
            for answer in _answers(job, job_file, pipe):
                pipe.send(answer)
        except (EOFError, ConnectionError):
            raise
        except BaseException as error:
            pipe.send(JobError(_logged(error, job.all_settings[0])))


def _answers(job: TuningJob, job_file: Path, pipe: Connection) -> Iterator[RunOutcome | None]:
    """None once the code is imported, and then an outcome for each run that is asked for."""
    tuning, check_still_wanted = job.planned.tuning, job.prepare(job_file)
    after_imports = Path.cwd()
    told: set[str] = set()  # the helpers that earlier outcomes have named
    yield None
    while True:
        problem, values, seed = pipe.recv()
        untuned = tuning.problems[problem].settings
        os.chdir(after_imports)
        try:
            outcome = run_once(tuning.problems[problem].with_values(values), seed)
        except MemoryError:
            raise  # another attempt may get more
        except BaseException as error:  # also `sys.exit()` in the user's code
            if isinstance(error, ChildError) and error.signal not in (None, *CRASHES):
                raise JobError(_KILLED) from None
            print(f"With {values or 'the entry’s own values'}:", file=sys.stderr)
            outcome = {"failure": _logged(error, untuned)}
        check_still_wanted()
        helpers = loading.unlisted_helpers(untuned.plugins)
        if new := [helper for helper in helpers if helper["path"] not in told]:
            outcome["helpers"] = new
            told.update(helper["path"] for helper in new)
        yield outcome


def _logged(error: BaseException, settings: TrialSettings) -> str:
    """Write any traceback to the log, and return one line about it."""
    summary, _, details = describe(error, settings).partition("\n")
    print(details, end="", file=sys.stderr, flush=True)
    return summary
