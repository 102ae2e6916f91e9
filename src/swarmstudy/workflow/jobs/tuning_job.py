"""Run the job of a tuning: a search for the best parameter values of one algorithm.

The runs take place in a worker process, which is restarted after a failure. If a run raises an
error, crashes or times out, its parameter values count as failed and the search goes on. The job
stops, however, if the machine caused the failure, for example by running out of memory.
"""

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
    """The job that runs one tuning."""

    planned: PlannedTuning

    @property
    def all_settings(self) -> list[TrialSettings]:
        return [problem.settings for problem in self.planned.tuning.problems]

    def has_planned_code(self) -> bool:
        return tuning_key(self.planned.tuning) == self.planned.key

    def run(self, log: Path) -> None:
        """Tune in a process of its own, so that later jobs do not inherit its import of Optuna."""
        call_in_process(supervise, self._tune, log)

    def _tune(self, log: Path) -> None:
        """Run the tuning, resuming from its history file, and raise `SwarmstudyError` if it fails.

        If all the values tried have failed, the history file is deleted too.
        """
        planned = self.planned
        try:
            with TrialProcess(self._load, self.all_settings[0], log) as process:
                runner = _TuningRunner(self, process)
                process.start()  # now, or the worker would inherit `tune`'s import of Optuna
                history = tune(planned.tuning, Path(planned.path), runner.run)
            if history.chosen_index() is None:
                Path(planned.path).unlink()  # allows a retry, in case the cause was external
                tried, first = len(history.settings), history.settings[0].failure
                raise SwarmstudyError(
                    f"all {tried} settings failed. The untuned one failed with {first}"
                )
        except TrialFailedError as error:
            print(error, file=sys.stderr, flush=True)
            summary = error.failure.summary
            raise SwarmstudyError(f"Cannot tune {planned.algorithm}: {summary}") from None
        except (SwarmstudyError, OSError) as error:
            raise SwarmstudyError(f"Cannot tune {planned.algorithm}: {error}") from None

    def _load(self) -> Tuning:
        """Import the trials' code in the worker, and return the tuning for later calls there."""
        self.load_code()
        return self.planned.tuning


class _TuningRunner:
    """An adapter through which the parameter search makes its runs in a `TrialProcess`."""

    def __init__(self, job: TuningJob, process: TrialProcess[Tuning]) -> None:
        self._job, self._process = job, process
        # A function that raises an error if a data file has changed or the workflow has ended.
        self._check_still_wanted = job.check_data()
        self._listed_helpers: set[str] = set()  # the paths that `run` has already returned

    def run(self, problem: int, values: Values, seed: int) -> RunOutcome:
        """Run one seed with these values on the tuning's problem at index `problem`.

        Return the outcome, which may be a failure. Its "helpers" are the files from `_find_helpers`
        that no earlier outcome listed. Raise an error if the code cannot be loaded, the machine
        caused a failure, or `_check_still_wanted` fails.
        """
        settings, files = self._job.all_settings[problem], list[Path]()
        self._process.start()  # outside `try`, since a failure to load is not the values' fault
        try:
            outcome = self._process.call(settings, _run_once, problem, values, seed)
        except TrialFailedError as error:
            failure = error.failure
            if failure.is_machines_fault:  # such as lack of memory, so a retry may succeed
                raise SwarmstudyError(f"a run could not finish: {failure.summary}") from None
            print(f"With {values or 'the entry’s own values'}: {failure}\n", file=sys.stderr)
            outcome, files = {"failure": failure.summary}, list(failure.files)
            if failure.cause == "timeout":
                outcome["timeout"] = settings.timeout
        self._check_still_wanted()
        helpers = self._process.call(settings, _find_helpers, problem, files)
        if new_helpers := [
            helper for helper in helpers if helper["path"] not in self._listed_helpers
        ]:
            outcome["helpers"] = new_helpers
            self._listed_helpers.update(helper["path"] for helper in new_helpers)
        return outcome


def _run_once(tuning: Tuning, problem: int, values: Values, seed: int) -> RunOutcome:
    """Make the run that `_TuningRunner.run` asks for, in the worker process."""
    return run_once(tuning.problems[problem].with_values(values), seed)


def _find_helpers(tuning: Tuning, problem: int, files: list[Path]) -> list[Helper]:
    """Return the user's files that were imported, but that the tuning's hash does not cover.

    Besides this worker's imports, consider `files`: those of an earlier worker that has failed.
    """
    return loading.unlisted_helpers(tuning.problems[problem].settings.plugins, files)
