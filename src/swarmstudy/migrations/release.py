"""`Release`: how to check the trials that one release of swarmstudy stored, before reusing them.

A trial is one stored run, and its key is a hash of its settings and code. The planner, which
decides which trials to run, calls these checks. Some bugs do not show in a trial's file, so a
release may need a review: a one-off check that runs the user's code again, and saves which trials
are wrong. The functions that all reviews share are here too.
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
    is_in_algorithm: bool = False  # if so, the bug may affect the algorithm on any problem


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
        """Return whether the user's files that the trial used, but its key omits, are unchanged.

        By default, these are the trial's "helpers": files that no import statement reveals.
        """
        return "helpers" not in trial or helpers_unchanged(trial["helpers"], settings.plugins)

    def note_reused(self, trial: StoredTrial, settings: TrialSettings) -> None:
        """Note that the planner would reuse this trial, so that `review` can check it first."""

    @property
    def needs_review(self) -> bool:
        """Return whether any trial passed to `note_reused` still has to be reviewed."""
        return False

    def review(self, print_message: Callable[[str], None]) -> None:
        """Check the noted trials for bugs that their files do not show, and save the findings.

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
    """Turn a `CallError` in the block into a warning that the trials of `code` stay unchecked."""
    try:
        yield
    except CallError as error:
        print_message(f"The trials of {code} are kept, but could not be checked: {error}")


def reevaluate_in_subprocess(
    plugin: Plugin, best_points: Sequence[BestPoint], print_message: Callable[[str], None]
) -> dict[str, bool]:
    """Return the result of `reevaluate_best_points`, called in another process.

    Trials that were not checked within `FUNCTION_CHECK_SECONDS` are omitted. A message then says
    how many, and names the user's function, `plugin`. Raise `CallError` if the call fails.
    """
    pending = sorted(best_points, key=lambda point: point.seed)
    is_valid = (
        call_users_code(reevaluate_best_points, pending, FUNCTION_CHECK_SECONDS) if pending else {}
    )
    if unchecked_count := len({point.key for point in pending} - is_valid.keys()):
        print_message(
            f"{plugin.reference} is slow, so later runs of the study will check "
            f"{unchecked_count:,} more trials."
        )
    return is_valid


def reevaluate_best_points(best_points: Sequence[BestPoint], seconds: float) -> dict[str, bool]:
    """Evaluate each best point again, and return whether its stored values are valid.

    They are valid if they match the new values, or if the function is noisy and so cannot be
    checked. They are invalid if it no longer returns usable numbers. The result is by trial key,
    and omits the points not reached within `seconds`.
    """
    is_valid, deadline = {}, time.monotonic() + seconds
    with seeded_globals(0):
        for point in best_points:
            try:
                values = values_at(point)
                # The function is noisy if any of five more evaluations differs from `values`.
                is_valid[point.key] = not any(differences(values, point.values)) or any(
                    any(differences(values, values_at(point))) for _ in range(5)
                )
            except UnusableValueError:
                is_valid[point.key] = False
            if time.monotonic() > deadline:
                break
    return is_valid
