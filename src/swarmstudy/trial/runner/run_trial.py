"""Run one trial, and describe its result."""

import math
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from swarmstudy.system.portable import processor_name
from swarmstudy.trial.by_name.rehearsal import as_called
from swarmstudy.trial.keys import trial_keys
from swarmstudy.trial.keys.versions import library_versions, versions_for
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own import loading, numpy_1
from swarmstudy.trial.own.fit_budget import with_fitted_count
from swarmstudy.trial.result import FORMAT, Adaptation, Result, StoredFailure, error_of
from swarmstudy.trial.runner.load_problem import load_built_in
from swarmstudy.trial.runner.run_search import run_search
from swarmstudy.trial.settings import Form, Plugin, TrialSettings, name_of
from swarmstudy.trial.store import StoredTrial


def ready_to_run(settings: TrialSettings) -> TrialSettings:
    """Resolve the calling convention and `fit_budget` on a dummy objective."""
    return with_fitted_count(as_called(settings))


def as_it_ran(settings: TrialSettings, trial: StoredTrial) -> TrialSettings:
    """The same from a stored trial, so that nothing is found again."""
    form = Form(**trial["form"]) if "form" in trial else None
    found = replace(settings.algorithm, parameters=trial["parameters"], form=form)
    return replace(settings, algorithm=found)


def run_trial(settings: TrialSettings, seed: int) -> Result:
    fitted = ready_to_run(settings)
    finished = run_search(fitted, seed)
    host, recorder, optimum = finished.host, finished.recorder, finished.optimum
    best, error = host.best_value, None
    if best is not None and optimum is not None and host.feasible:
        error = error_of(host.sign * (best - optimum), optimum, settings.stop.error)
    result: Result = {
        **_identity(settings, fitted, seed),  # type: ignore[typeddict-item]
        "best_value": best,
        "best_x": None if best is None else host.best_x.tolist(),
        "optimum": optimum,
        "error": error,
        "success": host.stop_reason == "error",
        "evaluations": host.state.evaluations,
        "iterations": host.state.iterations,
        "seconds": finished.seconds,
        "cpu_seconds": finished.cpu_seconds,
        "stop_reason": host.stop_reason,
        "clipped": host.state.clipped,
        "trace": host.trace,
        "interim": [
            (count, _finite(value), _finite(violation))
            for count, value, violation in host.interim_results
        ],
        "feasible": host.feasible,
        "violation": _finite(host.violation),
        "failures": host.state.failures,
    }
    if settings.problem.constrained and best is not None:
        values, count = list(map(_finite, host.best_constraints.tolist())), host.state.inequalities
        result["constraints"], result["equalities"] = values[:count], values[count:]
    if finished.zero_or_one:
        result["zero_or_one"] = finished.zero_or_one
    if recorder and settings.recording.history:
        result["history"] = recorder.finish()
    if recorder and recorder.samples is not None:
        result["samples"] = recorder.samples
    if recorder and recorder.diversity:
        result["diversity"] = recorder.diversity.finish()
    return result


def failed_result(
    settings: TrialSettings, seed: int, failure: StoredFailure, files: Iterable[Path]
) -> dict[str, Any]:
    """Return what is stored for a failed trial: the keys of a result, with None for the unknown.

    `files` are the user's files that the trial is known to have run.
    """
    problem, optimum = settings.problem, settings.problem.optimum
    if problem.built_in:
        optimum = load_built_in(problem.built_in, problem, seed)[1]
    unknown = "best_value", "best_x", "error", "violation", "evaluations", "iterations", "seconds"
    return {
        **_identity(settings, ready_to_run(settings), seed, files),
        "failure": failure,
        **dict.fromkeys(unknown),
        "optimum": optimum,
        "success": False,
        "feasible": False,
        "stop_reason": "failure",
        "clipped": 0,
        "trace": [],
    }


def _identity(
    settings: TrialSettings, fitted: TrialSettings, seed: int, files: Iterable[Path] = ()
) -> dict[str, Any]:
    """Return the keys of a result that say which trial it is, and what ran it."""
    identity = {
        "format": FORMAT,
        "seed": seed,
        "type": name_of(settings.algorithm.type),
        "parameters": dict(fitted.algorithm.parameters),
        "function": name_of(settings.problem.function),
        "fingerprint": trial_keys.code_fingerprint(settings),
        "key": trial_keys.trial_key(settings, seed),
        "versions": {
            **versions_for(settings.problem),
            **kind_of(settings.algorithm.type).versions(),
            **library_versions(settings.plugins),
        },
        "cpu": processor_name(),
    }
    if form := fitted.algorithm.form:
        identity["form"] = {k: value for k, value in asdict(form).items() if value is not False}
    if adaptations := _adaptations(fitted):
        identity["adaptations"] = adaptations
    if helpers := loading.unlisted_helpers(settings.plugins, files):
        identity["helpers"] = helpers
    return identity


def _adaptations(settings: TrialSettings) -> list[Adaptation]:
    """Return what was done to make the user's code run, where a paper's methods must say so."""
    way, found = settings.algorithm, list[Adaptation]()
    if way.form and way.form.bounds == "scaled":
        found.append("scaled_variables")
    if isinstance(way.type, Plugin) and kind_of(way.type).ignored_seeding(way.parameters):
        found.append("seeding_ignored")
    if any(map(numpy_1.names_used, settings.plugins)):
        found.append("numpy_1_names")
    return found


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None
