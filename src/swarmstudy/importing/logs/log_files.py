"""The files of COCO or IOHprofiler under one folder, or in one archive, which is never unpacked."""

import os
import posixpath
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import IO

from swarmstudy.importing.patterns import in_counting_order
from swarmstudy.importing.source import Source
from swarmstudy.storage.files import relative_path
from swarmstudy.tabular.file import TableFile
from swarmstudy.text import limits
from swarmstudy.text.decoding import decoded, read_text
from swarmstudy.text.faults import StudyError
from swarmstudy.text.wording import shortened

_INDEX = re.compile(r"[^.].*\.info|IOHprofiler.*\.json", re.IGNORECASE)
_DATA = re.compile(r"[^.].*_DIM[0-9]+.*\.t?dat", re.IGNORECASE)
_HEADERS = ("% f", "evaluations raw_y", '"function evaluation"')
_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"


@dataclass
class LogFiles:
    shown: str  # the folder or archive, for messages
    readers: dict[str, Callable[[], str]]  # by a file's path within it
    files: list[Path] = field(default_factory=list)  # on the disk, as far as they were read
    only: str | None = None  # if the entry names a single .dat file

    @property
    def indexes(self) -> list[str]:
        return in_counting_order(n for n in self.readers if _INDEX.fullmatch(posixpath.basename(n)))

    @property
    def data(self) -> list[str]:
        return in_counting_order(name for name in self.readers if name.lower().endswith(".dat"))

    def find(self, name: str) -> str | None:
        """Return the name as it is spelt here. An index from Windows may have another case."""
        return name if name in self.readers else self._by_lower_case.get(name.lower())

    def file(self, name: str) -> TableFile:
        return TableFile(Path(name), posixpath.normpath(f"{self.shown}/{name}"))

    @cached_property
    def _by_lower_case(self) -> dict[str, str]:
        return {name.lower(): name for name in self.readers}


def log_files_of(source: Source) -> LogFiles | None:
    """None unless the source is such a folder or archive, an index, or a .dat file."""
    path = source.path
    if path.is_dir():
        log_files = _of_files(source.name, path, _walk(source))
        return log_files if log_files.data else None
    with path.open("rb") as file:
        start = file.read(200)
    if start.startswith((_GZIP, _ZIP)) or path.suffix.lower() == ".tar":
        return _of_archive(source, is_zip=start.startswith(_ZIP))
    if _INDEX.fullmatch(path.name):
        data = [file for file in _walk(source, path.parent) if _DATA.fullmatch(file.name)]
        return _of_files(f"{source.name}/..", path.parent, [path, *data])
    # Without the zeros and the marks that other encodings have.
    first = bytes(byte for byte in start if 0 < byte < 128).decode().lower().lstrip()
    if not (first.startswith(_HEADERS) and path.suffix.lower() in (".dat", ".tdat")):
        return None
    root = path.parent.parent if path.parent.name.lower().startswith("data_f") else path.parent
    near = [each for each in root.iterdir() if _INDEX.fullmatch(each.name)]
    timed = [each for each in [path.with_suffix(".tdat")] if each.is_file()]
    log_files = _of_files(f"{source.name}/{relative_path(root, path)}", root, [*near, path, *timed])
    log_files.only = path.relative_to(root).as_posix()
    return log_files


def _is_wanted(name: str) -> bool:
    return bool(_INDEX.fullmatch(name) or _DATA.fullmatch(name))


def _walk(source: Source, folder: Path | None = None) -> list[Path]:
    found: list[Path] = []
    for parent, _, names in os.walk(folder or source.path):
        found += [file for n in names if _is_wanted(n) and (file := Path(parent, n)).is_file()]
        if len(found) > limits.RESULTS_FILES:
            raise source.error(f"the folder has over the limit of {limits.RESULTS_FILES:,} files")
    return found


def _of_files(shown: str, root: Path, paths: Iterable[Path]) -> LogFiles:
    def read(path: Path) -> str:
        log_files.files.append(path)
        return read_text(path, limits.RESULTS_BYTES)

    log_files = LogFiles(shown, {p.relative_to(root).as_posix(): partial(read, p) for p in paths})
    return log_files


def _of_archive(source: Source, is_zip: bool) -> LogFiles | None:
    """None for a workbook, which is a zip archive too."""
    readers: dict[str, Callable[[], str]] = {}
    unpacked = 0
    try:
        if is_zip and _is_workbook(source.path):
            return None
        for name, size, opened in (_zip_members if is_zip else _tar_members)(source.path):
            if (unpacked := unpacked + size) > limits.UNPACKED_BYTES:
                limit = f"the limit of {limits.UNPACKED_BYTES:,} bytes"
                raise source.error(f"unpacked, it is over {limit}; unpack it, and name the folder")
            if not (_is_wanted(posixpath.basename(name)) and (member := opened())):
                continue
            shown = f"{source.name}/{name}"
            if size > limits.RESULTS_BYTES:
                limit = f"the limit of {limits.RESULTS_BYTES:,} bytes"
                raise StudyError(f"{shown}: unpacked, the file is over {limit}")
            readers[posixpath.normpath(name)] = partial(decoded, member.read(size), shown)
            if len(readers) > limits.RESULTS_FILES:
                raise source.error(f"it has over the limit of {limits.RESULTS_FILES:,} files")
    except StudyError:
        raise
    except Exception as error:  # each decompressor has errors of its own
        reason = shortened(str(error))
        raise source.error(
            f"the file is compressed, but is no whole zip or tar archive ({reason}); unpack it"
        ) from None
    if not readers:
        raise source.error(
            "only archives of COCO and IOHprofiler are read as they are. Unpack this one, and name "
            "the folder or file with the results"
        )
    return LogFiles(source.name, readers, [source.path])


_Member = tuple[str, int, Callable[[], IO[bytes] | None]]  # its name, its size, and how to open it


def _is_workbook(path: Path) -> bool:
    """A damaged file is taken for one, unless its name says otherwise."""
    if not zipfile.is_zipfile(path):
        return path.suffix.lower() != ".zip"
    with zipfile.ZipFile(path) as archive:
        return "[Content_Types].xml" in archive.namelist() or "mimetype" in archive.namelist()


def _zip_members(path: Path) -> Iterator[_Member]:
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            yield (
                member.filename.replace("\\", "/"),
                member.file_size,
                partial(archive.open, member),
            )


def _tar_members(path: Path) -> Iterator[_Member]:
    with tarfile.open(path, "r|*") as archive:
        for member in archive:
            if member.isfile():
                yield member.name, member.size, partial(archive.extractfile, member)
