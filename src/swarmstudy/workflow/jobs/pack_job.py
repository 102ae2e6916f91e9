"""One job: run a pack's trials in turn and store each as soon as it ends."""

import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from swarmstudy.storage.files import content_digest, write_atomically
from swarmstudy.trial.keys.trial_keys import trial_key
from swarmstudy.trial.own.fit_budget import parameter_to_fit
from swarmstudy.trial.result import Result
from swarmstudy.trial.runner.run_trial import ready_to_run, run_trial
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.trial.store import read_if_whole, write_trial
from swarmstudy.workflow.jobs.job import Job, JobError
from swarmstudy.workflow.jobs.tracebacks import describe
from swarmstudy.workflow.plan.packs import Pack, Trial


@dataclass(frozen=True)
class PackJob(Job):
    pack: Pack
    # A trial that is forced to run again keeps its old file until the new one is written. These are
    # the old files' digests, by path, which tell the two apart.
    to_replace: dict[str, str]

    @property
    def all_settings(self) -> list[TrialSettings]:
        return [self.pack.settings]

    def has_planned_code(self) -> bool:
        first = self.pack.trials[0]
        return trial_key(self.pack.settings, first.seed) == first.key

    def work(self, file: Path) -> int:
        pack, home = self.pack, Path.cwd()
        stage = f"seed {pack.trials[0].seed}"
        try:
            failure_file(file).unlink(missing_ok=True)
            write_atomically(start_mark(file), b"")
            check_still_wanted = self.prepare(file)
            settings = pack.tuned_by.settings(home) if pack.tuned_by else pack.settings
            if settings is None:
                raise JobError("its tuning is not finished, or its code was edited since.")
            after_imports = Path.cwd()
            if name := parameter_to_fit(settings):  # so that no seed is blamed if this fails
                stage = f"while fitting {name} to the budget"
                ready_to_run(settings)
            for trial in pack.trials:
                stage = f"seed {trial.seed}"
                if not self.has_done(trial, home):
                    os.chdir(after_imports)
                    result = run_trial(settings, trial.seed)
                    check_still_wanted()
                    _store(result, trial, home)
        except BaseException as error:  # also `sys.exit()` in the user's code
            report = f"{stage}: {describe(error, pack.settings)}"
            with suppress(OSError):  # the disk may be full
                write_atomically(failure_file(file), report.encode(errors="replace"))
            print(f"{pack.algorithm} on {pack.problem}, {report}", file=sys.stderr)
            return 1
        return 0

    def has_done(self, trial: Trial, home: Path) -> bool:
        """Whether this attempt or an earlier one ran the trial. Paths are relative to `home`."""
        for place in trial.places:
            path = home / place.path
            if not read_if_whole(path) or content_digest(path) == self.to_replace.get(place.path):
                return False
        return True


def failure_file(job_file: Path) -> Path:
    """Where a failed job says why: a line of summary, then any traceback."""
    return job_file.with_suffix(".failed")


def start_marks(run_folder: Path) -> Path:
    return run_folder / "started"


def start_mark(job_file: Path) -> Path:
    """A file that a job makes as it begins its first trial."""
    return start_marks(job_file.parent) / job_file.name


def _store(result: Result, trial: Trial, home: Path) -> None:
    for path, algorithm, problem in trial.places:
        try:
            write_trial(home / path, result, algorithm, problem)
        except OSError as error:
            raise JobError(f"cannot write {path}: {error.strerror}.") from None
