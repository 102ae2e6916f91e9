"""What is found by runs on a stand-in is found once, for all the trials that can share it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from swarmstudy.storage import records
from swarmstudy.storage.files import locked, write_atomically
from swarmstudy.trial.keys.trial_keys import settings_key
from swarmstudy.trial.own.stand_in import on_stand_in
from swarmstudy.trial.settings import TrialSettings

T = TypeVar("T")

_NAME = "answers"
_folder: Path | None = None


def share_between_jobs(run_folder: Path) -> None:
    """The folder must last for one run of the study and no longer."""
    global _folder
    _folder = run_folder / _NAME


def hand_over(found_in: Path, run_folder: Path) -> None:
    """Answers that were found before the run had its folder."""
    for file in (found_in / _NAME).glob("*"):
        write_atomically(run_folder / _NAME / file.name, file.read_bytes())


def once(find: Callable[..., T], settings: TrialSettings, *more: Any) -> T:
    """The first job to need an answer finds it, and any others wait for that."""
    if _folder is None:
        return find(settings, *more)
    file = _folder / f"{find.__name__}-{settings_key(on_stand_in(settings))}"
    with locked(file.with_suffix(".lock")):
        if not file.exists():
            records.save(find(settings, *more), file)
        answer: T = records.load(file)
    return answer
