"""The cache folder. Its files are named by what they were made from, so none is ever stale.

It is never pruned, and may be deleted between runs.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

import platformdirs

from swarmstudy.storage.files import write_atomically


def cache_path(name: str) -> Path:
    folder = os.environ.get("SWARMSTUDY_CACHE") or platformdirs.user_cache_dir("swarmstudy")
    return Path(folder).absolute() / name


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()


def stored(path: Path) -> bytes | None:
    """None if it is missing or damaged: loading half of an object file would crash."""
    with suppress(OSError):
        checksum, _, content = path.read_bytes().partition(b"\n")
        if checksum == _checksum(content):
            return content
    return None


def store(path: Path, content: bytes) -> None:
    write_atomically(path, _checksum(content) + b"\n" + content)
