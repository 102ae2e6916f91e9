"""What the planner asks about a trial that some release stored."""

from collections.abc import Callable
from pathlib import Path

from swarmstudy.trial.result import Helper
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.trial.store import StoredTrial


class Release:
    """The defaults are those of a release whose trials need no care."""

    def __init__(self, state: Path) -> None:
        """`state` is the output folder's `.swarmstudy`."""

    def why_wrong(self, trial: StoredTrial, settings: TrialSettings) -> str | None:
        """Why the trial is wrong though it has today's key, if it is."""
        return None

    def why_replaced(self, trial: StoredTrial, settings: TrialSettings) -> str | None:
        """For a trial with another key: the correction that changed the key, if one did."""
        return None

    def helpers_of(self, trial: StoredTrial, settings: TrialSettings) -> list[Helper]:
        """The user's files, beyond those in its key, that the trial depends on."""
        helpers: list[Helper] = trial.get("helpers", [])
        return helpers

    def note_kept(self, trial: StoredTrial, settings: TrialSettings) -> None:
        """The plan would keep this trial. A release may want to `review` it first."""

    @property
    def needs_review(self) -> bool:
        return False

    def review(self, say: Callable[[str], None]) -> None:
        """Find out what its files do not show. This may run the user's code, and write."""

    def clear_leftovers(self) -> None:
        """Remove what it kept in `state` that nothing reads any more."""
