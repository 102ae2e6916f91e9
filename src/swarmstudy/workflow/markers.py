"""Tell Snakemake which jobs are due, in its own terms: files and their dates.

We decide that by content, as the Snakefile is read. The verdict goes into small files under
.snakemake/, so a dry run leaves the output folder alone, and no date in that folder matters.

- A job of trials or a tuning has a *marker* as its output. Snakemake deletes a job's outputs if it
  fails, and so must not own the trials. The marker is there from the start if the work is done.
- Any other job has a *trigger* as an input. It is dated in the future if the job is due, and
  otherwise in the past. The job's script resets that date.
  Its *receipt* has the checksums of the files that it read and wrote.
"""

import json
import os
import secrets
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from swarmstudy.storage.files import content_digest, digest
from swarmstudy.workflow.shipped import SCRIPTS, STATE

_PAST, _FUTURE = 1e9, 4.3e9  # the years 2001 and 2106, which even FAT can store


class Markers:
    def __init__(self, output: Path) -> None:
        self.folder = f"{STATE}/{digest(str(output))[:8]}"
        # Snakemake runs a job again if its output is older than its script.
        self._date = 2 + max(script.stat().st_mtime for script in SCRIPTS.glob("*.py"))

    def marker(self, job: str) -> str:
        return f"{self.folder}/{job}.done"

    def trigger(self, rule: str) -> str:
        return f"{self.folder}/{rule}.due"

    def mark_done(self, job: str) -> None:
        Path(self.marker(job)).touch()
        os.utime(self.marker(job), (self._date, self._date))

    def set_trigger(self, rule: str, is_due: bool) -> None:
        file = Path(self.trigger(rule))
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(secrets.token_hex())  # Snakemake ignores a new date on the same content
        date = _FUTURE if is_due else _PAST
        os.utime(file, (date, date))


def reset_trigger(trigger: str) -> None:
    """Date this trigger and all markers no later than now, as Snakemake demands of inputs."""
    for file in [Path(trigger), *Path(trigger).parent.glob("*.done")]:
        if file.stat().st_mtime > time.time():
            file.touch()


def receipt_file(output: Path, rule: str) -> Path:
    return output / ".swarmstudy" / "manifests" / f"{rule}.json"


def checksums_of(output: Path, files: Iterable[str | Path]) -> dict[str, str]:
    """Return the checksums of these files, by their paths within the output folder."""
    prefix = f"{output.as_posix()}/"
    paths = (str(file).replace(os.sep, "/") for file in files)
    return {path.removeprefix(prefix): content_digest(path) for path in paths}


def changed_files(output: Path, rule: str, known: Mapping[str, str] = {}) -> list[str]:
    """Return the files that differ from the rule's receipt, or else a receipt that is unreadable.

    `known` has the checksums of files that have been read already, by path.
    """

    def checksum(path: str) -> str | None:
        with suppress(OSError):
            return known.get(path) or content_digest(path)
        return None

    try:
        recorded = json.loads(receipt_file(output, rule).read_bytes()).items()
    except (OSError, ValueError, AttributeError):
        return [str(receipt_file(output, rule))]
    prefix = f"{output.as_posix()}/"
    return [path for name, then in recorded if checksum(path := prefix + name) != then]
