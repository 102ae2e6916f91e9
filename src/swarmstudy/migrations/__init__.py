"""Decide which results stored by earlier releases of swarmstudy can still be used.

A trial is one stored run, and its key is a hash of its settings and code. A release whose trials
need special handling has a module here with a handler (a subclass of `Release`), and a line in
`_RELEASES`. docs/upgrading.md describes that handling for users. The module `earlier_keys` computes
the keys that earlier releases gave to a trial, or to a search that tunes parameters.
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
    """The handlers of all earlier releases, for one output folder.

    `state` is that folder's `.swarmstudy` directory.
    """

    def __init__(self, state: Path) -> None:
        self._by_version = {version: cls(state) for version, cls in _RELEASES.items()}
        self._default_release = Release(state)

    @property
    def releases(self) -> Iterable[Release]:
        """Return the handlers of the releases that need special handling."""
        return self._by_version.values()

    def other_keys(self, settings: TrialSettings, seed: int) -> list[str]:
        """Return the keys, besides the current one, that any release may have given this trial."""
        keys = (key for release in self.releases for key in release.other_keys(settings, seed))
        return list(dict.fromkeys(keys))

    def release_of(self, trial: StoredTrial) -> Release:
        """Return the handler of the release that stored this trial, or a default if it has none."""
        return self._by_version.get(str(trial["versions"].get("swarmstudy")), self._default_release)

    def known_fault(
        self, trial: StoredTrial, settings: TrialSettings, has_key: bool
    ) -> KnownFault | None:
        """Return the bug of the trial's release that makes a rerun necessary, or None.

        `has_key` says whether the stored trial's key matches the current settings and code. If so,
        look for a bug that made the result wrong. If not, look for a bug whose fix changed the key.
        """
        release = self.release_of(trial)
        find_fault = release.why_wrong if has_key else release.why_replaced
        return find_fault(trial, settings)
