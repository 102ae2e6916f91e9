"""A disk cache for bytes that are slow to compute, such as compiled code.

Callers name each file after a checksum of its inputs, so no file goes stale. The user's cache
folder is never pruned, and may be deleted between runs.
"""

import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

import platformdirs

from swarmstudy.storage.files import checksum, file_lock, write_atomically


def cache_path(name: str) -> Path:
    """Return the path of a file in the cache folder, which SWARMSTUDY_CACHE can override."""
    folder = os.environ.get("SWARMSTUDY_CACHE") or platformdirs.user_cache_dir("swarmstudy")
    return Path(folder).absolute() / name


def cached(file: Path, compute: Callable[[], bytes], lock: bool = False) -> bytes:
    """Return the content that is cached in the file, or else compute, cache and return it.

    With `lock`, one process computes the content while the others wait. If the cache cannot be
    locked or written, the content is still returned.
    """
    if content := read_cached(file):
        return content
    with ExitStack() as stack:
        with suppress(OSError):
            if lock:
                stack.enter_context(file_lock(file.with_suffix(".lock")))
        if not (content := read_cached(file)):  # another process may have written it meanwhile
            write_cached(file, content := compute())
    return content


def read_cached(file: Path) -> bytes | None:
    """Return the cached content, or None if it is missing or damaged."""
    with suppress(OSError):
        recorded_checksum, _, content = file.read_bytes().partition(b"\n")
        if recorded_checksum == checksum(content).encode():
            return content
    return None


def write_cached(file: Path, content: bytes) -> None:
    """Write a line with the content's checksum, and then the content. Ignore any `OSError`.

    The checksum lets `read_cached` reject a damaged file, since loading damaged compiled code would
    crash the process.
    """
    with suppress(OSError):
        write_atomically(file, checksum(content).encode() + b"\n" + content)
