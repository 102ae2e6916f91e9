"""Look once at those trials of release 0.2.0 whose files cannot show if they are wrong.

They ran the user's code, and it was compiled, read linked data, or had its count fitted.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any

from swarmstudy.fingerprints import python_files
from swarmstudy.migrations.best_points import verdicts_on
from swarmstudy.migrations.saved_review import SavedReview, kept_if_no_answer
from swarmstudy.storage.files import digest
from swarmstudy.system.processes import CallError, OutOfTimeError
from swarmstudy.text.wording import FEW_NAMES, listed
from swarmstudy.trial.checks.noise import Answer, differences
from swarmstudy.trial.own import plugins
from swarmstudy.trial.own.dummy_objective import dummy_key
from swarmstudy.trial.own.fit_budget import parameter_to_fit, with_fitted_count
from swarmstudy.trial.own.loading import call_users_code
from swarmstudy.trial.runner.run_trial import as_it_ran, run_trial
from swarmstudy.trial.settings import Code, Plugin, TrialSettings
from swarmstudy.trial.store import StoredTrial

Stored = tuple[StoredTrial, TrialSettings]

STALE_FUNCTION, STALE_ALGORITHM, WRONG_COUNT = "stale function", "stale algorithm", "wrong count"
SECONDS_FOR_AN_ALGORITHM = 300
# Compiled code could be stale only through one of these.
_HIDDEN_FROM_CACHE = re.compile(rb"\b(class|\w*Enum|namedtuple|cache|(gu)?vectorize|cfunc)\b")
_READS_BUDGET = re.compile(rb"\.(budget|progress)\b")


def linked_data(settings: TrialSettings) -> str:
    """A digest of the data files that 0.2.0 did not watch. Empty if there are none."""
    files = sorted(f"{file.name} {file.digest}" for file in settings.data if file.through_link)
    return digest(*files) if files else ""


def is_suspect(settings: TrialSettings) -> bool:
    return _may_be_stale(settings, *settings.codes) or _may_have_wrong_count(settings)


def _may_be_stale(settings: TrialSettings, *codes: Code) -> bool:
    own = [code for code in codes if isinstance(code, Plugin)]
    compiled = [plugin for plugin in own if plugins.imports(plugin, "numba")]
    return bool(own and linked_data(settings)) or any(_has(p, _HIDDEN_FROM_CACHE) for p in compiled)


def _may_have_wrong_count(settings: TrialSettings) -> bool:
    code = settings.algorithm.type
    return bool(
        isinstance(code, Plugin) and parameter_to_fit(settings) and _has(code, _READS_BUDGET)
    )


@cache
def _has(plugin: Plugin, pattern: re.Pattern[bytes]) -> bool:
    return any(pattern.search(python_files.read(path)) for path in plugins.source_files(plugin))


@dataclass(frozen=True)
class Review(SavedReview):
    """Both are by a trial's key."""

    faults: dict[str, str] = field(default_factory=dict)  # empty text if the trial is sound
    linked_data: dict[str, str] = field(default_factory=dict)  # as it was when first seen

    def extend(self, trials: Sequence[Stored], say: Callable[[str], None]) -> None:
        self._adopt_linked_data(trials, say)
        found = {trial["key"]: "" for trial, _ in trials}
        unchecked: set[str] = set()  # the next run looks at these again

        @contextmanager
        def checking(code: Code, group: list[Stored]) -> Iterator[None]:
            with kept_if_no_answer(code, say):
                try:
                    yield
                except CallError as error:
                    if not isinstance(error, OutOfTimeError):
                        unchecked.update(trial["key"] for trial, _ in group)
                    raise

        for plugin, group in _grouped(trials, _own_function):
            with checking(plugin, group):
                answers = [Answer.of(t, s.problem) for t, s in group if t["best_x"] is not None]
                verdicts = verdicts_on(plugin, answers, say)
                unchecked.update({answer.key for answer in answers} - verdicts.keys())
                # One wrong value condemns them all, since all ran the same code.
                if not all(verdicts.values()) or _one_runs_otherwise(group):
                    found |= {trial["key"]: STALE_FUNCTION for trial, _ in group}
        sound = [(trial, settings) for trial, settings in trials if not found[trial["key"]]]
        for _, group in _grouped(sound, _own_algorithm):
            with checking(group[0][1].algorithm.type, group):
                if _one_runs_otherwise(group):
                    found |= {trial["key"]: STALE_ALGORITHM for trial, _ in group}
        for _, group in _grouped(sound, _fitted_settings):
            settings = group[0][1]
            with checking(settings.algorithm.type, group):
                name, count = _in_other_process(fitted_count, settings)
                found |= {t["key"]: WRONG_COUNT for t, _ in group if _is_off(t, name, count)}
        self.faults.update({key: why for key, why in found.items() if why or key not in unchecked})

    def _adopt_linked_data(self, trials: Sequence[Stored], say: Callable[[str], None]) -> None:
        new = [(t, s) for t, s in trials if linked_data(s) and t["key"] not in self.linked_data]
        self.linked_data.update({trial["key"]: linked_data(settings) for trial, settings in new})
        if names := [f.name for _, settings in new for f in settings.data if f.through_link]:
            say(
                f"Release 0.2.0 did not watch {listed(names, FEW_NAMES)}, behind a link. If "
                "that data has changed since the trials were made, use --forceall."
            )


def _own_function(settings: TrialSettings) -> Any:
    return settings.problem.function if _may_be_stale(settings, *settings.problem.codes) else None


def _own_algorithm(settings: TrialSettings) -> str | None:
    return repr(settings.algorithm) if _may_be_stale(settings, settings.algorithm.type) else None


def _fitted_settings(settings: TrialSettings) -> str | None:
    return dummy_key(settings) if _may_have_wrong_count(settings) else None


def _grouped(
    trials: Sequence[Stored], group_of: Callable[[TrialSettings], Any]
) -> list[tuple[Any, list[Stored]]]:
    """Without the trials whose group is None."""
    groups = defaultdict(list)
    for trial, settings in trials:
        groups[group_of(settings)].append((trial, settings))
    return [(name, group) for name, group in groups.items() if name is not None]


_in_other_process = partial(call_users_code, seconds=SECONDS_FOR_AN_ALGORITHM)


def _one_runs_otherwise(group: list[Stored]) -> bool:
    """The trial with the most built-in code is repeated, since that code is not in doubt."""
    trial, settings = min(
        group, key=lambda each: sum(not isinstance(c, str) for c in each[1].codes)
    )
    return bool(_in_other_process(runs_otherwise, dict(trial), settings))


def runs_otherwise(trial: StoredTrial, settings: TrialSettings) -> bool:
    """Whether it now ends elsewhere. That tells nothing unless it does so twice alike."""

    def end_of_new_run() -> list[float]:
        return run_trial(as_it_ran(settings, trial), trial["seed"])["best_x"] or []

    again = end_of_new_run()
    return any(differences(again, trial["best_x"] or [])) and again == end_of_new_run()


def fitted_count(settings: TrialSettings) -> tuple[str, int]:
    name = parameter_to_fit(settings) or ""
    return name, with_fitted_count(settings).algorithm.parameters[name]


def _is_off(trial: StoredTrial, name: str, count: int) -> bool:
    """A fitted count is an estimate, so a small difference matters only if budget was left."""
    stored = trial["parameters"][name]
    ended_early = stored < count and trial["stop_reason"] == "returned"
    return bool(ended_early or abs(stored - count) > 1 + 0.02 * count)
