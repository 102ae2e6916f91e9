"""The keys that earlier releases gave to the same settings. They count, so that results are kept.

For a user's code, 0.1.0 and 0.2.0 went by `ast.unparse`, whose f-strings differ between Pythons.
Today's keys are those that Python 3.11 gave.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from swarmstudy.fingerprints.code_text import Spelling
from swarmstudy.trial.keys.trial_keys import trial_key
from swarmstudy.trial.own import plugins
from swarmstudy.trial.settings import Plugin, TrialSettings
from swarmstudy.tuning.model import Tuning, tuning_key

_EARLIER: tuple[Spelling, ...] = ("3.12", "this Python's")


def earlier_trial_keys(settings: TrialSettings, seed: int) -> list[str]:
    return [trial_key(_respelled(settings, way), seed) for way in _spellings(settings.plugins)]


def keys_without_linked_data(settings: TrialSettings, seed: int) -> list[str]:
    """0.2.0 did not follow a link to a folder, within a folder that `data` lists."""
    if not any(file.through_link for file in settings.data):
        return []
    seen = replace(settings, data=tuple(file for file in settings.data if not file.through_link))
    return [trial_key(seen, seed), *earlier_trial_keys(seen, seed)]


def earlier_tuning_keys(tuning: Tuning) -> list[str]:
    def respelled(way: Spelling) -> Tuning:
        problems = (replace(p, settings=_respelled(p.settings, way)) for p in tuning.problems)
        return replace(tuning, problems=tuple(problems))

    return [tuning_key(respelled(way)) for way in _spellings(tuning.plugins)]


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
