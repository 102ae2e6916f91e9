"""The `data` key: files whose content the user's code depends on."""

import os
from collections.abc import Sequence
from pathlib import Path

from swarmstudy.storage.files import content_digest
from swarmstudy.text.faults import Faults, Where, closest
from swarmstudy.trial.settings import DataFile


def read_data(
    names: Sequence[str] | None, directory: Path, where: Where, faults: Faults
) -> tuple[DataFile, ...]:
    files: list[DataFile] = []
    for index, typed in enumerate(names or ()):
        name = os.path.normpath(typed.replace("\\", "/"))
        path = directory / os.path.expanduser(name)  # noqa: PTH111 (Path's may raise)
        try:
            found = _files_at(path)
            files += [
                DataFile(os.path.normpath(name / f.relative_to(path)), str(f), content_digest(f))
                for f in found
            ]
        except OSError as error:
            faults.add((*where, index), f"cannot read {error.filename}: {error.strerror}")
            continue
        if not found:
            guess = closest(path.name, (near.name for near in path.parent.glob("*")))
            hint = f". Did you mean '{guess}'?" if guess and guess != path.name else ""
            faults.add((*where, index), f"found no file at {path}{hint}")
    return tuple(files)


def _files_at(path: Path) -> list[Path]:
    """A folder stands for all files in it but the hidden ones, which file managers leave."""
    if not path.is_dir():
        return [path] if path.is_file() else []
    inside = (file for file in sorted(path.rglob("*")) if file.is_file())
    return [f for f in inside if not any(p.startswith(".") for p in f.relative_to(path).parts)]
