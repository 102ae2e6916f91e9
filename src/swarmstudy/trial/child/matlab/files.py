"""Find and read a user's `.m` file and the other `.m` files that it calls, and fingerprint them."""

import os
import posixpath
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from swarmstudy.storage.files import checksum_of_strings, relative_path
from swarmstudy.text.decoding import UnknownEncodingError, read_text
from swarmstudy.trial.child.matlab import source
from swarmstudy.trial.settings import DataFile, MatlabFile, MatlabSource

_FALLBACK_ENCODING = "gb18030"  # what MATLAB saves in on a Chinese Windows


def read_sources(path: Path, data: Sequence[DataFile] = ()) -> tuple[MatlabSource, ...]:
    """Return the file, followed by all the files that it calls, directly or indirectly.

    Any `.m` file in `data`, the study's list of data files, is included too.
    """
    listed_files = (Path(os.path.normpath(file.path)) for file in data if file.name.endswith(".m"))
    texts, folder = {file: _read_source(file) for file in (path, *listed_files)}, path.parent
    while new_files := [
        file for file in _files_called(texts.values(), folder) if file not in texts
    ]:
        texts |= {file: _read_source(file) for file in new_files}
    # Sorting by `parts` is case-sensitive on every system, unlike sorting the paths.
    in_order = [path, *sorted(texts.keys() - {path}, key=lambda file: file.parts)]
    return tuple(MatlabSource(relative_path(file, folder), texts[file]) for file in in_order)


def _files_called(texts: Collection[str], folder: Path) -> Iterator[Path]:
    """Yield the files that this code may call, from the places where MATLAB would look.

    Those are `folder`, with its private, package and class folders, and any that the code passes to
    `addpath`.
    """
    names = {name for text in texts for name in source.called_names(text)}
    files = [*folder.glob("*.m"), *folder.glob("private/*.m")]
    if "addpath" in names:
        for added in {
            ".",
            *(t for text in texts for t in source.string_arguments("addpath", text)),
        }:
            added_folder = Path(os.path.normpath(folder / as_path(added)))
            if os.path.isdir(added_folder):  # noqa: PTH112 (Path's may raise)
                # Search subfolders too, except in an ancestor of `folder`, which may be huge. The
                # code may name one by a mere fragment of a path, such as '/' or '..'.
                files += added_folder.glob("*.m" if added_folder in folder.parents else "**/*.m")
    yield from (file for file in files if file.stem in names and file.is_file())
    for package_or_class in folder.glob("[+@]*"):
        if package_or_class.name[1:] in names:
            yield from package_or_class.rglob("*.m")


def as_path(text: str) -> str:
    """Return a path from MATLAB code with forward slashes, and with `~` expanded."""
    return os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111 (Path's may raise)


def _read_source(path: Path) -> str:
    """Return the file's text, with a fallback encoding if its own cannot be detected."""
    with suppress(UnknownEncodingError):
        return read_text(path)
    # The guess may be wrong, but such text occurs in comments and messages, and changes no result.
    text = path.read_bytes().decode(_FALLBACK_ENCODING, errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


@cache
def fingerprint(file: MatlabFile) -> str:
    """Return a hash of the interpreter's name and of all the code, ignoring comments and layout."""
    main, *helpers = file.sources
    parts = (part for name, text in helpers for part in (name, source.code_text(text)))
    return checksum_of_strings(file.interpreter, source.code_text(main.text), *parts)


def display_path(file: MatlabFile, name: str) -> str:
    """Return the path of a source file as the study file would write it, for messages.

    `name` is relative to the folder of `file`.
    """
    return posixpath.normpath((Path(file.reference.replace("\\", "/")).parent / name).as_posix())
