"""What the planner asks about a trial that some release stored, and what all reviews share."""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple, Self

from swarmstudy.migrations.earlier_keys import earlier_trial_keys
from swarmstudy.storage.files import write_atomically
from swarmstudy.system.processes import CallError
from swarmstudy.trial.checks.noise import Answer, differences, values_at
from swarmstudy.trial.errors import UnusableValueError
from swarmstudy.trial.own.loading import call_users_code, helpers_unchanged
from swarmstudy.trial.runner.global_generators import seeded_globals
from swarmstudy.trial.settings import Code, Plugin, TrialSettings
from swarmstudy.trial.store import StoredTrial

SECONDS_FOR_A_FUNCTION = 60


class KnownFault(NamedTuple):
    release: str
    reason: str
    of_algorithm: bool = False  # so it may have struck on any problem


class Release:
    """The defaults are those of a release whose trials need no care."""

    def __init__(self, state: Path) -> None:
        """`state` is the output folder's `.swarmstudy`."""

    def other_keys(self, settings: TrialSettings, seed: int) -> list[str]:
        """Those that it may have given this trial, besides today's."""
        return earlier_trial_keys(settings, seed)

    def why_wrong(self, trial: StoredTrial, settings: TrialSettings) -> KnownFault | None:
        """Why the trial is wrong though it has today's key, if it is."""
        return None

    def why_replaced(self, trial: StoredTrial, settings: TrialSettings) -> KnownFault | None:
        """For a trial with another key: the correction that changed the key, if one did."""
        return None

    def inputs_unchanged(self, trial: StoredTrial, settings: TrialSettings) -> bool:
        """Of the user's files that the trial depends on, beyond those in its key."""
        return "helpers" not in trial or helpers_unchanged(trial["helpers"], settings.plugins)

    def note_kept(self, trial: StoredTrial, settings: TrialSettings) -> None:
        """The plan would keep this trial. A release may want to `review` it first."""

    @property
    def needs_review(self) -> bool:
        return False

    def review(self, say: Callable[[str], None]) -> None:
        """Find out what its files do not show. This may run the user's code, and write."""

    def clear_leftovers(self) -> None:
        """Remove what it kept in `state` that nothing reads any more."""


@dataclass(frozen=True)
class SavedReview:
    """Its fields are kept as JSON. A file that is missing or damaged gives an empty review."""

    @classmethod
    def read(cls, file: Path) -> Self:
        with suppress(OSError, ValueError, TypeError):
            return cls(**json.loads(file.read_bytes()))
        return cls()

    def write(self, file: Path) -> None:
        write_atomically(file, json.dumps(asdict(self)).encode())


@contextmanager
def kept_if_no_answer(code: Code, say: Callable[[str], None]) -> Iterator[None]:
    try:
        yield
    except CallError as error:
        say(f"The trials of {code} are kept, but could not be checked: {error}")


def verdicts_on(
    plugin: Plugin, answers: Sequence[Answer], say: Callable[[str], None]
) -> dict[str, bool]:
    """By key, whether each stored value can be right. Those that time left over are missing."""
    waiting = sorted(answers, key=lambda answer: answer.seed)
    verdicts = call_users_code(verify, waiting, SECONDS_FOR_A_FUNCTION) if waiting else {}
    if left := len({answer.key for answer in waiting} - verdicts.keys()):
        say(f"{plugin.reference} is slow, so later runs will check {left:,} more.")
    return verdicts


def verify(answers: Sequence[Answer], seconds: float) -> dict[str, bool]:
    verdicts, deadline = {}, time.monotonic() + seconds
    with seeded_globals(0):
        for answer in answers:
            try:
                values = values_at(answer)
                # A noisy function's values cannot be checked.
                verdicts[answer.key] = not any(differences(values, answer.values)) or any(
                    any(differences(values, values_at(answer))) for _ in range(5)
                )
            except UnusableValueError:
                verdicts[answer.key] = False
            if time.monotonic() > deadline:
                break
    return verdicts
