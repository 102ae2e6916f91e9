"""What made a trial: the code that it runs, its settings, and the libraries."""

import json
import platform
from dataclasses import replace
from functools import cache

from swarmstudy import functions
from swarmstudy.native.fingerprint import digest, fingerprint, own_fingerprint
from swarmstudy.trial import plugins
from swarmstudy.trial.settings import Code, Plugin, TrialSettings


def name_of(code: Code) -> str:
    if isinstance(code, Plugin):
        return code.reference
    return code if isinstance(code, str) else getattr(code, "__name__", type(code).__name__)


@cache
def _algorithm_source(name: str) -> str:
    return fingerprint([f"swarmstudy.algorithms.{name}", "swarmstudy.search.entries"])


@cache
def _function_source(name: str) -> str:
    """A function's family file counts without the other functions in it."""
    kernel = functions.lookup(name).kernel
    if kernel is None:
        return fingerprint(["swarmstudy.functions.suites"])
    others = [(kernel.__module__, other) for other in functions.names() if other != name]
    return fingerprint([kernel.__module__, "swarmstudy.functions.entries"], without=others)


@cache
def _runner_source(foreign: bool) -> str:
    modules = [f"swarmstudy.trial.{name}" for name in ("history", "chance", *["foreign"] * foreign)]
    # `run` imports every algorithm and function, which must not count for each other's trials.
    runner = own_fingerprint("swarmstudy.trial.run")
    return digest(runner, fingerprint([*modules, "swarmstudy.native.compiler"]))


def code_fingerprint(settings: TrialSettings) -> str:
    """A callable given from Python counts by its name: nothing is stored under it."""
    algorithm, function = settings.algorithm.type, settings.problem.function
    parts = [_runner_source(not isinstance(algorithm, str))]
    for code, built_in in ((algorithm, _algorithm_source), (function, _function_source)):
        if isinstance(code, Plugin):
            parts.append(plugins.source_fingerprint(code))
        else:
            parts.append(built_in(code) if isinstance(code, str) else name_of(code))
    return digest(*parts)


_last: tuple[TrialSettings, str] | None = None


def _settings_key(settings: TrialSettings) -> str:
    # Callers ask for one seed after another, and settings can be long.
    global _last
    if _last is None or _last[0] is not settings:
        described = [
            name_of(settings.algorithm.type),
            dict(settings.algorithm.parameters),
            vars(settings.problem) | {"function": name_of(settings.problem.function)},
            vars(settings.stop),
            vars(replace(settings.recording, samples_seed=None)),
        ]
        text = json.dumps(described, sort_keys=True, default=repr)
        _last = settings, digest(code_fingerprint(settings), text)
    return _last[1]


def trial_key(settings: TrialSettings, seed: int) -> str:
    """Changes exactly when the trial has to be run again."""
    return digest(_settings_key(settings), str(seed), str(seed == settings.recording.samples_seed))


@cache
def _version(distribution: str) -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version(distribution)
    except PackageNotFoundError:
        return "unknown"


def versions(settings: TrialSettings) -> dict[str, str]:
    distributions = ["swarmstudy", "numpy", "numba", "llvmlite"]
    function = settings.problem.function
    if isinstance(function, str) and (extra := functions.lookup(function).extra):
        distributions.append(functions.suites.PACKAGES[extra][1])
    return {"python": platform.python_version()} | {d: _version(d) for d in distributions}
