"""The trials that an output folder holds, and which of them will do for today's study."""

from collections import defaultdict
from collections.abc import Set
from functools import cached_property

from swarmstudy.migrations import Migrations
from swarmstudy.migrations.release import KnownFault
from swarmstudy.storage.files import checksum, read_bytes
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.trial.store import DamagedTrialError, StoredTrial, parse_trial, read_if_whole
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.plan.packs import Trial


class StoredTrials:
    """Reads, and changes nothing."""

    def __init__(self, folder: OutputFolder, wanted_paths: Set[str]) -> None:
        self._folder, self._wanted_paths = folder, wanted_paths
        self._paths: dict[str, list[str]] = defaultdict(list)  # by key, of the files read so far
        self.migrations = Migrations(folder.state)
        self.checksums: dict[str, str] = {}  # of the files read so far, by path

    def read(self, path: str) -> StoredTrial | None:
        try:
            trial = parse_trial(content := read_bytes(path), path)
        except (FileNotFoundError, DamagedTrialError):
            return None
        self._paths[trial["key"]].append(path)
        self.checksums[path] = checksum(content)
        return trial

    def will_do(self, stored: StoredTrial, wanted: Trial, settings: TrialSettings) -> bool:
        release = self.migrations.release_of(stored)
        if not self._has_key(stored, wanted, settings) or release.why_wrong(stored, settings):
            return False
        release.note_kept(stored, settings)
        return release.inputs_unchanged(stored, settings)

    def known_fault(
        self, stored: StoredTrial, wanted: Trial, settings: TrialSettings
    ) -> KnownFault | None:
        has_key = self._has_key(stored, wanted, settings)
        return self.migrations.known_fault(stored, settings, has_key)

    def find(self, wanted: Trial, settings: TrialSettings) -> str | None:
        """The path of such a trial, under any label or set aside. Call it after every `read`."""
        for key in (wanted.key, *self.migrations.other_keys(settings, wanted.seed)):
            set_aside = self._set_aside.get(self._folder.name_of_key(key), [])
            for path in [*self._paths.get(key, []), *self._left_over.get(key, []), *set_aside]:
                if (stored := read_if_whole(path)) and self.will_do(stored, wanted, settings):
                    return path
        return None

    def _has_key(self, stored: StoredTrial, wanted: Trial, settings: TrialSettings) -> bool:
        if stored["key"] == wanted.key:
            return True
        return stored["key"] in self.migrations.release_of(stored).other_keys(settings, wanted.seed)

    @cached_property
    def _left_over(self) -> dict[str, list[str]]:
        """By key, the trials under labels and seeds that the study no longer has."""
        paths = defaultdict(list)
        for path, trial in self._folder.trials_other_than(self._wanted_paths):
            paths[trial["key"]].append(path)
        return paths

    @cached_property
    def _set_aside(self) -> dict[str, list[str]]:
        paths = defaultdict(list)
        for path in sorted(self._folder.replaced.glob("*.json")):
            paths[path.stem.partition("-")[0]].append(str(path))
        return paths
