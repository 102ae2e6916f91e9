"""`Release`: how the planner checks the trials that one release of swarmstudy stored.

A trial is one stored run, and its key is a hash of its settings and code. Some bugs do not show in
a trial's file, so a release may need a review: a one-off check that runs the user's code again, and
saves its verdicts. The functions that all reviews share are here too.
"""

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
from swarmstudy.trial.checks.noise import BestPoint, differences, values_at
from swarmstudy.trial.errors import UnusableValueError
from swarmstudy.trial.own.loading import call_users_code, helpers_unchanged
from swarmstudy.trial.runner.global_generators import seeded_globals
from swarmstudy.trial.settings import Code, Plugin, TrialSettings
from swarmstudy.trial.store import StoredTrial

FUNCTION_CHECK_SECONDS = 60  # the time that one review spends on each of the user's functions


class KnownFault(NamedTuple):
    """A bug in an earlier release that makes a stored result wrong."""

    release: str
    reason: str
    is_in_algorithm: bool = False  # the bug is in the algorithm, so it may affect any problem


class Release:
    """The checks for one release's trials. The defaults suit a release with no known bugs."""

    def __init__(self, state: Path) -> None:
        """Load any saved review from `state`, the output folder's `.swarmstudy` directory."""

    def other_keys(self, settings: TrialSettings, seed: int) -> list[str]:
        """Return the keys, besides the current one, that the release may have given this trial."""
        return earlier_trial_keys(settings, seed)

    def why_wrong(self, trial: StoredTrial, settings: TrialSettings) -> KnownFault | None:
        """Return the bug that makes the trial wrong although its key is current, or None."""
        return None

    def why_replaced(self, trial: StoredTrial, settings: TrialSettings) -> KnownFault | None:
        """Return the bug whose fix explains why the trial's key is out of date, or None."""
        return None

    def inputs_unchanged(self, trial: StoredTrial, settings: TrialSettings) -> bool:
        """Return whether the user's files that the trial used, but its key omits, are unchanged."""
        return "helpers" not in trial or helpers_unchanged(trial["helpers"], settings.plugins)

    def note_reused(self, trial: StoredTrial, settings: TrialSettings) -> None:
        """Note that the planner would reuse this trial, so that `review` can check it first."""

    @property
    def needs_review(self) -> bool:
        """Return whether any trial passed to `note_reused` still has to be reviewed."""
        return False

    def review(self, print_message: Callable[[str], None]) -> None:
        """Check the noted trials for bugs that their files do not show, and save the verdicts.

        This may run the user's code. Progress is reported through `print_message`.
        """

    def clear_leftovers(self) -> None:
        """Delete the release's files in the state directory that nothing reads any more."""


@dataclass(frozen=True)
class SavedReview:
    """A base class for a review's findings, whose fields are saved as a JSON object."""

    @classmethod
    def read(cls, file: Path) -> Self:
        """Return the review in the file, or an empty one if the file is missing or damaged."""
        with suppress(OSError, ValueError, TypeError):
            return cls(**json.loads(file.read_bytes()))
        return cls()

    def write(self, file: Path) -> None:
        write_atomically(file, json.dumps(asdict(self)).encode())


@contextmanager
def warn_if_check_fails(code: Code, print_message: Callable[[str], None]) -> Iterator[None]:
    """Suppress a failed call of the user's code, and warn that its trials stay unchecked."""
    try:
        yield
    except CallError as error:
        print_message(f"The trials of {code} are kept, but could not be checked: {error}")


def reevaluate_in_subprocess(
    plugin: Plugin, best_points: Sequence[BestPoint], print_message: Callable[[str], None]
) -> dict[str, bool]:
    """Return, by trial key, whether each trial's stored values at its best point can be right.

    The user's function is evaluated again at each best point, in another process. Trials that were
    not checked before the time limit are omitted, and a message says how many.
    """
    pending = sorted(best_points, key=lambda point: point.seed)
    verdicts = (
        call_users_code(reevaluate_best_points, pending, FUNCTION_CHECK_SECONDS) if pending else {}
    )
    if unchecked_count := len({point.key for point in pending} - verdicts.keys()):
        print_message(
            f"{plugin.reference} is slow, so later runs will check {unchecked_count:,} more."
        )
    return verdicts


def reevaluate_best_points(best_points: Sequence[BestPoint], seconds: float) -> dict[str, bool]:
    """Evaluate each best point again, and return whether its stored values can be right.

    The result is by trial key, and omits the points not reached within `seconds`.
    """
    verdicts, deadline = {}, time.monotonic() + seconds
    with seeded_globals(0):
        for point in best_points:
            try:
                values = values_at(point)
                # Accept values that match. Also accept a noisy function, which cannot be checked:
                # one that gives different values in five more evaluations.
                verdicts[point.key] = not any(differences(values, point.values)) or any(
                    any(differences(values, values_at(point))) for _ in range(5)
                )
            except UnusableValueError:
                verdicts[point.key] = False
            if time.monotonic() > deadline:
                break
    return verdicts
