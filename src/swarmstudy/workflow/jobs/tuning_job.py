"""One job: tune one algorithm.

The runs are made in a second process, so that a setting which crashes the user's code is only a
failed setting. There is no time limit for a setting that hangs.
"""

import os
import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.processes import CallError, ProcessEndedError, Worker
from swarmstudy.trial.errors import ChildError
from swarmstudy.trial.own import loading
from swarmstudy.trial.settings import TrialSettings, Values
from swarmstudy.tuning.history import RunOutcome
from swarmstudy.tuning.model import tuning_key
from swarmstudy.tuning.search import run_once, tune
from swarmstudy.workflow.jobs.job import Job, describe
from swarmstudy.workflow.plan.tunings import PlannedTuning

_KILLED = "a run was killed, perhaps for want of memory."

_make_run: Callable[[int, Values, int], RunOutcome]  # in the second process, once it has the code


@dataclass(frozen=True)
class TuningJob(Job):
    planned: PlannedTuning

    @property
    def all_settings(self) -> list[TrialSettings]:
        return [problem.settings for problem in self.planned.tuning.problems]

    def has_planned_code(self) -> bool:
        return tuning_key(self.planned.tuning) == self.planned.key

    def work(self) -> None:
        planned, workers = self.planned, ExitStack()

        @cache
        def worker() -> Worker:
            started = workers.enter_context(Worker())
            try:
                started.call(_load_code, self)
            except ProcessEndedError:
                raise SwarmstudyError("its code crashed as it was imported.") from None
            return started

        def run(problem: int, values: Values, seed: int) -> RunOutcome:
            try:
                return worker().call(_call_make_run, problem, values, seed)
            except ProcessEndedError as error:
                if error.was_killed:
                    raise CallError(_KILLED) from None
                worker.cache_clear()
                return {"failure": f"a crash ({error.cause})"}

        try:
            with workers:
                worker()  # before the sampler is imported, which it need not inherit
                history = tune(planned.tuning, Path(planned.path), run)
            if history.chosen() is None:
                Path(planned.path).unlink()  # the cause may lie outside the code, and be mended
                tried, first = len(history.settings), history.settings[0].failure
                raise SwarmstudyError(f"all {tried} settings failed, the entry's own with {first}")
        except (SwarmstudyError, OSError) as error:
            raise SwarmstudyError(f"Cannot tune {planned.algorithm}: {error}") from None


def _load_code(job: TuningJob) -> None:
    global _make_run
    try:
        check_still_wanted = job.load_code()
    except BaseException as error:
        raise SwarmstudyError(_logged(error, job.all_settings[0])) from None
    after_imports = Path.cwd()
    told: set[str] = set()  # the helpers that earlier outcomes have named

    def make_run(problem: int, values: Values, seed: int) -> RunOutcome:
        tunable = job.planned.tuning.problems[problem]
        os.chdir(after_imports)
        try:
            outcome = run_once(tunable.with_values(values), seed)
        except MemoryError:
            raise  # another attempt may get more
        except BaseException as error:  # also `sys.exit()` in the user's code
            if isinstance(error, ChildError) and ProcessEndedError(-(error.signal or 0)).was_killed:
                raise SwarmstudyError(_KILLED) from None
            print(f"With {values or 'the entry’s own values'}:", file=sys.stderr)
            outcome = {"failure": _logged(error, tunable.settings)}
        check_still_wanted()
        helpers = loading.unlisted_helpers(tunable.settings.plugins)
        if new := [helper for helper in helpers if helper["path"] not in told]:
            outcome["helpers"] = new
            told.update(helper["path"] for helper in new)
        return outcome

    _make_run = make_run


def _call_make_run(problem: int, values: Values, seed: int) -> RunOutcome:
    return _make_run(problem, values, seed)


def _logged(error: BaseException, settings: TrialSettings) -> str:
    """Write any traceback to the log, and return one line about it."""
    summary, _, details = describe(error, settings).partition("\n")
    print(details, end="", file=sys.stderr, flush=True)
    return summary
