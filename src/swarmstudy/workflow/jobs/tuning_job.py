"""One job: tune one algorithm. A run that raises, crashes or times out is a failed setting."""

import sys
from dataclasses import dataclass
from pathlib import Path

from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.processes import call_in_process, supervise
from swarmstudy.trial.own import loading
from swarmstudy.trial.result import Helper
from swarmstudy.trial.settings import TrialSettings, Values
from swarmstudy.tuning.history import RunOutcome
from swarmstudy.tuning.model import Tuning, tuning_key
from swarmstudy.tuning.search import run_once, tune
from swarmstudy.workflow.jobs.job import Job
from swarmstudy.workflow.jobs.trial_process import TrialFailedError, TrialProcess
from swarmstudy.workflow.plan.tunings import PlannedTuning


@dataclass(frozen=True)
class TuningJob(Job):
    planned: PlannedTuning

    @property
    def all_settings(self) -> list[TrialSettings]:
        return [problem.settings for problem in self.planned.tuning.problems]

    def has_planned_code(self) -> bool:
        return tuning_key(self.planned.tuning) == self.planned.key

    def run(self, log: Path) -> None:
        """Tune in a process of its own, so that later jobs do not inherit the sampler's imports."""
        call_in_process(supervise, self._tune, log)

    def _tune(self, log: Path) -> None:
        planned = self.planned
        try:
            with TrialProcess(self._load, self.all_settings[0], log) as process:
                runner = _Runner(self, process)
                process.start()  # before the sampler is imported, which it need not inherit
                history = tune(planned.tuning, Path(planned.path), runner.run)
            if history.chosen() is None:
                Path(planned.path).unlink()  # the cause may lie outside the code, and be mended
                tried, first = len(history.settings), history.settings[0].failure
                raise SwarmstudyError(f"all {tried} settings failed, the entry's own with {first}")
        except TrialFailedError as error:
            print(error, file=sys.stderr, flush=True)
            summary = error.failure.summary
            raise SwarmstudyError(f"Cannot tune {planned.algorithm}: {summary}") from None
        except (SwarmstudyError, OSError) as error:
            raise SwarmstudyError(f"Cannot tune {planned.algorithm}: {error}") from None

    def _load(self) -> Tuning:
        self.load_code()
        return self.planned.tuning


class _Runner:
    """Makes a tuning's runs in the process of the trials."""

    def __init__(self, job: TuningJob, process: TrialProcess[Tuning]) -> None:
        self._job, self._process = job, process
        self._check_still_wanted = job.check_data()
        self._told: set[str] = set()  # the helpers that earlier outcomes have named

    def run(self, problem: int, values: Values, seed: int) -> RunOutcome:
        settings, files = self._job.all_settings[problem], list[Path]()
        self._process.start()  # here, since code that cannot be loaded is no failed setting
        try:
            outcome = self._process.call(settings, _run_once, problem, values, seed)
        except TrialFailedError as error:
            failure = error.failure
            if failure.is_machines_fault:  # another attempt may get more memory
                raise SwarmstudyError(f"a run could not finish: {failure.summary}") from None
            print(f"With {values or 'the entry’s own values'}: {failure}\n", file=sys.stderr)
            outcome, files = {"failure": failure.summary}, list(failure.files)
            if failure.cause == "timeout":
                outcome["timeout"] = settings.timeout
        self._check_still_wanted()
        helpers = self._process.call(settings, _helpers, problem, files)
        if new := [helper for helper in helpers if helper["path"] not in self._told]:
            outcome["helpers"] = new
            self._told.update(helper["path"] for helper in new)
        return outcome


def _run_once(tuning: Tuning, problem: int, values: Values, seed: int) -> RunOutcome:
    return run_once(tuning.problems[problem].with_values(values), seed)


def _helpers(tuning: Tuning, problem: int, files: list[Path]) -> list[Helper]:
    return loading.unlisted_helpers(tuning.problems[problem].settings.plugins, files)
