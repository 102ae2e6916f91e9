"""Make the probes' runs on all cores, in processes that may crash, hang or print as they like."""

import multiprocessing
import os
import signal
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, NamedTuple

from swarmstudy.probes.watching import Failed, Run, Watched, watch
from swarmstudy.storage import records
from swarmstudy.trial.jit import numba_cache
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own import loading
from swarmstudy.trial.own.other_process import end_with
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
    kind_of(settings.algorithm.type).preload()  # once, for all the processes that are forked
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        numba_cache.confine_numbas_own(folder)
        [status] = _in_processes([partial(_prepare, settings, folder / "ready")])
        ready = _answer(folder / "ready") or _ended(status, SECONDS_TO_PREPARE)
        if isinstance(ready, Failed):
            return Made(dict.fromkeys(runs, ready), [])
        files = {run: folder / str(index) for index, run in enumerate(runs)}
        found = _make(ready, files, cores)
        helpers = [each for file in folder.glob("*.helpers") for each in records.load(file)]
    return Made(found, helpers)


def _make(
    settings: TrialSettings, files: dict[Run, Path], cores: int
) -> dict[Run, Watched | Failed]:
    """A process makes many runs in turn, as a job does. If one ends it, another takes the rest."""
    found: dict[Run, Watched | Failed] = {}
    while due := [run for run in files if run not in found]:
        batches = _batches(due, cores)
        statuses = _in_processes(partial(_work, settings, each, files) for each in batches)
        found |= {run: answer for run in due if (answer := _answer(files[run]))}
        unfinished = [[run for run in batch if run not in found] for batch in batches]
        for rest, status in zip(unfinished, statuses, strict=True):
            if rest:
                failure = found[rest[0]] = _ended(status, SILENT_SECONDS)
                if failure.is_hung:
                    found = dict.fromkeys(_like(rest[0], due, found), failure) | found
    return found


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


def _in_processes(tasks: Iterable[Callable[[], None]]) -> list[int]:
    """All at once. Returns their exit statuses."""
    forking = multiprocessing.get_context("fork")
    processes: list[BaseProcess] = [
        forking.Process(target=_apart, args=(task, os.getpid())) for task in tasks
    ]
    try:
        for process in processes:
            process.start()
        for process in processes:
            process.join()
    finally:
        for process in (each for each in processes if each.is_alive()):
            process.kill()
    return [process.exitcode or 0 for process in processes]


def _apart(task: Callable[[], None], parent: int) -> None:
    end_with(parent)
    for number in signal.SIGINT, signal.SIGALRM:  # they kill it outright, which no code can catch
        signal.signal(number, signal.SIG_DFL)
    nothing = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nothing, stream)
    sys.stdout = sys.stderr = os.fdopen(nothing, "w", errors="replace")
    del sys.argv[1:]
    loading.watch_imports()
    task()
    os._exit(0)  # without waiting for threads that the algorithm has left behind


def _prepare(settings: TrialSettings, file: Path) -> None:
    signal.alarm(SECONDS_TO_PREPARE)
    try:
        records.save(ready_to_run(settings), file)
    except BaseException as error:
        records.save(Failed(describe(error, settings)), file)


def _work(settings: TrialSettings, runs: list[Run], files: dict[Run, Path]) -> None:
    for run in runs:
        signal.alarm(SILENT_SECONDS)
        try:
            answer: Watched | Failed = watch(settings, run, partial(signal.alarm, SILENT_SECONDS))
        except BaseException as error:  # also `sys.exit()` in the user's code
            answer = Failed(describe(error, settings))
        records.save(answer, files[run])
    helpers = loading.unlisted_helpers(settings.plugins)
    records.save(helpers, files[runs[0]].with_suffix(".helpers"))


def _answer(file: Path) -> Any:
    return records.load(file) if file.exists() else None


def _ended(status: int, seconds: int) -> Failed:
    if status == -signal.SIGALRM:
        return Failed(f"it did not answer for {seconds} s", is_hung=True)
    cause = signal.Signals(-status).name if status < 0 else f"status {status}"
    return Failed(f"its process ended with {cause}")
