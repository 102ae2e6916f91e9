"""What the planner asks about a trial that some release stored."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from swarmstudy.migrations.earlier_keys import earlier_trial_keys
from swarmstudy.trial.own.loading import helpers_unchanged
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.trial.store import StoredTrial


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
