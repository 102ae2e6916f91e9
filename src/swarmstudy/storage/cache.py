"""Results that are cached on disk. A file is named by what it was made from, so none goes stale.

The user's cache folder is never pruned, and may be deleted between runs.
"""

import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

import platformdirs

from swarmstudy.storage.files import checksum, locked, write_atomically


def cache_path(name: str) -> Path:
    """Return the path of a file in the user's cache folder."""
    folder = os.environ.get("SWARMSTUDY_CACHE") or platformdirs.user_cache_dir("swarmstudy")
    return Path(folder).absolute() / name


def cached(file: Path, compute: Callable[[], bytes], lock: bool = False) -> bytes:
    """Return the content that is cached in the file, or else compute it and cache it.

    With `lock`, one process computes it while the others wait. A cache that cannot be written
    only costs time.
    """
    if content := read_cached(file):
        return content
    with ExitStack() as held:
        with suppress(OSError):
            if lock:
                held.enter_context(locked(file.with_suffix(".lock")))
        if not (content := read_cached(file)):
            write_cached(file, content := compute())
    return content


def read_cached(file: Path) -> bytes | None:
    """Return the cached content, or None if it is missing or damaged."""
    with suppress(OSError):
        recorded, _, content = file.read_bytes().partition(b"\n")
        if recorded == checksum(content).encode():
            return content
    return None


def write_cached(file: Path, content: bytes) -> None:
    """Cache the content with its checksum, since loading half of an object file would crash."""
    with suppress(OSError):
        write_atomically(file, checksum(content).encode() + b"\n" + content)
