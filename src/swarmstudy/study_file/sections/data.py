"""The `data` key: files whose content the user's code depends on."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from swarmstudy.storage.files import text_digest
from swarmstudy.text.faults import Faults, Where, closest
from swarmstudy.trial.settings import DataFile

# Office's lock files, and what Windows keeps about a folder.
CLUTTER = re.compile(r"~\$.*|(eh)?thumbs\.db|desktop\.ini", re.IGNORECASE)


def read_data(
    names: Sequence[str] | None, directory: Path, where: Where, faults: Faults
) -> tuple[DataFile, ...]:
    files: list[DataFile] = []
    for index, typed in enumerate(names or ()):
        name = os.path.normpath(typed.replace("\\", "/"))
        path = directory / os.path.expanduser(name)  # noqa: PTH111 (Path's may raise)
        try:
            found = _files_at(path)
            files += [_data_file(file, path, name) for file in found]
        except OSError as error:
            faults.add((*where, index), f"cannot read {error.filename}: {error.strerror}")
            continue
        if not found:
            guess = closest(path.name, (near.name for near in path.parent.glob("*")))
            hint = f". Did you mean '{guess}'?" if guess and guess != path.name else ""
            faults.add((*where, index), f"found no file at {path}{hint}")
    return tuple(files)


def _data_file(file: Path, listed: Path, listed_as: str) -> DataFile:
    within = file.relative_to(listed)
    through_link = any((listed / folder).is_symlink() for folder in within.parents[:-1])
    name = Path(os.path.normpath(listed_as / within)).as_posix()
    return DataFile(name, str(file), text_digest(file), through_link)


def _files_at(path: Path, way_here: tuple[Path, ...] = ()) -> list[Path]:
    """Return the file, or all files in the folder but hidden ones and those that programs leave.

    Links are followed, unless they lead back up to a folder that holds them.
    """
    if not path.is_dir():
        return [path] if path.is_file() else []
    real = path.resolve()
    if any(folder.is_relative_to(real) for folder in way_here) or not os.access(real, os.R_OK):
        return []
    inside = (each for each in sorted(path.iterdir()) if not each.name.startswith("."))
    inside = (each for each in inside if not CLUTTER.fullmatch(each.name))
    return [file for each in inside for file in _files_at(each, (*way_here, real))]
