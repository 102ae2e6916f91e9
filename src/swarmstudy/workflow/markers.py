"""Make Snakemake, which compares file dates, run exactly the jobs that are due.

While the Snakefile is read, file contents determine which jobs are due (must run). This
decision is passed to Snakemake through small files under .snakemake/. So a dry run leaves the
output folder untouched, and the dates in that folder never matter.

- A job that runs trials or tunes parameters has an empty *marker* file as its only output. The
  trials cannot be its outputs, because Snakemake deletes the outputs of a job that fails. If the
  work is already done, the marker is created in advance.
- Every other job has a *trigger* file as an input. It is dated in the future if the job is due, and
  in the past otherwise. The job's script resets the date.
- A job that makes results, such as tables, also writes a *manifest*: the checksums of the files
  that it read and wrote. The job is due again when any of those files changes.
"""

import json
import os
import secrets
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from swarmstudy.storage.files import checksum_of_strings, file_checksum
from swarmstudy.workflow.shipped import SCRIPTS, STATE

_PAST, _FUTURE = 1e9, 4.3e9  # the years 2001 and 2106, which even FAT can store


class Markers:
    """The marker and trigger files for one output folder."""

    def __init__(self, output: Path) -> None:
        self.folder = f"{STATE}/{checksum_of_strings(str(output))[:8]}"
        # Snakemake runs a job again if its output is older than its script, so markers are dated
        # 2 seconds after the newest script.
        self._marker_date = 2 + max(script.stat().st_mtime for script in SCRIPTS.glob("*.py"))

    def marker(self, job: str) -> str:
        """Return the path of the job's marker."""
        return f"{self.folder}/{job}.done"

    def trigger(self, rule: str) -> str:
        """Return the path of the rule's trigger."""
        return f"{self.folder}/{rule}.due"

    def mark_done(self, job: str) -> None:
        """Create the job's marker, dated so that Snakemake considers the job up to date."""
        Path(self.marker(job)).touch()
        os.utime(self.marker(job), (self._marker_date, self._marker_date))

    def set_trigger(self, rule: str, is_due: bool) -> None:
        """Write the rule's trigger, dated in the future if the rule is due, else in the past."""
        file = Path(self.trigger(rule))
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(secrets.token_hex())  # Snakemake ignores a new date on unchanged content
        date = _FUTURE if is_due else _PAST
        os.utime(file, (date, date))


def reset_trigger(trigger: str) -> None:
    """Set any future date of this trigger, or of the markers beside it, to the present.

    Call it before a job ends, since Snakemake rejects outputs that are older than the job's inputs.
    """
    for file in [Path(trigger), *Path(trigger).parent.glob("*.done")]:
        if file.stat().st_mtime > time.time():
            file.touch()


def manifest_file(output: Path, rule: str) -> Path:
    """Return the path of the rule's manifest in the output folder `output`."""
    return output / ".swarmstudy" / "manifests" / f"{rule}.json"


def relative_checksums(output: Path, files: Iterable[str | Path]) -> dict[str, str]:
    """Return the checksums of the files, keyed by their paths relative to `output`."""
    prefix = f"{output.as_posix()}/"
    paths = (str(file).replace(os.sep, "/") for file in files)
    return {path.removeprefix(prefix): file_checksum(path) for path in paths}


def changed_files(output: Path, rule: str, known_checksums: Mapping[str, str] = {}) -> list[str]:
    """Return the paths of the files in the rule's manifest that have changed or are unreadable.

    If the manifest cannot be read, return only the manifest's path. `known_checksums` holds, by
    path, the checksums of files that need not be read again.
    """

    def checksum(path: str) -> str | None:
        with suppress(OSError):
            return known_checksums.get(path) or file_checksum(path)
        return None

    try:
        recorded = json.loads(manifest_file(output, rule).read_bytes()).items()
    except (OSError, ValueError, AttributeError):
        return [str(manifest_file(output, rule))]
    prefix = f"{output.as_posix()}/"
    return [path for name, expected in recorded if checksum(path := prefix + name) != expected]
