"""Compute a trial's key: a hash of the code that it runs, its settings and its seed.

A trial is one run of an algorithm on a problem with one seed. A fingerprint is a hash of code.

A stored trial is reused for as long as its key is unchanged, so keys are computed exactly as in
release 0.1.0. A setting added since then is hashed only if it differs from its default, and
`released.identity` gives unchanged built-in code the same string as in earlier releases.
"""

import json
from dataclasses import fields, replace
from typing import Any

from swarmstudy.storage.files import checksum_of_strings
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
    """Return a string that changes whenever an objective or constraint function's code does.

    A callable passed from Python is represented by its name, since its trials are never stored.
    """
    if isinstance(code, Plugin):
        return plugins.source_fingerprint(code)
    if isinstance(code, MatlabFile):
        return checksum_of_strings(
            released.identity("child", "matlab"), matlab_files.fingerprint(code)
        )
    return released.identity("function", code) if isinstance(code, str) else name_of(code)


def code_fingerprint(settings: TrialSettings) -> str:
    """Return a hash of a trial's code: swarmstudy's runner, the algorithm and the functions."""
    kind = kind_of(settings.algorithm.type)
    return checksum_of_strings(
        released.identity("runner", kind.runner),
        kind.fingerprint(),
        *map(_function_fingerprint, settings.problem.codes),
    )


def _fields_for_key(settings: ProblemSettings | Recording) -> dict[str, Any]:
    """Return the fields to hash as a dict, with functions replaced by their names.

    A field that was added after release 0.1.0 is omitted while it has its default value.
    """
    values = {}
    for field in fields(settings):
        value = getattr(settings, field.name)
        if not (field.metadata.get("added") and value == field.default):
            is_code = field.name in ("function", "constraints", "equalities")
            values[field.name] = name_of(value) if is_code else value
    return values


def is_built_in(problem: ProblemSettings) -> bool:
    """Return whether the objective and any constraint functions are all built in."""
    return all(isinstance(code, str) for code in problem.codes)


def algorithm_data_files(settings: TrialSettings) -> tuple[DataFile, ...]:
    """Return the data files that only the algorithm, and not the problem, can have read.

    If the problem is built in, that is all of the trial's data files. A user's problem might read
    any file, so then it is only those on the algorithm's command line, if the algorithm is an
    external program.
    """
    if is_built_in(settings.problem):
        return settings.data
    return settings.algorithm.type.files if isinstance(settings.algorithm.type, Command) else ()


def problem_key(settings: TrialSettings) -> str:
    """Return a hash of the problem alone: its settings, code and data.

    Two results are comparable if this hash and their stop rules agree.
    """
    data = {
        (file.name, file.digest) for file in {*settings.data} - {*algorithm_data_files(settings)}
    }
    text = json.dumps(
        [_fields_for_key(settings.problem), *sorted(data)], sort_keys=True, default=repr
    )
    return checksum_of_strings(*map(_function_fingerprint, settings.problem.codes), text)


def _settings_text(settings: TrialSettings, algorithm_name: str, parameters: Values) -> str:
    """Return the settings as JSON for hashing, with this algorithm name and these parameters.

    Two recording options are left out. `samples_seed` affects only one seed's trial, so
    `_with_seed` hashes it. `interim_counts` (the evaluation counts at which runs are also compared)
    is not hashed, since a stored trial may already have its results at those counts.
    """
    parts = [
        algorithm_name,
        parameters,
        _fields_for_key(settings.problem),
        vars(settings.stop),
        _fields_for_key(replace(settings.recording, samples_seed=None, interim_counts=())),
        *sorted({(file.name, file.digest) for file in settings.data}),
    ]
    return json.dumps(parts, sort_keys=True, default=repr)


# The last settings that were hashed, and their hash.
_cached_settings_key: tuple[TrialSettings, str] | None = None


def settings_key(settings: TrialSettings) -> str:
    """Return a hash of everything that determines a trial, apart from its seed."""
    # Cache the last result: callers ask for one seed after another, and settings can be large.
    global _cached_settings_key
    if _cached_settings_key is None or _cached_settings_key[0] is not settings:
        code = settings.algorithm.type
        parameters = kind_of(code).parameters_for_key(settings.algorithm.parameters)
        text = _settings_text(settings, name_of(code), parameters)
        _cached_settings_key = settings, checksum_of_strings(code_fingerprint(settings), text)
    return _cached_settings_key[1]


def trial_key(settings: TrialSettings, seed: int) -> str:
    """Return the trial's key, which changes whenever the trial has to be run again."""
    return _with_seed(settings_key(settings), settings, seed)


def key_of_other_version(settings: TrialSettings, trial: StoredTrial, parameters: Values) -> str:
    """Return the key that the stored trial would have with these settings and algorithm parameters.

    The algorithm name, code fingerprint and seed come from the trial. So if the result equals its
    stored key, the trial ran with these settings and parameters, even if the code has since
    changed.
    """
    text = _settings_text(settings, trial["type"], parameters)
    return _with_seed(checksum_of_strings(trial["fingerprint"], text), settings, trial["seed"])


def _with_seed(settings_hash: str, settings: TrialSettings, seed: int) -> str:
    """Return a trial's key, given the hash of its settings and its seed.

    The key also covers whether this is `samples_seed`, whose trial stores the points it evaluates.
    """
    return checksum_of_strings(
        settings_hash, str(seed), str(seed == settings.recording.samples_seed)
    )
