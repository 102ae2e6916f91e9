"""Find a `.m` file and the helpers that it calls."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path

from swarmstudy.storage.files import digest
from swarmstudy.text.decoding import read_text
from swarmstudy.text.faults import StudyError
from swarmstudy.trial.child.matlab import source
from swarmstudy.trial.settings import MatlabFile, Source

_BEYOND_WESTERN = "gb18030"  # what MATLAB saves on a Chinese Windows


def sources_of(path: Path) -> tuple[Source, ...]:
    """The file, and then all that it calls beside it, directly or not."""
    texts, folder = {path: _read(path)}, path.parent
    while True:
        names = {name for text in texts.values() for name in source.called_names(text)}
        new = [file for file in _files_named(names, folder) if file not in texts]
        if not new:
            break
        texts |= {file: _read(file) for file in new}
    in_order = [path, *sorted(texts.keys() - {path})]
    return tuple(Source(file.relative_to(folder).as_posix(), texts[file]) for file in in_order)


def _files_named(names: set[str], folder: Path) -> Iterator[Path]:
    """Where MATLAB would look. Other folders count only for code that adds them to its path."""
    places = ["**/*.m"] if "addpath" in names else ["*.m", "private/*.m"]
    for place in places:
        yield from (file for file in folder.glob(place) if file.stem in names and file.is_file())
    for package_or_class in folder.glob("[+@]*"):
        if package_or_class.name[1:] in names:
            yield from package_or_class.rglob("*.m")


def _read(path: Path) -> str:
    try:
        return read_text(path)
    except StudyError as error:
        if "Windows-1252" not in str(error):
            raise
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
    return (Path(file.reference.replace("\\", "/")).parent / name).as_posix()
