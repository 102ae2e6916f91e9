"""A trial's file: written whole or not at all, and read back only if it is whole."""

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
    """The file was written by a later version, so it can be neither trusted nor replaced."""


def write_trial(path: Path, result: Mapping[str, Any], algorithm: str, problem: str) -> None:
    labels = {"algorithm": algorithm, "problem": problem}
    # Labels lead the file, and win over any that the result already has.
    trial = {"format": FORMAT, **labels, **result, **labels}
    text = json.dumps(trial, allow_nan=False, separators=(",", ":"))
    write_atomically(path, f"{text}\n".encode())


def read_trial(path: str | os.PathLike[str]) -> dict[str, Any]:
    return parse_trial(read_bytes(path), path)


def parse_trial(content: bytes, path: str | os.PathLike[str]) -> dict[str, Any]:
    try:
        trial = _parsed(content)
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


def _parsed(content: bytes) -> Any:
    from pydantic_core import from_json  # three times as fast; late, as most jobs read no trial

    try:
        return from_json(content)
    except ValueError:  # it is stricter, as about a byte-order mark
        return json.loads(content)


def read_if_whole(path: str | Path) -> StoredTrial | None:
    try:
        return read_trial(path)
    except (FileNotFoundError, DamagedTrialError):
        return None


def helpers_of(trial: StoredTrial) -> dict[str, str]:
    """Return the digests of the files that the trial imported beyond those in its key."""
    return {helper["path"]: helper["digest"] for helper in trial.get("helpers", ())}
