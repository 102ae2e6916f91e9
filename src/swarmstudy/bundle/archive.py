"""Write and unpack the zip file of a bundle: a finished study with all that it needs.

Besides the study's files, a bundle has a manifest (bundle.json) and a list of checksums
(SHA256SUMS). A bundle may come from anyone, so unpacking checks its names, sizes and checksums.
"""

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
from swarmstudy.text.wording import short_list, shorten_text

FORMAT = 1  # the version of the bundle format
MANIFEST, CHECKSUMS = "bundle.json", "SHA256SUMS"
Content = bytes | Path  # a file's bytes, or the path from which to read them

_CHECKSUM_LINE = re.compile(r"([0-9a-f]{64}) [ *](.+)")  # as `sha256sum` writes it
# A file or folder name with no character that Windows or UTF-8 forbids, and no final dot or space.
_PORTABLE_PART = re.compile(r'[^\x00-\x1f\ud800-\udfff<>:"\\|?*]*[^\x00-\x20<>:"\\|?*.]')
_CODE_SUFFIXES = (".py", ".m", ".so", ".pyd")
_MAX_MANIFEST_SIZE = 10_000_000  # bytes
_MAX_CHECKSUM_LINE = 400  # bytes, on average over the file


def is_portable(name: str) -> bool:
    """Return whether a path with forward slashes stays in its folder and is valid on any system."""
    parts = name.split("/")
    return all(_PORTABLE_PART.fullmatch(p) and not WINDOWS_DEVICE.fullmatch(p) for p in parts)


def _checked_name(name: str) -> str:
    """Return the name, or raise `ValueError` for pydantic if it is not portable."""
    if not is_portable(name):
        raise ValueError("not a path within the bundle")
    return name


PortablePath = Annotated[str, AfterValidator(_checked_name)]


class Manifest(BaseModel):
    """The content of bundle.json. Its paths are relative to the top of the bundle."""

    format: int = FORMAT
    name: str  # the study's name
    study: PortablePath  # the study file
    working_folder: PortablePath  # the working directory in which the study must run
    output: PortablePath  # the study's output folder
    python_path: list[PortablePath]  # the folders that were on the author's `sys.path`
    programs: list[PortablePath]  # the files that must be executable
    inputs: dict[str, list[PortablePath]]  # the user's files, by category, such as "code" or "data"
    system: str  # the author's operating system and architecture, such as "Linux x86_64"
    processors: list[str]  # the names of the CPUs on which the trials ran
    installed_versions: dict[str, str]  # by package: the version that made the tables
    trial_versions: dict[str, list[str]]  # by package: the versions that trials and tunings used


def write(file: IO[bytes], contents: Mapping[str, Content], programs: Collection[str]) -> None:
    """Write a zip archive of `contents`, which maps names to files or bytes, with their checksums.

    The files named in `programs` are marked as executable. Raise an error if the names or sizes are
    not allowed in a bundle.
    """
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
                entry.file_size = content.stat().st_size  # so that ZIP64 is used if needed
                with content.open("rb") as source, archive.open(entry, "w") as target:
                    checksum = _copy_and_hash(source, target)
            lines.append(f"{checksum}  {name}\n")
        archive.writestr(zip_entry(CHECKSUMS), "".join(lines))


def is_bundle(path: Path) -> bool:
    """Return whether the file is a zip archive with a manifest and a list of checksums."""
    try:
        with zipfile.ZipFile(path) as archive:
            return {MANIFEST, CHECKSUMS} <= set(archive.namelist())
    except (OSError, zipfile.BadZipFile):
        return False


def unpack(bundle: Path, folder: Path) -> tuple[Manifest, int]:
    """Copy a bundle's files into an empty folder, and return its manifest and the file count.

    `bundle` is a zip file, or a folder into which one was unpacked. Only the files listed in
    SHA256SUMS are copied and counted. They become regular files, never links, and the manifest's
    `programs` are made executable. Raise an error if any file is changed, missing or added,
    according to the checksums.
    """
    with _open_bundle(bundle) as source:
        expected = _read_checksums(source, bundle)
        _check_names([*expected, CHECKSUMS])
        sizes = {name: size for name in expected if (size := source.size_of(name)) is not None}
        _check_size(sizes.values(), str(bundle))
        if (free_bytes := shutil.disk_usage(folder).free) < sum(sizes.values()):
            raise SwarmstudyError(
                f"{folder.parent} has too little room: {free_bytes / 1e6:,.0f} MB."
            )
        changed = []
        for name in sizes:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with source.open(name) as original, (folder / name).open("xb") as copy:
                changed += [name] if _copy_and_hash(original, copy) != expected[name] else []
        faults = {
            "Changed": changed,
            "Missing": [name for name in expected if name not in sizes],
            "Added": sorted(source.names() - {*expected, CHECKSUMS}),
        }
    if lines := [
        f"  {kind}: {short_list(map(shorten_text, names))}"
        for kind, names in faults.items()
        if names
    ]:
        raise SwarmstudyError("\n".join(["The files do not agree with their checksums.", *lines]))
    manifest = _read_manifest(folder / MANIFEST)
    for name in set(manifest.programs) & expected.keys():
        (folder / name).chmod(0o755)
    return manifest, len(expected)


class _ZipBundle:
    """Read access to a bundle that is a zip archive."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
        self._entries = {entry.filename: entry for entry in entries}
        if len(self._entries) < len(entries):
            raise zipfile.BadZipFile("it has two files of one name")
        # Refuse other compression methods, which Python unpacks without a limit on memory.
        if any(e.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for e in entries):
            raise zipfile.BadZipFile("it is compressed in another way than bundles are")

    def names(self) -> set[str]:
        return set(self._entries)

    def size_of(self, name: str) -> int | None:
        """Return the file's size as the archive states it, or None if there is no such file.

        `zipfile` never reads beyond that size.
        """
        return self._entries[name].file_size if name in self._entries else None

    def open(self, name: str) -> IO[bytes]:
        return self._archive.open(self._entries[name])


class _FolderBundle:
    """Read access to a bundle that has been unpacked, with the same methods as `_ZipBundle`."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def names(self) -> set[str]:
        """Return the names of the files that `unpack` reports as added if they lack a checksum.

        These are only the code files in subfolders, other than hidden folders and virtual
        environments. The rest are ignored, since the folder may also hold the recipient's own files
        and the results of reruns.
        """
        code_files = set()
        for folder, subfolders, names in os.walk(self._path):
            is_venv = "pyvenv.cfg" in names or "conda-meta" in subfolders
            subfolders[:] = (
                [] if is_venv else [subfolder for subfolder in subfolders if subfolder[0] != "."]
            )
            relative = Path(folder).relative_to(self._path)
            if relative.parts and not is_venv:
                code_files |= {
                    (relative / name).as_posix() for name in names if name.endswith(_CODE_SUFFIXES)
                }
        return code_files

    def size_of(self, name: str) -> int | None:
        """Return the file's size, or None if there is no such file."""
        file = self._path / name
        return file.stat().st_size if file.is_file() else None

    def open(self, name: str) -> IO[bytes]:
        return (self._path / name).open("rb")


@contextmanager
def _open_bundle(bundle: Path) -> Iterator[_ZipBundle | _FolderBundle]:
    """Open a bundle for reading, and turn the errors of a damaged zip file into SwarmstudyError."""
    if bundle.is_dir():
        yield _FolderBundle(bundle)
        return
    try:
        with zipfile.ZipFile(bundle) as archive:
            yield _ZipBundle(archive)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise SwarmstudyError(f"{bundle} is damaged, or is not a bundle: {error}") from None


def _read_checksums(source: _ZipBundle | _FolderBundle, bundle: Path) -> dict[str, str]:
    """Return each file's checksum in SHA256SUMS, by name. `bundle` is only for error messages."""
    if (size := source.size_of(CHECKSUMS)) is None:
        raise SwarmstudyError(f"{bundle} is not a bundle: it has no {CHECKSUMS} at its top.")
    if size > _MAX_CHECKSUM_LINE * limits.BUNDLE_FILES:
        raise SwarmstudyError(
            f"The {CHECKSUMS} of {bundle} is too large, so the bundle may be damaged."
        )
    with source.open(CHECKSUMS) as file:
        text = file.read(size).decode("utf-8-sig", "replace")
    checksums = {}
    for number, line in enumerate(text.rstrip("\r\n").split("\n"), 1):
        if not (match := _CHECKSUM_LINE.fullmatch(line.rstrip("\r"))):
            raise SwarmstudyError(f"{CHECKSUMS}, line {number}: expected a checksum and a name.")
        checksums[match[2]] = match[1]
    return checksums


def _read_manifest(file: Path) -> Manifest:
    """Return the manifest in `file`, or raise an error if it is missing, invalid or too new."""
    if not file.is_file() or file.stat().st_size > _MAX_MANIFEST_SIZE:
        raise SwarmstudyError(f"The bundle has no {MANIFEST}, or one that is far too large.")
    content = file.read_bytes()
    # Check the version first, since a later format may not pass validation.
    if (match := re.search(rb'"format": *(\d{1,9})', content)) and int(match[1]) > FORMAT:
        raise SwarmstudyError(
            "This bundle needs a later swarmstudy. Install the one that it holds."
        )
    try:
        return Manifest.model_validate_json(content)
    except ValidationError as error:
        first_error = error.errors()[0]
        location = "".join(f", {shorten_text(str(key))}" for key in first_error["loc"][:1])
        raise SwarmstudyError(f"{MANIFEST}{location}: {first_error['msg']}.") from None


def _check_names(names: Iterable[str]) -> None:
    """Raise an error if a name is not portable, or two differ only in case or Unicode form."""
    seen: dict[str, str] = {}
    for name in names:
        if not is_portable(name):
            raise SwarmstudyError(
                f"A bundle cannot hold '{shorten_text(name)}': its paths must stay within it, and "
                "be valid on Windows too."
            )
        if (other := seen.setdefault(unicodedata.normalize("NFC", name).lower(), name)) != name:
            raise SwarmstudyError(
                f"A bundle cannot hold both {other} and {name}, which are one file on Windows."
            )


def _check_size(sizes: Collection[int], subject: str) -> None:
    """Raise an error if files of these sizes are too many or too large for a bundle.

    The message begins with `subject`.
    """
    if len(sizes) > limits.BUNDLE_FILES or sum(sizes) > limits.BUNDLE_BYTES:
        raise SwarmstudyError(
            f"{subject} has {len(sizes):,} files, of {sum(sizes) / 1e9:,.1f} GB in all. The "
            f"limits are {limits.BUNDLE_FILES:,} files and {limits.BUNDLE_BYTES / 1e9:g} GB."
        )


def _copy_and_hash(source: IO[bytes], target: IO[bytes]) -> str:
    """Copy `source` to `target`, and return the SHA-256 of the content."""
    hashed = hashlib.sha256()
    while part := source.read(2**20):
        hashed.update(part)
        target.write(part)
    return hashed.hexdigest()
