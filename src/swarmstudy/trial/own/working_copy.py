"""Give code a temporary folder to work in, so that it saves no file over one of the user's."""

import os
import re
import shutil
import stat
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from swarmstudy.trial.settings import DataFile

COPY = "copy"  # the folder that stands for the root of the disk
LARGEST_COPY = 10**7  # in bytes. A larger file of data is linked.


def copy_of(path: str | Path, folder: Path) -> Path:
    """Return where a path's copy goes. All of it is kept, so that relative paths still work."""
    drive, within = os.path.splitdrive(os.path.normpath(path))
    return folder.joinpath(COPY, *re.findall(r"[^\\/:?]+", drive), within.lstrip(os.sep))


def new_copy(path: str | Path, folder: Path) -> Path:
    """Return where a file's copy goes, and make the folders above it."""
    copy = copy_of(path, folder)
    copy.parent.mkdir(parents=True, exist_ok=True)
    return copy


def copy_data(data: Sequence[DataFile], folder: Path) -> None:
    """Copy those of the files that have no copy yet."""
    for file in data:
        copy_file(file.path, new_copy(file.path, folder))


def copy_file(path: str, copy: Path) -> None:
    """Copy or link the file, unless the copy exists."""
    if not copy.exists() and Path(path).stat().st_size > LARGEST_COPY:
        with suppress(OSError):  # Windows lets few users make links
            copy.symlink_to(path)
    if not copy.exists():
        shutil.copy(path, copy)
        copy.chmod(copy.stat().st_mode | stat.S_IWUSR)  # or Windows would not remove it


def copy_folders(home: Path, folder: Path) -> Path:
    """Return the copy of the folder `home`, with an empty copy of each folder within it."""
    home = home.absolute()
    for each in (home, *filter(os.path.isdir, home.iterdir())):
        copy_of(each, folder).mkdir(parents=True, exist_ok=True)
    return copy_of(home, folder)
