"""A trial's key: a hash of the code that it runs, its settings and its seed.

A key is worked out as in release 0.1.0, so that stored trials keep theirs. Whatever was added
since counts only where it is used, and `released` gives unchanged built-in code its old name.
"""

import json
from dataclasses import fields, replace
from typing import Any

from swarmstudy.storage.files import digest
from swarmstudy.trial.child.matlab import files as matlab_files
from swarmstudy.trial.keys import released
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own import plugins
from swarmstudy.trial.settings import (
    Code,
    Command,
    DataFile,
    MatlabFile,
    Plugin,
    ProblemSettings,
    Recording,
    TrialSettings,
    Values,
    name_of,
)
from swarmstudy.trial.store import StoredTrial


def _function_fingerprint(code: Code) -> str:
    """A callable given from Python counts by its name: nothing is stored under it."""
    if isinstance(code, Plugin):
        return plugins.source_fingerprint(code)
    if isinstance(code, MatlabFile):
        return digest(released.identity("child", "matlab"), matlab_files.fingerprint(code))
    return released.identity("function", code) if isinstance(code, str) else name_of(code)


def code_fingerprint(settings: TrialSettings) -> str:
    kind = kind_of(settings.algorithm.type)
    return digest(
        released.identity("runner", kind.runner),
        kind.fingerprint(),
        *map(_function_fingerprint, settings.problem.codes),
    )


def _described(settings: ProblemSettings | Recording) -> dict[str, Any]:
    described = {}
    for field in fields(settings):
        value = getattr(settings, field.name)
        if not (field.metadata.get("added") and value == field.default):
            is_code = field.name in ("function", "constraints", "equalities")
            described[field.name] = name_of(value) if is_code else value
    return described


def is_built_in(problem: ProblemSettings) -> bool:
    """Tell whether the function and any constraints are all ours, so that no user edits them."""
    return all(isinstance(code, str) for code in problem.codes)


def algorithm_data(settings: TrialSettings) -> tuple[DataFile, ...]:
    """Return the data files that the problem's code cannot have read."""
    if is_built_in(settings.problem):
        return settings.data
    return settings.algorithm.type.files if isinstance(settings.algorithm.type, Command) else ()


def problem_key(settings: TrialSettings) -> str:
    """Return a hash of the problem alone. Results are comparable if it and the stop rules agree."""
    data = {(file.name, file.digest) for file in {*settings.data} - {*algorithm_data(settings)}}
    text = json.dumps([_described(settings.problem), *sorted(data)], sort_keys=True, default=repr)
    return digest(*map(_function_fingerprint, settings.problem.codes), text)


def _settings_text(settings: TrialSettings, code: str, parameters: Values) -> str:
    described = [
        code,
        parameters,
        _described(settings.problem),
        vars(settings.stop),
        _described(replace(settings.recording, samples_seed=None, interim_counts=())),
        *sorted({(file.name, file.digest) for file in settings.data}),
    ]
    return json.dumps(described, sort_keys=True, default=repr)


_last: tuple[TrialSettings, str] | None = None


def settings_key(settings: TrialSettings) -> str:
    """A hash of everything that decides a trial, apart from its seed."""
    # Callers ask for one seed after another, and settings can be long.
    global _last
    if _last is None or _last[0] is not settings:
        code = settings.algorithm.type
        parameters = kind_of(code).identifying(settings.algorithm.parameters)
        text = _settings_text(settings, name_of(code), parameters)
        _last = settings, digest(code_fingerprint(settings), text)
    return _last[1]


def trial_key(settings: TrialSettings, seed: int) -> str:
    """Changes when the trial has to be run again."""
    return _with_seed(settings_key(settings), settings, seed)


def key_of_other_version(settings: TrialSettings, trial: StoredTrial, parameters: Values) -> str:
    """Return the key of a trial with these settings, but that trial's code and these parameters."""
    text = _settings_text(settings, trial["type"], parameters)
    return _with_seed(digest(trial["fingerprint"], text), settings, trial["seed"])


def _with_seed(key: str, settings: TrialSettings, seed: int) -> str:
    return digest(key, str(seed), str(seed == settings.recording.samples_seed))
