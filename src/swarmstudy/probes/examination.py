"""Make all probes of one algorithm, and keep the findings while its code stays the same."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from swarmstudy.fingerprints.our_code import fingerprint
from swarmstudy.probes import traits
from swarmstudy.probes.probe import BUDGET, Failed, Finding, Probe, Run, Watched, watch
from swarmstudy.probes.traits import PROBES
from swarmstudy.storage import records
from swarmstudy.storage.cache import read_cached, write_cached
from swarmstudy.storage.files import digest
from swarmstudy.system.output import output_to
from swarmstudy.system.processes import CallError, OutOfTimeError, Worker, heartbeat
from swarmstudy.trial.jit import numba_cache
from swarmstudy.trial.keys.trial_keys import settings_key
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own import loading
from swarmstudy.trial.own.loading import helpers_unchanged
from swarmstudy.trial.result import Helper
from swarmstudy.trial.runner.run_trial import ready_to_run
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.workflow.jobs.failure import of_exception

SILENT_SECONDS = 60  # without asking for a point, after which a run counts as hung
SECONDS_TO_PREPARE = 600  # for importing, compiling, the rehearsal and `fit_budget`
_FEWEST_POINTS = BUDGET // 10

FindingsByProbe = dict[str, Finding]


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
    kind = kind_of(settings.algorithm.type)
    kind.preload()  # once, for all the processes that are forked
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
        workers = [_new_worker()]
        try:
            ready = workers[0].call(_prepare, settings, seconds=SECONDS_TO_PREPARE)
        except CallError as error:
            ready = _failure(error, SECONDS_TO_PREPARE)
        if isinstance(ready, Failed):
            return Made(dict.fromkeys(runs, ready), [])
        settings = ready
        while due := [run for run in runs if run not in made.runs]:
            batches = [due] if kind.starts_slowly else _batches(due, cores)
            workers += [_new_worker() for _ in batches[len(workers) :]]
            with ThreadPoolExecutor(len(batches)) as threads:
                list(threads.map(make_batch, workers, batches))
            workers = []
            for run, answer in list(made.runs.items()):
                if run in due and isinstance(answer, Failed) and answer.is_hung:
                    for other in _like(run, due, made.runs):
                        made.runs.setdefault(other, answer)
    return made


def _new_worker() -> Worker:
    worker = Worker()
    worker.call(loading.watch_imports)
    return worker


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
        return Failed(str(of_exception(error, settings)))


def _make_run(settings: TrialSettings, run: Run) -> Watched | Failed:
    try:
        return watch(settings, run, on_call=heartbeat)
    except BaseException as error:  # also `sys.exit()` in the user's code
        return Failed(str(of_exception(error, settings)))


def _failure(error: CallError, seconds: float) -> Failed:
    if isinstance(error, OutOfTimeError):
        return Failed(f"it did not answer for {seconds} s", is_hung=True)
    return Failed(str(error))


def file_for(settings: TrialSettings, folder: Path) -> Path:
    probes = [f"{traits.__name__}.{name}" for name in PROBES]  # no import statement shows them
    ours = fingerprint([__name__, *probes], skip=lambda name: not name.startswith(__package__))
    return folder / f"{digest(settings_key(settings), ours, *PROBES)}.json"


def kept_findings(settings: TrialSettings, folder: Path) -> FindingsByProbe | None:
    if content := read_cached(file_for(settings, folder)):
        findings, helpers = records.loads(content)
        if helpers_unchanged(helpers, settings.plugins):
            return dict(findings)
    return None


def examine(settings: TrialSettings, folder: Path, cores: int) -> FindingsByProbe:
    file = file_for(settings, folder)
    runs = dict.fromkeys(run for probe in PROBES.values() for run in probe.runs)
    made = make_runs(settings, list(runs), cores)
    findings = judged(made)
    # A failure may be mended without an edit, as by installing a package.
    if not any(isinstance(run, Failed) for run in made.runs.values()):
        write_cached(file, records.dumps([findings, made.helpers]))
    return findings


def judged(made: Made) -> FindingsByProbe:
    findings: FindingsByProbe = {}
    for name, probe in PROBES.items():
        findings[name] = _finding(probe, made, findings)
    return findings


def _finding(probe: Probe, made: Made, so_far: FindingsByProbe) -> Finding:
    answers = [made.runs[run] for run in probe.runs]
    if failure := next((each for each in answers if isinstance(each, Failed)), None):
        line, _, traceback = failure.reason.partition("\n")
        return Finding(None, f"The algorithm failed: {line}", traceback=traceback.rstrip())
    if probe.needs_repeatable and so_far["unrepeatable"].found is not False:
        return Finding(None, "It compares two runs with one seed, so they must be repeatable.")
    seen = {run: each for run in probe.runs if isinstance(each := made.runs[run], Watched)}
    finding = probe.judge(seen)
    if not finding.found and (doubt := _why_too_short(list(seen.values()))):
        return Finding(None, doubt)
    return finding


def _why_too_short(runs: list[Watched]) -> str | None:
    """To find nothing means nothing, if the search had hardly begun."""
    if (most := max(len(run.points) for run in runs)) < _FEWEST_POINTS:
        return f"It ended after at most {most} of its {BUDGET:,} evaluations, too few to judge."
    if all(run.calls == 1 for run in runs):
        return f"It asked for {most:,} points at once, and no more. Try a smaller population."
    return None
