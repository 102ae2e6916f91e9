"""Find the log files of COCO or IOHprofiler (benchmarking tools) in a folder or an archive.

The logs are data files (.dat and .tdat), and index files (.info or .json) that describe them. An
archive is read in memory, and never unpacked to disk. A `source` holds the path that the study
file gives for the results.
"""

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

from swarmstudy.importing.patterns import in_natural_order
from swarmstudy.importing.source import ResultsSource
from swarmstudy.storage.files import relative_path
from swarmstudy.tabular.file import TableFile
from swarmstudy.text import limits
from swarmstudy.text.decoding import decode_text, read_text
from swarmstudy.text.faults import StudyError
from swarmstudy.text.wording import shorten_text

# The names of index files and data files. Hidden files, whose names start with a dot, are ignored.
_INDEX = re.compile(r"[^.].*\.info|IOHprofiler.*\.json", re.IGNORECASE)
_DATA = re.compile(r"[^.].*_DIM[0-9]+.*\.t?dat", re.IGNORECASE)
_HEADERS = ("% f", "evaluations raw_y", '"function evaluation"')  # how a data file may start
_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"  # the first bytes of files in these formats


@dataclass
class LogFiles:
    """The log files of one folder or archive, each named by its path inside it."""

    display_name: str  # the folder or archive, as messages name it
    readers: dict[str, Callable[[], str]]  # for each file, a function that returns its text
    files: list[Path] = field(default_factory=list)  # the files on disk that have been read so far
    only_file: str | None = None  # the data file to read, if the study file names just one

    @property
    def indexes(self) -> list[str]:
        """Return the names of the index files, in natural order (f2 before f10)."""
        return in_natural_order(n for n in self.readers if _INDEX.fullmatch(posixpath.basename(n)))

    @property
    def dat_files(self) -> list[str]:
        """Return the names of the .dat files, in natural order."""
        return in_natural_order(name for name in self.readers if name.lower().endswith(".dat"))

    def find(self, name: str) -> str | None:
        """Return the actual name of this file, or None if it is missing.

        If there is no exact match, case is ignored, since an index may have been written on
        Windows.
        """
        return name if name in self.readers else self._by_lower_case.get(name.lower())

    def file(self, name: str) -> TableFile:
        """Return a `TableFile` for this name, which builds error messages that cite the file."""
        return TableFile(Path(name), posixpath.normpath(f"{self.display_name}/{name}"))

    @cached_property
    def _by_lower_case(self) -> dict[str, str]:
        return {name.lower(): name for name in self.readers}


def find_log_files(source: ResultsSource) -> LogFiles | None:
    """Return the log files at the source's path, or None if it has no such logs.

    The path may be a folder, an archive, an index or a data file. An index comes with the data
    files under its folder, and a data file with the nearby indexes and its .tdat file. For an
    archive without logs, an error is raised, unless the archive is a spreadsheet.
    """
    path = source.path
    if path.is_dir():
        log_files = _from_paths(source.name, path, _find_logs(source))
        return log_files if log_files.dat_files else None
    with path.open("rb") as file:
        start = file.read(200)  # enough to recognise the format
    if start.startswith((_GZIP, _ZIP)) or path.suffix.lower() == ".tar":
        return _from_archive(source, is_zip=start.startswith(_ZIP))
    if _INDEX.fullmatch(path.name):
        data = [file for file in _find_logs(source, path.parent) if _DATA.fullmatch(file.name)]
        return _from_paths(f"{source.name}/..", path.parent, [path, *data])
    # Drop the zero bytes and byte-order marks of encodings such as UTF-16.
    start_text = bytes(byte for byte in start if 0 < byte < 128).decode().lower().lstrip()
    if not (start_text.startswith(_HEADERS) and path.suffix.lower() in (".dat", ".tdat")):
        return None
    # The indexes are beside the data file, or beside its folder if that is named like `data_f1`.
    root = path.parent.parent if path.parent.name.lower().startswith("data_f") else path.parent
    indexes = [p for p in root.iterdir() if _INDEX.fullmatch(p.name)]
    tdat = [p for p in [path.with_suffix(".tdat")] if p.is_file()]
    log_files = _from_paths(
        f"{source.name}/{relative_path(root, path)}", root, [*indexes, path, *tdat]
    )
    log_files.only_file = path.relative_to(root).as_posix()
    return log_files


def _is_log_file(name: str) -> bool:
    return bool(_INDEX.fullmatch(name) or _DATA.fullmatch(name))


def _find_logs(source: ResultsSource, folder: Path | None = None) -> list[Path]:
    """Return the log files under `folder` or the source's path. Raise if there are too many."""
    paths: list[Path] = []
    for parent, _, names in os.walk(folder or source.path):
        paths += [file for n in names if _is_log_file(n) and (file := Path(parent, n)).is_file()]
        if len(paths) > limits.RESULTS_FILES:
            raise source.error(
                f"the folder has more than the limit of {limits.RESULTS_FILES:,} files"
            )
    return paths


def _from_paths(display_name: str, root: Path, paths: Iterable[Path]) -> LogFiles:
    """Return these files on disk as `LogFiles`, named relative to `root` and read on demand."""

    def read(path: Path) -> str:
        log_files.files.append(path)
        return read_text(path, limits.RESULTS_BYTES)

    log_files = LogFiles(
        display_name, {p.relative_to(root).as_posix(): partial(read, p) for p in paths}
    )
    return log_files


def _from_archive(source: ResultsSource, is_zip: bool) -> LogFiles | None:
    """Return the log files in a zip or tar archive, or None if it is a spreadsheet.

    Spreadsheets are zip archives too. Raise an error if the archive is damaged, too large, or has
    no logs.
    """
    readers: dict[str, Callable[[], str]] = {}
    unpacked = 0
    try:
        if is_zip and _is_workbook(source.path):
            return None
        for name, size, open_member in (_zip_members if is_zip else _tar_members)(source.path):
            if (unpacked := unpacked + size) > limits.UNPACKED_BYTES:
                limit = f"the limit of {limits.UNPACKED_BYTES:,} bytes"
                raise source.error(f"unpacked, it is over {limit}; unpack it, and name the folder")
            if not (_is_log_file(posixpath.basename(name)) and (member := open_member())):
                continue
            display_name = f"{source.name}/{name}"
            if size > limits.RESULTS_BYTES:
                limit = f"the limit of {limits.RESULTS_BYTES:,} bytes"
                raise StudyError(f"{display_name}: unpacked, the file is over {limit}")
            readers[posixpath.normpath(name)] = partial(
                decode_text, member.read(size), display_name
            )
            if len(readers) > limits.RESULTS_FILES:
                raise source.error(f"it has more than the limit of {limits.RESULTS_FILES:,} files")
    except StudyError:
        raise
    except Exception as error:  # each decompressor has errors of its own
        reason = shorten_text(str(error))
        raise source.error(
            f"the file is compressed, but is damaged or not a zip or tar archive ({reason}); "
            "unpack it"
        ) from None
    if not readers:
        raise source.error(
            "only archives of COCO and IOHprofiler are read as they are. Unpack this one, and name "
            "the folder or file with the results"
        )
    return LogFiles(source.name, readers, [source.path])


_Member = tuple[str, int, Callable[[], IO[bytes] | None]]  # an archived file: name, size, opener


def _is_workbook(path: Path) -> bool:
    """Return whether a file that starts like a zip archive is an Excel or OpenDocument workbook.

    A damaged file is assumed to be a workbook, unless its name ends in .zip.
    """
    if not zipfile.is_zipfile(path):
        return path.suffix.lower() != ".zip"
    with zipfile.ZipFile(path) as archive:
        return "[Content_Types].xml" in archive.namelist() or "mimetype" in archive.namelist()


def _zip_members(path: Path) -> Iterator[_Member]:
    """Yield the name and unpacked size of each member, and a function that opens the member."""
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            yield (
                member.filename.replace("\\", "/"),
                member.file_size,
                partial(archive.open, member),
            )


def _tar_members(path: Path) -> Iterator[_Member]:
    """Yield each regular file as `_zip_members` does. Read it before asking for the next."""
    with tarfile.open(path, "r|*") as archive:
        for member in archive:
            if member.isfile():
                yield member.name, member.size, partial(archive.extractfile, member)
