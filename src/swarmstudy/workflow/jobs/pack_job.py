"""One job: run a pack's trials in turn and store each as soon as it ends."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from swarmstudy.storage.files import content_digest, write_atomically
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.keys.trial_keys import trial_key
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own.fit_budget import parameter_to_fit
from swarmstudy.trial.result import Result
from swarmstudy.trial.runner.run_trial import ready_to_run, run_trial
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.trial.store import read_if_whole, write_trial
from swarmstudy.workflow.jobs.job import Job, describe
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

    @property
    def needs_own_process(self) -> bool:
        """Starting one takes as long as 20 short trials, and our own compiled code needs none."""
        settings = self.pack.settings
        function = settings.problem.built_in
        is_ours = not (settings.plugins or kind_of(settings.algorithm.type).calls_problem)
        return not (is_ours and function and function.kernel)

    def has_planned_code(self) -> bool:
        first = self.pack.trials[0]
        return trial_key(self.pack.settings, first.seed) == first.key

    def work(self) -> None:
        pack, home, failure = self.pack, Path.cwd(), self.folder.failure_file(self.name)
        stage = f"seed {pack.trials[0].seed}"
        try:
            failure.unlink(missing_ok=True)
            write_atomically(self.folder.start_marks / self.name, b"")
            check_still_wanted = self.load_code()
            settings = pack.tuned_by.settings(home) if pack.tuned_by else pack.settings
            if settings is None:
                raise SwarmstudyError("its tuning is not finished, or its code was edited since.")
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
            report = f"{stage}: {describe(error, pack.settings)}".rstrip()
            with suppress(OSError):  # the disk may be full
                write_atomically(failure, report.encode(errors="replace"))
            raise SwarmstudyError(f"{pack.algorithm} on {pack.problem}, {report}") from None

    def has_done(self, trial: Trial, home: Path) -> bool:
        """Tell whether any attempt at this job ran the trial. Paths are relative to `home`."""
        for place in trial.places:
            path = home / place.path
            if not read_if_whole(path) or content_digest(path) == self.to_replace.get(place.path):
                return False
        return True


def _store(result: Result, trial: Trial, home: Path) -> None:
    for path, algorithm, problem in trial.places:
        try:
            write_trial(home / path, result, algorithm, problem)
        except OSError as error:
            raise SwarmstudyError(f"cannot write {path}: {error.strerror}.") from None
