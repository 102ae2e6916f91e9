"""Receipts: the checksums of the files that a rule read and wrote. They tell if it is due."""

import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from swarmstudy.storage.files import content_digest


def receipt_file(output: Path, rule: str) -> Path:
    return output / ".swarmstudy" / "receipts" / f"{rule}.json"


def checksums_of(output: Path, files: Iterable[str | Path]) -> dict[str, str]:
    """Return the checksums of these files, by their paths within the output folder."""
    prefix = f"{output}/".replace(os.sep, "/")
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
    return [path for name, then in recorded if checksum(path := f"{output}/{name}") != then]
