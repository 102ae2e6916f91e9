"""Run all probes on one algorithm, and cache the findings until its code or settings change.

A probe tests for one trait, such as not being repeatable. It lists some runs on small test
functions (landscapes), and judges from the points that the runs tried. The runs are made in worker
processes, since the user's code may crash or hang.
"""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from swarmstudy.fingerprints.our_code import fingerprint
from swarmstudy.probes import traits
from swarmstudy.probes.probe import (
    BUDGET,
    Finding,
    Probe,
    ProbeRun,
    ProbeRunFailure,
    RunRecord,
    record_run,
)
from swarmstudy.probes.traits import PROBES
from swarmstudy.storage import records
from swarmstudy.storage.cache import read_cached, write_cached
from swarmstudy.storage.files import checksum_of_strings
from swarmstudy.system.output import redirect_output
from swarmstudy.system.processes import CallError, OutOfTimeError, Worker, heartbeat
from swarmstudy.trial.jit import numba_cache
from swarmstudy.trial.keys.trial_keys import settings_key
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own import loading
from swarmstudy.trial.own.loading import helpers_unchanged
from swarmstudy.trial.result import Helper
from swarmstudy.trial.runner.run_trial import resolve_settings
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.workflow.jobs.failure import from_exception

SILENT_SECONDS = 60  # a run counts as hung if it evaluates no point for this long
SECONDS_TO_PREPARE = 600  # for importing and compiling the algorithm, and short test runs of it
_MIN_EVALUATIONS = BUDGET // 10  # with fewer evaluations, finding nothing is inconclusive

FindingsByProbe = dict[str, Finding]


class ProbeRunResults(NamedTuple):
    """The record or the failure of each run, and the helper files that the runs imported."""

    runs: dict[ProbeRun, RunRecord | ProbeRunFailure]
    # The user's files that were imported, but are not hashed into the name of the `cache_file`.
    helpers: list[Helper]


def make_runs(settings: TrialSettings, runs: Sequence[ProbeRun], cores: int) -> ProbeRunResults:
    """Make these runs of the algorithm in parallel, and return their results.

    The supervising process runs none of the user's code, so it can always end a run that hangs.
    """
    with TemporaryDirectory() as folder, Worker() as supervisor:
        return supervisor.call(_supervise, settings, runs, cores, Path(folder), SILENT_SECONDS)


def _supervise(
    settings: TrialSettings, runs: Sequence[ProbeRun], cores: int, folder: Path, timeout: float
) -> ProbeRunResults:
    """Prepare the algorithm, share the runs among worker processes, and return their results.

    Each worker makes many runs in turn, as it would in a study. If a run crashes its worker or
    evaluates no point for `timeout` seconds, new workers take over the remaining runs. Those that
    would probably hang too get the same failure without being made. If the preparation fails, all
    runs get that failure. `folder` is a temporary folder for Numba's cache.
    """
    kind = kind_of(settings.algorithm.type)
    kind.preload()  # import once here, so that forked workers need not
    results = ProbeRunResults({}, [])

    def make_batch(worker: Worker, batch: list[ProbeRun]) -> None:
        """Record the runs in `results`, up to the first crash or hang, and close the worker."""
        with worker:
            for run in batch:
                try:
                    results.runs[run] = worker.call(_make_run, settings, run, seconds=timeout)
                except CallError as error:
                    results.runs[run] = _failure(error, timeout)
                    return
            results.helpers.extend(worker.call(loading.unlisted_helpers, settings.plugins))

    with redirect_output(os.devnull), numba_cache.numba_cache_for_run(folder):
        workers = [_new_worker()]
        try:
            prepared = workers[0].call(_prepare, settings, seconds=SECONDS_TO_PREPARE)
        except CallError as error:
            prepared = _failure(error, SECONDS_TO_PREPARE)
        if isinstance(prepared, ProbeRunFailure):
            return ProbeRunResults(dict.fromkeys(runs, prepared), [])
        settings = prepared
        while pending := [run for run in runs if run not in results.runs]:
            batches = [pending] if kind.starts_slowly else _batches(pending, cores)
            workers += [_new_worker() for _ in batches[len(workers) :]]
            with ThreadPoolExecutor(len(batches)) as threads:
                list(threads.map(make_batch, workers, batches))
            workers = []  # `make_batch` has closed them
            for run, result in list(results.runs.items()):
                if run in pending and isinstance(result, ProbeRunFailure) and result.is_hung:
                    for other in _runs_likely_to_hang(run, pending, results.runs):
                        results.runs.setdefault(other, result)
    return results


def _new_worker() -> Worker:
    """Start a worker process that records which files the user's code imports."""
    worker = Worker()
    worker.call(loading.watch_imports)
    return worker


def _runs_likely_to_hang(
    hung: ProbeRun, pending: list[ProbeRun], results: dict[ProbeRun, RunRecord | ProbeRunFailure]
) -> list[ProbeRun]:
    """Return the pending runs that would probably hang like `hung`, and so can be skipped.

    These are the runs on the same test function, wherever its optimum is. If no run has succeeded
    yet, every pending run is returned.
    """
    any_succeeded = any(isinstance(result, RunRecord) for result in results.values())
    function = replace(hung.landscape, optimum=())
    return [
        run
        for run in pending
        if not any_succeeded or replace(run.landscape, optimum=()) == function
    ]


def _batches(runs: list[ProbeRun], cores: int) -> list[list[ProbeRun]]:
    """Split the runs into a batch for each of up to `max(cores, 2)` worker processes.

    A run that repeats another, to see if the result is the same, goes at the end of the second
    batch. Any state that earlier runs leave in the process then shows up as a difference.
    """
    originals, count = [run for run in runs if not run.is_repeat], max(cores, 2)
    batches = [originals[start::count] for start in range(count)]
    batches[1] += [run for run in runs if run.is_repeat]
    return [batch for batch in batches if batch]


def _prepare(settings: TrialSettings) -> TrialSettings | ProbeRunFailure:
    """Load the algorithm and return its settings ready to run, or the failure to do so."""
    try:
        return resolve_settings(settings)
    except BaseException as error:
        return ProbeRunFailure(str(from_exception(error, settings)))


def _make_run(settings: TrialSettings, run: ProbeRun) -> RunRecord | ProbeRunFailure:
    """Make one run in this process and return its record, or the failure if it raises."""
    try:
        return record_run(settings, run, on_call=heartbeat)
    except BaseException as error:  # also `sys.exit()` in the user's code
        return ProbeRunFailure(str(from_exception(error, settings)))


def _failure(error: CallError, seconds: float) -> ProbeRunFailure:
    """Return the failure for a worker that crashed, or that timed out after `seconds`."""
    if isinstance(error, OutOfTimeError):
        return ProbeRunFailure(f"it did not answer for {seconds} s", is_hung=True)
    return ProbeRunFailure(str(error))


def cache_file(settings: TrialSettings, folder: Path) -> Path:
    """Return the cache file for the findings, whose name depends on the settings and the code."""
    # `fingerprint` hashes modules and their imports, here only within this package. The probes are
    # imported dynamically, so they must be named.
    probes = [f"{traits.__name__}.{name}" for name in PROBES]
    probe_code = fingerprint(
        [__name__, *probes], skip=lambda name: not name.startswith(__package__)
    )
    return folder / f"{checksum_of_strings(settings_key(settings), probe_code, *PROBES)}.json"


def cached_findings(settings: TrialSettings, folder: Path) -> FindingsByProbe | None:
    """Return the cached findings, or None if there are none or a helper file has changed."""
    if content := read_cached(cache_file(settings, folder)):
        findings, helpers = records.loads(content)
        if helpers_unchanged(helpers, settings.plugins):
            return dict(findings)
    return None


def examine(settings: TrialSettings, folder: Path, cores: int) -> FindingsByProbe:
    """Run all probes and return their findings. Cache them in `folder` if no run failed."""
    file = cache_file(settings, folder)
    runs = dict.fromkeys(run for probe in PROBES.values() for run in probe.runs)
    results = make_runs(settings, list(runs), cores)
    findings = judge_all(results)
    # Failures are not cached: they may be fixed without an edit, as by installing a package.
    if not any(isinstance(run, ProbeRunFailure) for run in results.runs.values()):
        write_cached(file, records.dumps([findings, results.helpers]))
    return findings


def judge_all(results: ProbeRunResults) -> FindingsByProbe:
    """Return each probe's finding from the results of the runs, by the probe's name."""
    findings: FindingsByProbe = {}
    for name, probe in PROBES.items():
        findings[name] = _finding(probe, results, findings)
    return findings


def _finding(probe: Probe, results: ProbeRunResults, earlier: FindingsByProbe) -> Finding:
    """Return one probe's finding, given those of the `earlier` probes.

    The finding is inconclusive if a run failed, if the probe needs repeatable runs and the
    algorithm's are not known to be, or if nothing was found in runs that were too short.
    """
    outcomes = [results.runs[run] for run in probe.runs]
    if failure := next(
        (outcome for outcome in outcomes if isinstance(outcome, ProbeRunFailure)), None
    ):
        line, _, traceback = failure.reason.partition("\n")
        return Finding(None, f"The algorithm failed: {line}", traceback=traceback.rstrip())
    if probe.needs_repeatable and earlier["unrepeatable"].found is not False:
        return Finding(
            None, "This probe compares two runs with the same seed, so the runs must be repeatable."
        )
    run_records = {
        run: outcome for run in probe.runs if isinstance(outcome := results.runs[run], RunRecord)
    }
    finding = probe.judge(run_records)
    if not finding.found and (reason := _why_too_short(list(run_records.values()))):
        return Finding(None, reason)
    return finding


def _why_too_short(runs: list[RunRecord]) -> str | None:
    """Return why these runs are too short for a negative finding to be trusted, or None."""
    if (longest := max(len(run.points) for run in runs)) < _MIN_EVALUATIONS:
        return f"It ended after at most {longest} of its {BUDGET:,} evaluations, too few to judge."
    if all(run.calls == 1 for run in runs):
        return f"It asked for {longest:,} points at once, and no more. Try a smaller population."
    return None
