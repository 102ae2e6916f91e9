"""Write a trial's result to its JSON file atomically, and read and validate such files."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from swarmstudy.storage.files import read_bytes, write_atomically
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.result import FORMAT, Result

StoredTrial = Mapping[str, Any]

REQUIRED_KEYS = Result.__required_keys__ | {"algorithm", "problem"}


class DamagedTrialError(SwarmstudyError):
    """The file is empty, cut short, or not a trial at all."""


class NewerFormatError(SwarmstudyError):
    """The file has a later release's format, so it must be neither used nor overwritten."""


def write_trial(path: Path, result: Mapping[str, Any], algorithm: str, problem: str) -> None:
    """Write a result atomically, together with the labels of its algorithm and problem."""
    labels = {"algorithm": algorithm, "problem": problem}
    # Unpack the labels twice: to put them early in the file, and to override any in `result`.
    trial = {"format": FORMAT, **labels, **result, **labels}
    text = json.dumps(trial, allow_nan=False, separators=(",", ":"))
    write_atomically(path, f"{text}\n".encode())


def read_trial(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return the trial stored at `path`. Raise OSError, or the same errors as `parse_trial`."""
    return parse_trial(read_bytes(path), path)


def parse_trial(content: bytes, path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return the trial in a file's content. `path` is used only in error messages.

    Raise DamagedTrialError if the content is not a complete trial, and NewerFormatError if it has a
    later release's format.
    """
    try:
        trial = _parse_json(content)
    except ValueError as error:
        raise DamagedTrialError(f"{path} is not valid JSON: {error}") from None
    if not isinstance(trial, dict) or not isinstance(trial.get("format"), int):
        raise DamagedTrialError(f"{path} is not a trial file")
    if trial["format"] > FORMAT:
        raise NewerFormatError(
            f"{path} has format {trial['format']}, but this version of swarmstudy reads up to "
            f"format {FORMAT}. Upgrade swarmstudy, or give the study another `output`."
        )
    if missing := REQUIRED_KEYS - trial.keys():
        raise DamagedTrialError(f"{path} lacks {', '.join(sorted(missing))}")
    return trial


def _parse_json(content: bytes) -> Any:
    """Parse JSON with pydantic, which is three times as fast as `json`, falling back on `json`."""
    from pydantic_core import from_json  # imported lazily, as most jobs never read a trial file

    try:
        return from_json(content)
    except ValueError:  # pydantic is stricter: it rejects a byte-order mark, for example
        return json.loads(content)


def read_if_intact(path: str | Path) -> StoredTrial | None:
    """Return the trial stored at `path`, or None if the file is missing or damaged.

    A file in a later release's format still raises NewerFormatError.
    """
    try:
        return read_trial(path)
    except (FileNotFoundError, DamagedTrialError):
        return None


def helper_checksums(trial: StoredTrial) -> dict[str, str]:
    """Return the checksums, by path, of the user's files that the trial imported dynamically.

    No import statement reveals these *helper* files, so the hash of the trial's code omits them.
    """
    return {helper["path"]: helper["digest"] for helper in trial.get("helpers", ())}
