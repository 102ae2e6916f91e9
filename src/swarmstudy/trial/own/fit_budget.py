"""`fit_budget`: give a trial the count of iterations with which its algorithm spends the budget.

`count_search` finds the count. Here it is found once, for all the trials that can share it.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from swarmstudy.storage import records
from swarmstudy.storage.files import locked
from swarmstudy.trial.keys.trial_keys import settings_key
from swarmstudy.trial.own import count_search
from swarmstudy.trial.own.stand_in import on_stand_in
from swarmstudy.trial.settings import FIT_BUDGET, TrialSettings
from swarmstudy.trial.store import StoredTrial

T = TypeVar("T")

USUAL_BOUND = 100.0

_folder: Path | None = None


def share_between_jobs(folder: Path) -> None:
    """Keep the counts in this folder, which must last for one run of the study and no longer."""
    global _folder
    _folder = folder


def parameter_to_fit(settings: TrialSettings) -> str | None:
    parameters = settings.algorithm.parameters
    return next((name for name, value in parameters.items() if value == FIT_BUDGET), None)


def with_fitted_count(settings: TrialSettings) -> TrialSettings:
    if (name := parameter_to_fit(settings)) is None:
        return settings
    return count_search.with_count(settings, name, _once(_count, settings, name))


def with_stored_count(settings: TrialSettings, trial: StoredTrial) -> TrialSettings:
    """As this trial ran, so that nothing is fitted again."""
    name = parameter_to_fit(settings)
    return count_search.with_count(settings, name, trial["parameters"][name]) if name else settings


def _count(settings: TrialSettings, name: str) -> int:
    """Few algorithms' costs depend on the box, so problems of one size share the usual box's count.

    To share that of whichever problem came first would make a trial depend on the order of jobs.
    """
    usual = _in_usual_box(settings)
    if usual.problem != settings.problem:
        with suppress(Exception):  # it may need its own box. If not, it will fail there too.
            shared = _once(count_search.fit, usual, name)
            run = shared.longest_short_run
            if run and count_search.costs_the_same(settings, name, run):
                return shared.count
    return _once(count_search.fit, settings, name).count


def _in_usual_box(settings: TrialSettings) -> TrialSettings:
    lower, upper = ((end,) * settings.problem.dimensions for end in (-USUAL_BOUND, USUAL_BOUND))
    box = replace(settings.problem, lower=lower, upper=upper, start_lower=lower, start_upper=upper)
    return replace(settings, problem=box)


def _once(find: Callable[[TrialSettings, str], T], settings: TrialSettings, name: str) -> T:
    """The first job to need an answer finds it, and any others wait for that."""
    if _folder is None:
        return find(settings, name)
    file = _folder / f"{find.__name__}-{settings_key(on_stand_in(settings))}"
    with locked(file.with_suffix(".lock")):
        if not file.exists():
            records.save(find(settings, name), file)
        answer: T = records.load(file)
    return answer
