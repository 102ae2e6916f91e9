"""Compute the keys that earlier releases gave a trial or tuning, so that it can be reused.

A trial is one stored run, and a tuning is a search for an algorithm's parameters. A key is a hash
of the settings, code and data files. Earlier keys differ in three ways:

- 0.1.0 and 0.2.0 fingerprinted (hashed) the user's code, a plugin, via `ast.unparse`, which writes
  f-strings differently in each Python version. Each such way of writing is called a spelling.
  Current keys use the spelling of Python 3.11.
- Up to 0.3.0, clutter files such as Thumbs.db counted as data.
- Up to 0.3.0, a text file's checksum depended on its line endings.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

from swarmstudy.fingerprints.code_text import Spelling
from swarmstudy.storage.files import file_checksum
from swarmstudy.study_file.sections.data import IGNORED_FILES
from swarmstudy.trial.keys.trial_keys import trial_key
from swarmstudy.trial.own import plugins
from swarmstudy.trial.settings import DataFile, Plugin, TrialSettings
from swarmstudy.tuning.model import Tuning, tuning_key

_EARLIER_SPELLINGS: tuple[Spelling, ...] = ("3.12", "this Python's")


def earlier_trial_keys(settings: TrialSettings, seed: int) -> list[str]:
    """Return the other keys under which this trial may have been stored."""
    return [trial_key(variant, seed) for variant in earlier_settings(settings)]


def earlier_settings(settings: TrialSettings) -> list[TrialSettings]:
    """Return each variant of these settings that gives the key of an earlier release."""
    return [convert(settings) for convert in _earlier_converters(settings.plugins, settings.data)]


def keys_without_linked_data(settings: TrialSettings, seed: int) -> list[str]:
    """Return the keys that the trial would have without the data files behind a symbolic link.

    0.2.0 did not follow links to subfolders of a data folder. Return [] if no file is behind one.
    """
    if not any(file.through_link for file in settings.data):
        return []
    without_links = replace(
        settings, data=tuple(file for file in settings.data if not file.through_link)
    )
    return [trial_key(without_links, seed), *earlier_trial_keys(without_links, seed)]


def earlier_tuning_keys(tuning: Tuning) -> list[str]:
    """Return the other keys under which this tuning may have been stored."""
    keys, data = [], [file for problem in tuning.problems for file in problem.settings.data]
    for convert in _earlier_converters(tuning.plugins, data):
        problems = (
            replace(problem, settings=convert(problem.settings)) for problem in tuning.problems
        )
        keys.append(tuning_key(replace(tuning, problems=tuple(problems))))
    return keys


def _earlier_converters(
    used_plugins: Sequence[Plugin], data: Sequence[DataFile]
) -> list[Callable[[TrialSettings], TrialSettings]]:
    """Return functions that each convert current settings to one earlier variant.

    There is one for each combination of the differences that affect these plugins and data files.
    """

    def convert(
        spelling: Spelling, hash_raw_bytes: bool, with_clutter: bool, settings: TrialSettings
    ) -> TrialSettings:
        """Return the settings in this spelling, with raw checksums and clutter files if asked."""
        files = settings.data
        if hash_raw_bytes:
            files = tuple(replace(file, digest=raw_checksum(file)) for file in files)
        clutter = _clutter_beside(settings.data) if with_clutter else ()
        return replace(_with_spelling(settings, spelling), data=files + clutter)

    checksum_options = (
        [False, True] if any(raw_checksum(file) != file.digest for file in data) else [False]
    )
    clutter_options = [False, True] if _clutter_beside(tuple(data)) else [False]
    # The first combination gives the current key, and is dropped.
    _current, *variants = product(
        ["3.11", *_relevant_spellings(used_plugins)], checksum_options, clutter_options
    )
    return [partial(convert, *variant) for variant in variants]


@cache
def raw_checksum(file: DataFile) -> str:
    """Return the checksum of the file's exact bytes, line endings included."""
    return file_checksum(file.path)


@cache
def _clutter_beside(data: tuple[DataFile, ...]) -> tuple[DataFile, ...]:
    """Return the clutter files, which current keys ignore, in the data files' folders."""
    clutter = []
    for relative_folder, folder in {
        (Path(item.name).parent, Path(item.path).parent) for item in data
    }:
        for file in (file for file in folder.glob("*") if IGNORED_FILES.fullmatch(file.name)):
            name = (relative_folder / file.name).as_posix()
            with suppress(OSError):  # Microsoft Office's lock files cannot be read
                clutter.append(DataFile(name, str(file), file_checksum(file)))
    return tuple(clutter)


def all_fingerprints(plugin: Plugin) -> list[str]:
    """Return the plugin's current fingerprint, followed by any that earlier spellings give."""
    return [
        _fingerprint(plugin, spelling)
        for spelling in (plugin.spelling, *_relevant_spellings([plugin]))
    ]


def _relevant_spellings(used_plugins: Sequence[Plugin]) -> list[Spelling]:
    """Return the earlier spellings that change any of these plugins' fingerprints, usually none."""
    return [
        spelling
        for spelling in _EARLIER_SPELLINGS
        if any(
            _fingerprint(plugin, spelling) != plugins.source_fingerprint(plugin)
            for plugin in used_plugins
        )
    ]


def _fingerprint(plugin: Plugin, spelling: Spelling) -> str:
    return plugins.source_fingerprint(replace(plugin, spelling=spelling))


def _with_spelling(settings: TrialSettings, spelling: Spelling) -> TrialSettings:
    """Return the settings with every plugin set to be fingerprinted in this spelling."""

    def respell(code: Any) -> Any:
        return replace(code, spelling=spelling) if isinstance(code, Plugin) else code

    algorithm, problem = settings.algorithm, settings.problem
    return replace(
        settings,
        algorithm=replace(algorithm, type=respell(algorithm.type)),
        problem=replace(
            problem,
            function=respell(problem.function),
            constraints=respell(problem.constraints),
            equalities=respell(problem.equalities),
        ),
    )
