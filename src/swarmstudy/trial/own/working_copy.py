"""Mirror the user's files in a temporary folder, so that their code can run there.

Whatever the code saves then cannot overwrite the originals, except for large files, which are
linked instead of copied. In every function, the argument `folder` is that temporary folder.
"""

import os
import re
import shutil
import stat
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from swarmstudy.trial.settings import DataFile

MIRROR_ROOT = "copy"  # the subfolder of the temporary folder that mirrors the file system's root
MAX_COPY_BYTES = 10**7  # a larger file is linked instead of copied


def mirrored_path(path: str | Path, folder: Path) -> Path:
    """Return the path of the copy of `path` within `folder`.

    The whole absolute path is mirrored, so that relative paths between files still work. A Windows
    drive becomes a subfolder: "C:" gives "C".
    """
    drive, rest = os.path.splitdrive(os.path.normpath(path))
    return folder.joinpath(MIRROR_ROOT, *re.findall(r"[^\\/:?]+", drive), rest.lstrip(os.sep))


def prepare_mirrored_path(path: str | Path, folder: Path) -> Path:
    """Return the path of a file's copy within `folder`, after creating its parent folders."""
    copy = mirrored_path(path, folder)
    copy.parent.mkdir(parents=True, exist_ok=True)
    return copy


def copy_data(data: Sequence[DataFile], folder: Path) -> None:
    """Copy the study's data files into `folder`, skipping those that are there already."""
    for file in data:
        copy_file(file.path, prepare_mirrored_path(file.path, folder))


def copy_file(path: str, copy: Path) -> None:
    """Copy the file `path` to `copy`, unless `copy` exists.

    For a large file, make `copy` a symbolic link to it instead, if the system allows that.
    """
    if not copy.exists() and Path(path).stat().st_size > MAX_COPY_BYTES:
        with suppress(OSError):  # Windows lets few users make links
            copy.symlink_to(path)
    if not copy.exists():
        shutil.copy(path, copy)
        copy.chmod(copy.stat().st_mode | stat.S_IWUSR)  # Windows cannot delete a read-only file


def copy_folders(home: Path, folder: Path) -> Path:
    """Mirror the folder `home` and its direct subfolders, and return the copy of `home`.

    No files are copied.
    """
    home = home.absolute()
    for original in (home, *filter(os.path.isdir, home.iterdir())):
        mirrored_path(original, folder).mkdir(parents=True, exist_ok=True)
    return mirrored_path(home, folder)
