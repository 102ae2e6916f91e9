"""Run one trial (one algorithm, problem and seed), and build the result that is stored for it."""

import math
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from swarmstudy.system.portable import processor_name
from swarmstudy.trial.by_name.dummy_run import with_calling_convention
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


def resolve_settings(settings: TrialSettings) -> TrialSettings:
    """Return the settings with the calling convention and any `fit_budget` parameter resolved.

    The calling convention (the `form`) is the format in which a user's algorithm takes bounds and
    passes points. The parameter value `fit_budget` stands for the iteration count that uses up the
    budget. Both are found by short runs on a dummy objective.
    """
    return with_fitted_count(with_calling_convention(settings))


def settings_from_trial(settings: TrialSettings, trial: StoredTrial) -> TrialSettings:
    """Return the settings with the parameters and calling convention that a stored trial used.

    This gives the same as `resolve_settings`, without any runs on a dummy objective.
    """
    form = Form(**trial["form"]) if "form" in trial else None
    algorithm = replace(settings.algorithm, parameters=trial["parameters"], form=form)
    return replace(settings, algorithm=algorithm)


def run_trial(settings: TrialSettings, seed: int) -> Result:
    """Run one trial and return its result, without writing it to a file."""
    resolved = resolve_settings(settings)
    finished = run_search(resolved, seed)
    # `host` holds the search's final state. `recorder`, if any, holds the optional records.
    host, recorder, optimum = finished.host, finished.recorder, finished.optimum
    best, error = host.best_value, None
    if best is not None and optimum is not None and host.feasible:
        # `sign` is -1 when maximising, so a worse value always gives a larger first argument.
        error = error_of(host.sign * (best - optimum), optimum, settings.stop.error)
    result: Result = {
        **_identifying_fields(settings, resolved, seed),  # type: ignore[typeddict-item]
        "best_value": best,
        "best_x": None if best is None else host.best_x.tolist(),
        "optimum": optimum,
        "error": error,
        "success": host.stop_reason == "error",  # the target error was reached
        "evaluations": host.state.evaluations,
        "iterations": host.state.iterations,
        "seconds": finished.seconds,
        "cpu_seconds": finished.cpu_seconds,
        "stop_reason": host.stop_reason,
        "clipped": host.state.clipped,  # the number of points moved into the bounds
        "trace": host.trace,
        "interim": [  # the best results so far, at some evaluation counts before the end
            (count, _finite_or_none(value), _finite_or_none(violation))
            for count, value, violation in host.interim_results
        ],
        "feasible": host.feasible,
        "violation": _finite_or_none(host.violation),
        "failures": host.state.failures,  # evaluations with no finite value, or a NaN constraint
    }
    if settings.problem.constrained and best is not None:
        values = list(map(_finite_or_none, host.best_constraints.tolist()))
        result["constraints"] = values[: host.state.inequalities]
        result["equalities"] = values[host.state.inequalities :]
    if finished.zero_or_one:  # the indices of constraints that only ever returned 0 or 1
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
    """Return the result to store for a failed trial, with None for the fields that are unknown.

    `files` are the user's files that the trial is known to have run.
    """
    problem, optimum = settings.problem, settings.problem.optimum
    if problem.built_in:
        _, optimum = load_built_in(problem.built_in, problem, seed)
    unknown_fields = (
        "best_value",
        "best_x",
        "error",
        "violation",
        "evaluations",
        "iterations",
        "seconds",
    )
    return {
        **_identifying_fields(settings, resolve_settings(settings), seed, files),
        "failure": failure,
        **dict.fromkeys(unknown_fields),
        "optimum": optimum,
        "success": False,
        "feasible": False,
        "stop_reason": "failure",
        "clipped": 0,
        "trace": [],
    }


def _identifying_fields(
    settings: TrialSettings, resolved: TrialSettings, seed: int, files: Iterable[Path] = ()
) -> dict[str, Any]:
    """Return the fields of a result that identify the trial and the software that ran it.

    `resolved` comes from `resolve_settings`. `files` are user files that the trial ran in another
    process.
    """
    identity = {
        "format": FORMAT,
        "seed": seed,
        "type": name_of(settings.algorithm.type),
        "parameters": dict(resolved.algorithm.parameters),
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
    if form := resolved.algorithm.form:
        identity["form"] = {k: value for k, value in asdict(form).items() if value is not False}
    if adaptations := _adaptations(resolved):
        identity["adaptations"] = adaptations
    # Helpers are user files that ran, but are not among the known sources of the user's code.
    if helpers := loading.unlisted_helpers(settings.plugins, files):
        identity["helpers"] = helpers
    return identity


def _adaptations(settings: TrialSettings) -> list[Adaptation]:
    """Return the ways in which the user's code was adapted to run, for a paper to mention."""
    algorithm, adaptations = settings.algorithm, list[Adaptation]()
    if algorithm.form and algorithm.form.bounds == "scaled":
        adaptations.append("scaled_variables")
    code = algorithm.type
    if isinstance(code, Plugin) and kind_of(code).ignored_seeding(algorithm.parameters):
        adaptations.append("seeding_ignored")
    if any(map(numpy_1.removed_names_used, settings.plugins)):
        adaptations.append("numpy_1_names")
    return adaptations


def _finite_or_none(number: float) -> float | None:
    """Return the number, or None if it is infinite or NaN, which JSON cannot hold."""
    return number if math.isfinite(number) else None
