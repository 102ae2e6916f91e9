"""Run one trial, and describe its result."""

import math
from dataclasses import asdict, replace

from swarmstudy.trial.by_name.rehearsal import as_called
from swarmstudy.trial.keys import trial_keys
from swarmstudy.trial.keys.versions import versions_for
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own import loading
from swarmstudy.trial.own.fit_budget import with_fitted_count
from swarmstudy.trial.result import FORMAT, Result, error_of
from swarmstudy.trial.runner.run_search import run_search
from swarmstudy.trial.settings import Form, TrialSettings, name_of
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
        "format": FORMAT,
        "seed": seed,
        "type": name_of(settings.algorithm.type),
        "parameters": dict(fitted.algorithm.parameters),
        "function": name_of(settings.problem.function),
        "best_value": best,
        "best_x": None if best is None else host.best_x.tolist(),
        "optimum": optimum,
        "error": error,
        "success": host.stop_reason == "error",
        "evaluations": host.state.evaluations,
        "iterations": host.state.iterations,
        "seconds": finished.seconds,
        "stop_reason": host.stop_reason,
        "clipped": host.state.clipped,
        "trace": host.trace,
        "fingerprint": trial_keys.code_fingerprint(settings),
        "key": trial_keys.trial_key(settings, seed),
        "versions": versions_for(settings.problem) | kind_of(settings.algorithm.type).versions(),
        "feasible": host.feasible,
        "violation": _finite(host.violation),
        "failures": host.state.failures,
    }
    if settings.problem.constrained and best is not None:
        values, count = list(map(_finite, host.best_constraints.tolist())), host.state.inequalities
        result["constraints"], result["equalities"] = values[:count], values[count:]
    if form := fitted.algorithm.form:
        result["form"] = asdict(form)
    if finished.zero_or_one:
        result["zero_or_one"] = finished.zero_or_one
    if recorder and settings.recording.history:
        result["history"] = recorder.finish()
    if recorder and recorder.samples is not None:
        result["samples"] = recorder.samples
    if recorder and recorder.diversity:
        result["diversity"] = recorder.diversity.finish()
    if helpers := loading.unlisted_helpers(settings.plugins):
        result["helpers"] = helpers
    return result


def _finite(number: float) -> float | None:
    return number if math.isfinite(number) else None
