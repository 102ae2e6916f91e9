"""Find a `.m` file and the helpers that it calls."""

import os
import posixpath
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from swarmstudy.storage.files import digest, relative_path
from swarmstudy.text.decoding import UnknownEncodingError, read_text
from swarmstudy.trial.child.matlab import source
from swarmstudy.trial.settings import DataFile, MatlabFile, Source

_BEYOND_WESTERN = "gb18030"  # what MATLAB saves on a Chinese Windows


def sources_of(path: Path, data: Sequence[DataFile] = ()) -> tuple[Source, ...]:
    """The file, and then all that it calls, directly or not. Any `.m` file in `data` counts too."""
    listed = (Path(os.path.normpath(each.path)) for each in data if each.name.endswith(".m"))
    texts, folder = {file: _read(file) for file in (path, *listed)}, path.parent
    while new := [file for file in _files_called(texts.values(), folder) if file not in texts]:
        texts |= {file: _read(file) for file in new}
    in_order = [path, *sorted(texts.keys() - {path}, key=lambda file: file.parts)]  # with case
    return tuple(Source(relative_path(file, folder), texts[file]) for file in in_order)


def _files_called(texts: Collection[str], folder: Path) -> Iterator[Path]:
    """Where MATLAB would look. Other folders count only for code that adds them to its path."""
    names = {name for text in texts for name in source.called_names(text)}
    files = [*folder.glob("*.m"), *folder.glob("private/*.m")]
    if "addpath" in names:
        for added in {".", *(t for text in texts for t in source.texts_after("addpath", text))}:
            place = Path(os.path.normpath(folder / as_path(added)))
            if os.path.isdir(place):  # noqa: PTH112 (Path's may raise)
                # A text such as '/' or '..' is only a part of a path, and too large to search.
                files += place.glob("*.m" if place in folder.parents else "**/*.m")
    yield from (file for file in files if file.stem in names and file.is_file())
    for package_or_class in folder.glob("[+@]*"):
        if package_or_class.name[1:] in names:
            yield from package_or_class.rglob("*.m")


def as_path(text: str) -> str:
    return os.path.expanduser(text.replace("\\", "/"))  # noqa: PTH111 (Path's may raise)


def _read(path: Path) -> str:
    with suppress(UnknownEncodingError):
        return read_text(path)
    # Whatever the code page is, such text stands in comments and messages, and changes no number.
    text = path.read_bytes().decode(_BEYOND_WESTERN, errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


@cache
def fingerprint(file: MatlabFile) -> str:
    entry, *helpers = file.sources
    parts = (part for each in helpers for part in (each.name, source.code_text(each.text)))
    return digest(file.interpreter, source.code_text(entry.text), *parts)


def shown_path(file: MatlabFile, name: str) -> str:
    """Of a file in its folder, as the study file would name it."""
    return posixpath.normpath((Path(file.reference.replace("\\", "/")).parent / name).as_posix())
