"""Make the probes' runs on all cores, in processes that may crash, hang or print as they like."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from swarmstudy.probes.watching import Failed, Run, Watched, watch
from swarmstudy.system.processes import CallError, OutOfTimeError, Worker, heartbeat, output_to
from swarmstudy.trial.jit import numba_cache
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own import loading
from swarmstudy.trial.result import Helper
from swarmstudy.trial.runner.run_trial import ready_to_run
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.workflow.jobs.tracebacks import describe

SILENT_SECONDS = 60  # without asking for a point, after which a run counts as hung
SECONDS_TO_PREPARE = 600  # for importing, compiling, the rehearsal and `fit_budget`


class Made(NamedTuple):
    runs: dict[Run, Watched | Failed]
    helpers: list[Helper]  # files of the user's that were imported in ways that no key shows


def make_runs(settings: TrialSettings, runs: Sequence[Run], cores: int) -> Made:
    """Make the runs under a worker that runs no user's code, and so can always end them."""
    with TemporaryDirectory() as folder, Worker() as supervisor:
        return supervisor.call(_supervise, settings, runs, cores, Path(folder), SILENT_SECONDS)


def _supervise(
    settings: TrialSettings, runs: Sequence[Run], cores: int, folder: Path, seconds: float
) -> Made:
    """Give each process many runs in turn, as a job has. If one ends it, another takes the rest."""
    kind_of(settings.algorithm.type).preload()  # once, for all the processes that are forked
    made = Made({}, [])

    def make_batch(worker: Worker, batch: list[Run]) -> None:
        with worker:
            for run in batch:
                try:
                    made.runs[run] = worker.call(_make_run, settings, run, seconds=seconds)
                except CallError as error:
                    made.runs[run] = _failure(error, seconds)
                    return
            made.helpers.extend(worker.call(loading.unlisted_helpers, settings.plugins))

    with output_to(os.devnull), numba_cache.confine_numbas_own(folder):
        try:
            ready = loading.call_users_code(_prepare, settings, seconds=SECONDS_TO_PREPARE)
        except CallError as error:
            ready = _failure(error, SECONDS_TO_PREPARE)
        if isinstance(ready, Failed):
            return Made(dict.fromkeys(runs, ready), [])
        settings = ready
        while due := [run for run in runs if run not in made.runs]:
            batches = _batches(due, cores)
            workers = [Worker() for _ in batches]
            for worker in workers:
                worker.call(loading.watch_imports)
            with ThreadPoolExecutor(len(batches)) as threads:
                list(threads.map(make_batch, workers, batches))
            for run, answer in list(made.runs.items()):
                if run in due and isinstance(answer, Failed) and answer.is_hung:
                    for other in _like(run, due, made.runs):
                        made.runs.setdefault(other, answer)
    return made


def _like(hung: Run, due: list[Run], found: dict[Run, Watched | Failed]) -> list[Run]:
    """The runs that are not worth another wait: all, if none has ended well yet."""
    has_run = any(isinstance(each, Watched) for each in found.values())
    kind = replace(hung.landscape, optimum=())
    return [run for run in due if not has_run or replace(run.landscape, optimum=()) == kind]


def _batches(runs: list[Run], cores: int) -> list[list[Run]]:
    """A repeat comes last in the second process, so that state from earlier runs can show."""
    firsts, count = [run for run in runs if not run.is_repeat], max(cores, 2)
    batches = [firsts[start::count] for start in range(count)]
    batches[1] += [run for run in runs if run.is_repeat]
    return [batch for batch in batches if batch]


def _prepare(settings: TrialSettings) -> TrialSettings | Failed:
    try:
        return ready_to_run(settings)
    except BaseException as error:
        return Failed(describe(error, settings))


def _make_run(settings: TrialSettings, run: Run) -> Watched | Failed:
    try:
        return watch(settings, run, on_call=heartbeat)
    except BaseException as error:  # also `sys.exit()` in the user's code
        return Failed(describe(error, settings))


def _failure(error: CallError, seconds: float) -> Failed:
    if isinstance(error, OutOfTimeError):
        return Failed(f"it did not answer for {seconds} s", is_hung=True)
    return Failed(str(error))
