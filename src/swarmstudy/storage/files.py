"""Write a file whole or not at all, and tell files and texts by their content."""

import fcntl
import hashlib
import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def write_atomically(path: Path, content: bytes) -> None:
    """Readers, on this node or another, see the old file or the new one and never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123 (a plan reads many thousands)
        return file.read()


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


def content_digest(path: str | os.PathLike[str]) -> str:
    """Return the `checksum` of a file, which may be too large to hold in memory."""
    hashed = hashlib.sha256()
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123
        while part := file.read(65536):
            hashed.update(part)
    return hashed.hexdigest()[:20]


def digest(*parts: str) -> str:
    return checksum("\0".join(parts).encode("utf-8", "surrogatepass"))


@contextmanager
def locked(file: Path) -> Iterator[None]:
    """Let processes take turns. Some cluster file systems have no locks, and there they don't."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("ab") as opened:
        with suppress(OSError):
            fcntl.flock(opened, fcntl.LOCK_EX)
        yield
