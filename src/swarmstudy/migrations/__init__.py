"""All that serves only results which earlier releases stored.

A release whose trials need care has a file here and a line in `_RELEASES`. docs/upgrading.md tells
users the same. `earlier_keys` has the keys under which a trial or tuning may have been stored.
"""

from collections.abc import Iterable
from pathlib import Path

from swarmstudy.migrations import release_0_1_0, release_0_2_0, release_0_3_0
from swarmstudy.migrations.release import KnownFault, Release
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.trial.store import StoredTrial

_RELEASES: dict[str, type[Release]] = {
    release_0_1_0.VERSION: release_0_1_0.FirstRelease,
    release_0_2_0.VERSION: release_0_2_0.SecondRelease,
    release_0_3_0.VERSION: release_0_3_0.ThirdRelease,
}


class Migrations:
    """For one output folder, whose `.swarmstudy` is `state`."""

    def __init__(self, state: Path) -> None:
        self._by_version = {version: kind(state) for version, kind in _RELEASES.items()}
        self._any_other = Release(state)

    @property
    def releases(self) -> Iterable[Release]:
        return self._by_version.values()

    def other_keys(self, settings: TrialSettings, seed: int) -> list[str]:
        """Those that any release may have given this trial, besides today's."""
        keys = (key for release in self.releases for key in release.other_keys(settings, seed))
        return list(dict.fromkeys(keys))

    def release_of(self, trial: StoredTrial) -> Release:
        return self._by_version.get(str(trial["versions"].get("swarmstudy")), self._any_other)

    def known_fault(
        self, trial: StoredTrial, settings: TrialSettings, has_key: bool
    ) -> KnownFault | None:
        """For a trial that is to be replaced: the fault of its release, if that is why."""
        release = self.release_of(trial)
        why = release.why_wrong if has_key else release.why_replaced
        return why(trial, settings)
