"""Read a study file's `data` key, which lists the files and folders that the user's code reads.

Each file gets a checksum, so that trials are run again when its content changes.
"""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from swarmstudy.storage.files import text_file_checksum
from swarmstudy.text.faults import Faults, KeyPath, closest_name
from swarmstudy.trial.settings import DataFile

# Files to ignore: Office's lock files, and Windows' thumbnail and folder-settings files.
IGNORED_FILES = re.compile(r"~\$.*|(eh)?thumbs\.db|desktop\.ini", re.IGNORECASE)


def read_data(
    names: Sequence[str] | None, directory: Path, where: KeyPath, faults: Faults
) -> tuple[DataFile, ...]:
    """Return a `DataFile` for each file in `names`, or within a folder in `names`.

    Paths are relative to `directory`. A path that is missing, unreadable or an empty folder is
    reported to `faults`, under the key path `where`.
    """
    files: list[DataFile] = []
    for index, raw_name in enumerate(names or ()):
        name = os.path.normpath(raw_name.replace("\\", "/"))
        path = directory / os.path.expanduser(name)  # noqa: PTH111 (Path.expanduser may raise)
        try:
            paths = _files_at(path)
            files += [_data_file(file, path, name) for file in paths]
        except OSError as error:
            faults.add((*where, index), f"cannot read {error.filename}: {error.strerror}")
            continue
        if not paths:
            guess = closest_name(path.name, (sibling.name for sibling in path.parent.glob("*")))
            hint = f". Did you mean '{guess}'?" if guess and guess != path.name else ""
            faults.add((*where, index), f"found no file at {path}{hint}")
    return tuple(files)


def _data_file(file: Path, listed: Path, listed_as: str) -> DataFile:
    """Return the `DataFile` for a file that is, or lies under, the path `listed`.

    `listed_as` is that path as the study file gives it, and starts the name of the `DataFile`.
    """
    relative = file.relative_to(listed)
    through_link = any((listed / folder).is_symlink() for folder in relative.parents[:-1])
    name = Path(os.path.normpath(listed_as / relative)).as_posix()
    return DataFile(name, str(file), text_file_checksum(file), through_link)


def _files_at(path: Path, ancestors: tuple[Path, ...] = ()) -> list[Path]:
    """Return the file at `path`, or all files under that folder except hidden and ignored ones.

    Unreadable folders are skipped. Links are followed, unless they lead to or above one of
    `ancestors`, the resolved folders that the recursion is inside.
    """
    if not path.is_dir():
        return [path] if path.is_file() else []
    real = path.resolve()
    if any(folder.is_relative_to(real) for folder in ancestors) or not os.access(real, os.R_OK):
        return []
    children = (child for child in sorted(path.iterdir()) if not child.name.startswith("."))
    children = (child for child in children if not IGNORED_FILES.fullmatch(child.name))
    return [file for child in children for file in _files_at(child, (*ancestors, real))]
