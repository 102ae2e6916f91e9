"""The format of a bundle: its manifest, its checksums, and how it is written and unpacked."""

import hashlib
import os
import re
import shutil
import unicodedata
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Annotated

from pydantic import AfterValidator, BaseModel, ValidationError

from swarmstudy.storage.files import zip_entry
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text import limits
from swarmstudy.text.labels import WINDOWS_DEVICE
from swarmstudy.text.wording import few, shortened

FORMAT = 1
MANIFEST, CHECKSUMS = "bundle.json", "SHA256SUMS"
Content = bytes | Path  # of a file, or the file that has it

_CHECKSUM_LINE = re.compile(r"([0-9a-f]{64}) [ *](.+)")  # as `sha256sum` writes it
_PORTABLE_PART = re.compile(r'[^\x00-\x1f\ud800-\udfff<>:"\\|?*]*[^\x00-\x20<>:"\\|?*.]')
_CODE = (".py", ".m", ".so", ".pyd")
_LARGEST_MANIFEST = 10_000_000  # bytes
_LONGEST_CHECKSUM_LINE = 400  # on average


def is_portable(name: str) -> bool:
    """Tell whether a path with forward slashes stays within its folder, and suits every system."""
    parts = name.split("/")
    return all(_PORTABLE_PART.fullmatch(p) and not WINDOWS_DEVICE.fullmatch(p) for p in parts)


def _checked_name(name: str) -> str:
    if not is_portable(name):
        raise ValueError("not a path within the bundle")
    return name


Name = Annotated[str, AfterValidator(_checked_name)]


class Manifest(BaseModel):
    """What bundle.json holds. Its paths start from the top of the bundle."""

    format: int = FORMAT
    name: str
    study: Name  # the study file
    working_folder: Name
    output: Name
    python_path: list[Name]  # the folders of code that the author's Python found by itself
    programs: list[Name]  # the files that must be executable
    inputs: dict[str, list[Name]]  # by their kind
    system: str
    processors: list[str]  # of the trials
    installed_versions: dict[str, str]  # with which the tables were made
    trial_versions: dict[str, list[str]]  # that the trials and tunings recorded


def write(file: IO[bytes], contents: Mapping[str, Content], programs: Collection[str]) -> None:
    """Write a zip archive of these files, which are given by name, and add their checksums."""
    _check_names(contents)
    sizes = [len(c) if isinstance(c, bytes) else c.stat().st_size for c in contents.values()]
    _check_size(sizes, "The bundle")
    lines = []
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in sorted(contents.items()):
            entry = zip_entry(name, name in programs)
            if isinstance(content, bytes):
                archive.writestr(entry, content)
                checksum = hashlib.sha256(content).hexdigest()
            else:
                entry.file_size = content.stat().st_size  # which tells if it needs ZIP64
                with content.open("rb") as source, archive.open(entry, "w") as target:
                    checksum = _copy(source, target)
            lines.append(f"{checksum}  {name}\n")
        archive.writestr(zip_entry(CHECKSUMS), "".join(lines))


def is_bundle(path: Path) -> bool:
    """Tell whether the file looks like a bundle, so that a new one may replace it."""
    try:
        with zipfile.ZipFile(path) as archive:
            return {MANIFEST, CHECKSUMS} <= set(archive.namelist())
    except (OSError, zipfile.BadZipFile):
        return False


def unpack(bundle: Path, folder: Path) -> tuple[Manifest, int]:
    """Copy the files of a bundle into an empty folder, and return its manifest and their number.

    The bundle is a zip file, or a folder that it was unpacked in. Only plain files are made.
    Raise an error unless they agree with their checksums.
    """
    with _opened(bundle) as source:
        expected = _read_checksums(source, bundle)
        _check_names([*expected, CHECKSUMS])
        sizes = {name: size for name in expected if (size := source.size_of(name)) is not None}
        _check_size(sizes.values(), str(bundle))
        if (free := shutil.disk_usage(folder).free) < sum(sizes.values()):
            raise SwarmstudyError(f"{folder.parent} has too little room: {free / 1e6:,.0f} MB.")
        changed = []
        for name in sizes:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with source.open(name) as original, (folder / name).open("xb") as copy:
                changed += [name] if _copy(original, copy) != expected[name] else []
        faults = {
            "Changed": changed,
            "Missing": [name for name in expected if name not in sizes],
            "Added": sorted(source.names() - {*expected, CHECKSUMS}),
        }
    if lines := [
        f"  {kind}: {few(map(shortened, found))}" for kind, found in faults.items() if found
    ]:
        raise SwarmstudyError("\n".join(["The files do not agree with their checksums.", *lines]))
    manifest = _read_manifest(folder / MANIFEST)
    for name in set(manifest.programs) & expected.keys():
        (folder / name).chmod(0o755)
    return manifest, len(expected)


class _ZipFile:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        self._entries = {entry.filename: entry for entry in entries}
        if len(self._entries) < len(entries):
            raise zipfile.BadZipFile("it has two files of one name")
        # Python unpacks the other methods without a limit on memory.
        if any(e.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for e in entries):
            raise zipfile.BadZipFile("it is compressed in another way than bundles are")

    def names(self) -> set[str]:
        return set(self._entries)

    def size_of(self, name: str) -> int | None:
        """Return the size that the archive states, beyond which `zipfile` does not read."""
        return self._entries[name].file_size if name in self._entries else None

    def open(self, name: str) -> IO[bytes]:
        return self._archive.open(self._entries[name])


class _Folder:
    def __init__(self, path: Path) -> None:
        self._path = path

    def names(self) -> set[str]:
        """Return the code in its subfolders. The reader's own files, and reruns, are here too."""
        found = set()
        for folder, subfolders, names in os.walk(self._path):
            is_venv = "pyvenv.cfg" in names or "conda-meta" in subfolders
            subfolders[:] = [] if is_venv else [each for each in subfolders if each[0] != "."]
            within = Path(folder).relative_to(self._path)
            if within.parts and not is_venv:
                found |= {(within / name).as_posix() for name in names if name.endswith(_CODE)}
        return found

    def size_of(self, name: str) -> int | None:
        file = self._path / name
        return file.stat().st_size if file.is_file() else None

    def open(self, name: str) -> IO[bytes]:
        return (self._path / name).open("rb")


@contextmanager
def _opened(bundle: Path) -> Iterator[_ZipFile | _Folder]:
    if bundle.is_dir():
        yield _Folder(bundle)
        return
    try:
        with zipfile.ZipFile(bundle) as archive:
            yield _ZipFile(archive)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise SwarmstudyError(f"{bundle} is damaged, or is not a bundle: {error}") from None


def _read_checksums(source: _ZipFile | _Folder, bundle: Path) -> dict[str, str]:
    """Return each file's checksum, by its name."""
    if (size := source.size_of(CHECKSUMS)) is None:
        raise SwarmstudyError(f"{bundle} is not a bundle: it has no {CHECKSUMS} at its top.")
    if size > _LONGEST_CHECKSUM_LINE * limits.BUNDLE_FILES:
        raise SwarmstudyError(f"The {CHECKSUMS} of {bundle} is over the limit of its size.")
    with source.open(CHECKSUMS) as file:
        text = file.read(size).decode("utf-8-sig", "replace")
    checksums = {}
    for number, line in enumerate(text.rstrip("\r\n").split("\n"), 1):
        if not (found := _CHECKSUM_LINE.fullmatch(line.rstrip("\r"))):
            raise SwarmstudyError(f"{CHECKSUMS}, line {number}: expected a checksum and a name.")
        checksums[found[2]] = found[1]
    return checksums


def _read_manifest(file: Path) -> Manifest:
    if not file.is_file() or file.stat().st_size > _LARGEST_MANIFEST:
        raise SwarmstudyError(f"The bundle has no {MANIFEST}, or one that is far too large.")
    content = file.read_bytes()
    if (found := re.search(rb'"format": *(\d{1,9})', content)) and int(found[1]) > FORMAT:
        raise SwarmstudyError(
            "This bundle needs a later swarmstudy. Install the one that it holds."
        )
    try:
        return Manifest.model_validate_json(content)
    except ValidationError as error:
        first = error.errors()[0]
        place = "".join(f", {shortened(str(key))}" for key in first["loc"][:1])
        raise SwarmstudyError(f"{MANIFEST}{place}: {first['msg']}.") from None


def _check_names(names: Iterable[str]) -> None:
    """Refuse any name that some system cannot unpack, or that would leave the bundle's folder."""
    seen: dict[str, str] = {}
    for name in names:
        if not is_portable(name):
            raise SwarmstudyError(
                f"A bundle cannot hold '{shortened(name)}': its paths must stay within it, and "
                "be valid on Windows too."
            )
        if (other := seen.setdefault(unicodedata.normalize("NFC", name).lower(), name)) != name:
            raise SwarmstudyError(
                f"A bundle cannot hold both {other} and {name}, which are one file on Windows."
            )


def _check_size(sizes: Collection[int], subject: str) -> None:
    if len(sizes) > limits.BUNDLE_FILES or sum(sizes) > limits.BUNDLE_BYTES:
        raise SwarmstudyError(
            f"{subject} has {len(sizes):,} files, of {sum(sizes) / 1e9:,.1f} GB in all. The "
            f"limits are {limits.BUNDLE_FILES:,} files and {limits.BUNDLE_BYTES / 1e9:g} GB."
        )


def _copy(source: IO[bytes], target: IO[bytes]) -> str:
    """Copy the content, and return its SHA-256."""
    hashed = hashlib.sha256()
    while part := source.read(2**20):
        hashed.update(part)
        target.write(part)
    return hashed.hexdigest()
