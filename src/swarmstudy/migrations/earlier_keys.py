"""The keys that earlier releases gave to the same settings. They count, so that results are kept.

For a user's code, 0.1.0 and 0.2.0 went by `ast.unparse`, whose f-strings differ between Pythons.
Today's keys are those that Python 3.11 gave. Up to 0.3.0, files such as Thumbs.db counted as data,
and so did a text's line ends.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

from swarmstudy.fingerprints.code_text import Spelling
from swarmstudy.storage.files import content_digest
from swarmstudy.study_file.sections.data import CLUTTER
from swarmstudy.trial.keys.trial_keys import trial_key
from swarmstudy.trial.own import plugins
from swarmstudy.trial.settings import DataFile, Plugin, TrialSettings
from swarmstudy.tuning.model import Tuning, tuning_key

_EARLIER: tuple[Spelling, ...] = ("3.12", "this Python's")


def earlier_trial_keys(settings: TrialSettings, seed: int) -> list[str]:
    """Return the other keys under which this trial may have been stored."""
    return [trial_key(each, seed) for each in earlier_settings(settings)]


def earlier_settings(settings: TrialSettings) -> list[TrialSettings]:
    """Return these settings in each way in which an earlier release saw them otherwise."""
    return [as_it_was(settings) for as_it_was in _earlier_ways(settings.plugins, settings.data)]


def keys_without_linked_data(settings: TrialSettings, seed: int) -> list[str]:
    """0.2.0 did not follow a link to a folder, within a folder that `data` lists."""
    if not any(file.through_link for file in settings.data):
        return []
    seen = replace(settings, data=tuple(file for file in settings.data if not file.through_link))
    return [trial_key(seen, seed), *earlier_trial_keys(seen, seed)]


def earlier_tuning_keys(tuning: Tuning) -> list[str]:
    """Return the other keys under which this tuning may have been stored."""
    keys, data = [], [file for each in tuning.problems for file in each.settings.data]
    for as_it_was in _earlier_ways(tuning.plugins, data):
        problems = (replace(each, settings=as_it_was(each.settings)) for each in tuning.problems)
        keys.append(tuning_key(replace(tuning, problems=tuple(problems))))
    return keys


def _earlier_ways(
    used: Sequence[Plugin], data: Sequence[DataFile]
) -> list[Callable[[TrialSettings], TrialSettings]]:
    """Return a function for each way in which an earlier release saw such settings otherwise."""

    def as_it_was(
        way: Spelling, by_bytes: bool, with_clutter: bool, settings: TrialSettings
    ) -> TrialSettings:
        seen = settings.data
        if by_bytes:
            seen = tuple(replace(file, digest=byte_digest(file)) for file in seen)
        clutter = _clutter_beside(settings.data) if with_clutter else ()
        return replace(_respelled(settings, way), data=seen + clutter)

    by_bytes = [False, True] if any(byte_digest(file) != file.digest for file in data) else [False]
    clutter = [False, True] if _clutter_beside(tuple(data)) else [False]
    _today, *ways = product(["3.11", *_spellings(used)], by_bytes, clutter)
    return [partial(as_it_was, *way) for way in ways]


@cache
def byte_digest(file: DataFile) -> str:
    """Return the digest that the file had in a key, when its line ends counted."""
    return content_digest(file.path)


@cache
def _clutter_beside(data: tuple[DataFile, ...]) -> tuple[DataFile, ...]:
    """Return the files that are now passed over in the folders that hold the data."""
    found = []
    for listed_as, folder in {(Path(each.name).parent, Path(each.path).parent) for each in data}:
        for file in (file for file in folder.glob("*") if CLUTTER.fullmatch(file.name)):
            name = (listed_as / file.name).as_posix()
            with suppress(OSError):  # Office keeps others out of its lock files
                found.append(DataFile(name, str(file), content_digest(file)))
    return tuple(found)


def all_fingerprints(plugin: Plugin) -> list[str]:
    """Today's first."""
    return [_fingerprint(plugin, way) for way in (plugin.spelling, *_spellings([plugin]))]


def _spellings(used: Sequence[Plugin]) -> list[Spelling]:
    """Those that make a difference to this code. For most code, none does."""
    return [
        way
        for way in _EARLIER
        if any(_fingerprint(plugin, way) != plugins.source_fingerprint(plugin) for plugin in used)
    ]


def _fingerprint(plugin: Plugin, way: Spelling) -> str:
    return plugins.source_fingerprint(replace(plugin, spelling=way))


def _respelled(settings: TrialSettings, way: Spelling) -> TrialSettings:
    def spelled(code: Any) -> Any:
        return replace(code, spelling=way) if isinstance(code, Plugin) else code

    algorithm, problem = settings.algorithm, settings.problem
    return replace(
        settings,
        algorithm=replace(algorithm, type=spelled(algorithm.type)),
        problem=replace(
            problem,
            function=spelled(problem.function),
            constraints=spelled(problem.constraints),
            equalities=spelled(problem.equalities),
        ),
    )
