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
    """Return the name and text of `path`, then of each file that it may call, even indirectly.

    Any `.m` file in `data`, the study's list of data files, is included too, with the files it
    calls. Names are relative to the folder of `path`.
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
    """Yield the files that the code in `texts` may call, from the places where MATLAB would look.

    Those are `folder`, with its private, package (+) and class (@) folders. If the code calls
    `addpath`, the folders passed to it are searched too, with their subfolders and those of
    `folder`.
    """
    names = {name for text in texts for name in source.called_names(text)}
    files = [*folder.glob("*.m"), *folder.glob("private/*.m")]
    if "addpath" in names:
        for added in {
            ".",
            *(t for text in texts for t in source.string_arguments("addpath", text)),
        }:
            added_folder = Path(os.path.normpath(folder / as_path(added)))
            if os.path.isdir(added_folder):  # noqa: PTH112 (Path.is_dir may raise)
                # Skip the subfolders of an ancestor of `folder`, which may be huge. An ancestor can
                # appear by accident, when the code builds a path from pieces such as '/' or '..'.
                files += added_folder.glob("*.m" if added_folder in folder.parents else "**/*.m")
    yield from (file for file in files if file.stem in names and file.is_file())
    for package_or_class in folder.glob("[+@]*"):
        if package_or_class.name[1:] in names:
            yield from package_or_class.rglob("*.m")


def as_path(text: str) -> str:
    """Convert a path written in MATLAB code to forward slashes, and expand `~`."""
    return os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111 (Path's method may raise)


def _read_source(path: Path) -> str:
    """Return the file's text, with a fallback encoding if its own cannot be detected."""
    with suppress(UnknownEncodingError):
        return read_text(path)
    # The fallback may be wrong, but non-ASCII text in comments and messages changes no result.
    text = path.read_bytes().decode(_FALLBACK_ENCODING, errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


@cache
def fingerprint(file: MatlabFile) -> str:
    """Return a hash of the interpreter's name, all the code, and the called files' names.

    Comments and layout are ignored.
    """
    main, *called_files = file.sources
    parts = (part for name, text in called_files for part in (name, source.code_text(text)))
    return checksum_of_strings(file.interpreter, source.code_text(main.text), *parts)


def display_path(file: MatlabFile, name: str) -> str:
    """Return the path of the source file `name` as the study file would write it, for messages.

    `name` is relative to the folder of `file`, the `.m` file that the study names.
    """
    return posixpath.normpath((Path(file.reference.replace("\\", "/")).parent / name).as_posix())
