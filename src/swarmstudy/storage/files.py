"""File helpers: atomic writes, relative paths, checksums, locks and reproducible zip archives."""

import hashlib
import io
import os
import secrets
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from swarmstudy.system import portable


def write_atomically(path: Path, content: bytes) -> None:
    """Write the file so that readers, even on other machines, never see it partly written."""
    try:
        with atomic_replacement(path) as partial, open(partial, "wb") as file:  # noqa: PTH123
            file.write(content)
    except OSError as error:  # name `path` in the error, instead of the temporary file
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


@contextmanager
def atomic_replacement(path: Path) -> Iterator[str]:
    """Yield a temporary path to write to, which replaces `path` if the block raises no error.

    Missing folders are created. The usual case uses `os.path`, because `pathlib` would add a tenth
    to the time of a short optimisation run.
    """
    folder = os.path.dirname(path) or "."  # noqa: PTH120
    if not os.path.isdir(folder):  # noqa: PTH112
        path.parent.mkdir(parents=True, exist_ok=True)
    partial = f"{folder}{os.sep}.{secrets.token_hex(8)}.partial"
    try:
        yield partial
        portable.retry_while_in_use(os.replace, partial, path)
    except BaseException:
        Path(partial).unlink(missing_ok=True)
        raise


def remove(path: Path) -> None:
    """Remove the file if it exists. On Windows, wait briefly if another process has it open."""
    portable.retry_while_in_use(path.unlink, True)  # True is `missing_ok`


def relative_path(path: str | Path, start: str | Path) -> str:
    """Return the path relative to the folder `start`, with forward slashes on every system.

    If the two are on different Windows drives, the path is not made relative.
    """
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:
        return Path(path).as_posix()


def path_within(path: Path, folder: Path) -> str:
    """Return `path` relative to `folder`, or its last two parts if it is outside the folder."""
    path, folder = path.resolve(), folder.resolve()
    start = folder if path.is_relative_to(folder) else path.parent.parent
    return path.relative_to(start).as_posix()


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """Return the file's bytes, faster than `Path.read_bytes` does."""
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123
        return file.read()


def checksum(content: bytes) -> str:
    """Return the first 20 hexadecimal digits of the content's SHA-256."""
    return hashlib.sha256(content).hexdigest()[:20]


def file_checksum(path: str | os.PathLike[str]) -> str:
    """Return the `checksum` of a file, which may be too large to hold in memory."""
    hasher = hashlib.sha256()
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123
        while chunk := file.read(65536):
            hasher.update(chunk)
    return hasher.hexdigest()[:20]


def text_file_checksum(path: str | os.PathLike[str]) -> str:
    """Return the `checksum` of a file, with CRLF line ends read as LF if it is a text file.

    A file counts as text if it has no zero byte, since those are the files whose line ends Git
    changes.
    """
    hasher, trailing_cr = hashlib.sha256(), b""
    with Path(path).open("rb") as file:
        while chunk := file.read(65536):
            if b"\0" in chunk:
                return file_checksum(path)
            # A CR at the end of a chunk is carried over, since an LF may start the next chunk.
            chunk, trailing_cr = trailing_cr + chunk, b"\r" if chunk.endswith(b"\r") else b""
            hasher.update(chunk.removesuffix(trailing_cr).replace(b"\r\n", b"\n"))
    hasher.update(trailing_cr)
    return hasher.hexdigest()[:20]


def checksum_of_strings(*parts: str) -> str:
    """Return one `checksum` for a sequence of strings."""
    return checksum("\0".join(parts).encode("utf-8", "surrogatepass"))


@contextmanager
def file_lock(file: Path) -> Iterator[None]:
    """Hold an exclusive lock on the file during the block, waiting for it if necessary.

    On cluster file systems that have no locks, the block runs without one.
    """
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("ab") as opened:
        portable.lock(opened, wait=True)
        yield


def zip_entry(name: str, is_program: bool = False) -> zipfile.ZipInfo:
    """Return a file's zip header, made independent of the date and the operating system.

    With `is_program`, the file is marked as executable.
    """
    entry = zipfile.ZipInfo(name)
    entry.compress_type, entry.create_system = zipfile.ZIP_DEFLATED, 3  # 3 stands for Unix
    # The upper 16 bits hold the Unix mode: a regular file, and its permissions.
    entry.external_attr = (0o100755 if is_program else 0o100644) << 16
    return entry


def zip_archive(files: Mapping[str, bytes]) -> bytes:
    """Return a reproducible zip archive of the files, which are given as contents by name."""
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zip_entry(name), content)
    return buffer.getvalue()
