"""Write a file whole or not at all, and tell files and texts by their content."""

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
    """Write the file, so that readers on any node see the old one or the new and never a part."""
    try:
        with replacing(path) as partial, open(partial, "wb") as file:  # noqa: PTH123
            file.write(content)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


@contextmanager
def replacing(path: Path) -> Iterator[str]:
    """Yield the path of a new file, which takes this one's place if the block ends well.

    It does without `pathlib`, which would take a tenth of a short trial's time.
    """
    folder = os.path.dirname(path) or "."  # noqa: PTH120
    if not os.path.isdir(folder):  # noqa: PTH112
        path.parent.mkdir(parents=True, exist_ok=True)
    partial = f"{folder}{os.sep}.{secrets.token_hex(8)}.partial"
    try:
        yield partial
        portable.when_released(os.replace, partial, path)
    except BaseException:
        Path(partial).unlink(missing_ok=True)
        raise


def remove(path: Path) -> None:
    """Remove the file if it is there, even though another process may be reading it just now."""
    portable.when_released(path.unlink, True)


def relative_path(path: str | Path, start: str | Path) -> str:
    """Return the way from a folder to the path, with the slashes that every system takes."""
    try:
        return Path(os.path.relpath(path, start)).as_posix()
    except ValueError:  # they are on different drives
        return Path(path).as_posix()


def path_within(path: Path, folder: Path) -> str:
    """Return the path from the folder to a file or, for one outside it, the last two parts."""
    path, folder = path.resolve(), folder.resolve()
    start = folder if path.is_relative_to(folder) else path.parent.parent
    return path.relative_to(start).as_posix()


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


def text_digest(path: str | os.PathLike[str]) -> str:
    """Return the `content_digest` of a file, and for a text that of its form with LF line ends.

    Git changes the line ends of any file without a zero byte, so that is what counts as a text.
    """
    hashed, held_back = hashlib.sha256(), b""
    with Path(path).open("rb") as file:
        while part := file.read(65536):
            if b"\0" in part:
                return content_digest(path)
            part, held_back = held_back + part, b"\r" if part.endswith(b"\r") else b""
            hashed.update(part.removesuffix(held_back).replace(b"\r\n", b"\n"))
    hashed.update(held_back)
    return hashed.hexdigest()[:20]


def digest(*parts: str) -> str:
    return checksum("\0".join(parts).encode("utf-8", "surrogatepass"))


@contextmanager
def locked(file: Path) -> Iterator[None]:
    """Let processes take turns. Some cluster file systems have no locks, and there they don't."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with file.open("ab") as opened:
        portable.lock(opened, wait=True)
        yield


def zip_entry(name: str, is_program: bool = False) -> zipfile.ZipInfo:
    """Return the header of a file in a zip archive, which is the same on any day and system."""
    entry = zipfile.ZipInfo(name)
    entry.compress_type, entry.create_system = zipfile.ZIP_DEFLATED, 3  # 3 stands for Unix
    entry.external_attr = (0o100755 if is_program else 0o100644) << 16
    return entry


def zipped(files: Mapping[str, bytes]) -> bytes:
    """Return a zip archive of these files, by their names. Equal files give equal bytes."""
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, file in files.items():
            archive.writestr(zip_entry(name), file)
    return content.getvalue()
