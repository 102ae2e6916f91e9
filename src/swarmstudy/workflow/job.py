"""One job: run a pack's trials in turn and store each as soon as it ends.

Every job imports this module, so it keeps clear of Snakemake, pydantic and pandas.
"""

import faulthandler
import pickle
import signal
import sys
import traceback
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import swarmstudy
from swarmstudy.native.files import write_atomically
from swarmstudy.trial.run import run_trial
from swarmstudy.trial.store import DamagedTrialError, read_trial, write_trial
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.plan import Pack, Trial, is_current


@dataclass(frozen=True)
class Job:
    pack: Pack
    folder: OutputFolder

    def save(self, file: Path) -> None:
        write_atomically(file, pickle.dumps(self))


class JobError(Exception):
    """A failure that a traceback would not explain."""


def failure_file(job_file: Path) -> Path:
    """Where a failed job says why: a line of summary, then any traceback."""
    return job_file.with_suffix(".failed")


def run_job(file: Path) -> int:
    """Return the exit status."""
    # Neither compiled code nor an `except` in the user's can hold up the default action.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    faulthandler.enable()
    job: Job = pickle.loads(file.read_bytes())
    failure_file(file).unlink(missing_ok=True)
    for trial in job.pack.trials:
        try:
            _produce(job, trial, file)
        except BaseException as error:  # also `sys.exit()` in the user's code
            report = f"seed {trial.seed}: {_describe(error)}"
            with suppress(OSError):  # the disk may be full
                write_atomically(failure_file(file), report.encode(errors="replace"))
            print(f"{job.pack.algorithm} on {job.pack.problem}, {report}", file=sys.stderr)
            return 1
    return 0


def _produce(job: Job, trial: Trial, file: Path) -> None:
    pack = job.pack
    if is_current(trial, pack.algorithm, pack.problem):  # from an earlier attempt
        return
    if _restore(job, trial):
        return
    result = run_trial(pack.settings, trial.seed)
    if result["key"] != trial.key:
        raise JobError("its code was edited after this run began. Run the study again.")
    if not file.exists():
        raise JobError("the run that started this job has ended.")
    try:
        write_trial(Path(trial.path), result, pack.algorithm, pack.problem)
    except OSError as error:
        raise JobError(f"cannot write {trial.path}: {error.strerror}.") from None


def _restore(job: Job, trial: Trial) -> bool:
    replaced = job.folder.replaced_trial(trial.key)
    try:
        result = read_trial(replaced)
    except (FileNotFoundError, DamagedTrialError):
        return False
    write_trial(Path(trial.path), result, job.pack.algorithm, job.pack.problem)
    replaced.unlink(missing_ok=True)
    return True


def _describe(error: BaseException) -> str:
    if isinstance(error, JobError):
        return str(error)
    details = traceback.TracebackException.from_exception(error)
    ours = (f"{Path(swarmstudy.__file__).parent}/", "<frozen importlib")
    # If no frame is the user's, the fault may be ours, and then our frames are what is needed.
    if theirs := [frame for frame in details.stack if not frame.filename.startswith(ours)]:
        details.stack = traceback.StackSummary.from_list(theirs)
    summary = f"{type(error).__name__}: {error}".splitlines()[0].removesuffix(": ")
    return f"{summary}\n{''.join(details.format())}"
