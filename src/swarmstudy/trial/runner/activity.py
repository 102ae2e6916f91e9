"""What a trial is doing, in memory that another process can read even after a crash or a hang.

The points for the user's function lie in that memory too, so telling them costs no copy.
"""

import mmap
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from swarmstudy.native.language import Integers, Matrix, Vector

NO_ROW = -1
_HEADER_BYTES = 64  # a cache line, so that the points begin on one
_NAMES_BYTES = 2**16
_NAMES_LENGTH, _SEARCHES, _IS_SEARCHING, _DIMENSIONS, _ROW, _ROW_COUNT = range(6)

_shared: "tuple[Activity, int] | None" = None  # and the process that may write to it
_in_use = threading.Lock()


def new_position() -> Integers:
    """Return the first row of a block that the function is evaluating, and the number of rows."""
    return np.array([NO_ROW, 1], np.int64)


class Activity:
    """A view of the file that `create` made. Each of the two processes has its own."""

    def __init__(self, file: Path) -> None:
        with file.open("r+b") as opened:
            memory = mmap.mmap(opened.fileno(), 0)
        self._header = np.frombuffer(memory, np.int64, _ROW_COUNT + 1)
        self._names = memoryview(memory)[_HEADER_BYTES:][:_NAMES_BYTES]
        self._coordinates: Vector = np.frombuffer(
            memory, float, offset=_HEADER_BYTES + _NAMES_BYTES
        )
        self.position: Integers = self._header[_ROW:]
        self.reset()

    @staticmethod
    def create(file: Path, coordinates: int) -> None:
        """Write every byte now, since a full disk would later crash the trial."""
        file.write_bytes(bytes(_HEADER_BYTES + _NAMES_BYTES + 8 * coordinates))

    def reset(self) -> None:
        self._header[_IS_SEARCHING], self.position[:] = False, new_position()

    @property
    def is_searching(self) -> bool:
        """Tell whether a search has begun and not ended well. Loading and compiling come before."""
        return bool(self._header[_IS_SEARCHING])

    @property
    def phase(self) -> tuple[int, bool]:
        """Return a value that changes whenever a search begins or ends."""
        return int(self._header[_SEARCHES]), self.is_searching

    def block(self, rows: int, dimensions: int) -> Matrix:
        """Return the room for the points that the user's function gets."""
        self._header[_DIMENSIONS] = dimensions
        return self._coordinates[: rows * dimensions].reshape(rows, dimensions)

    def points_in_function(self) -> Matrix:
        """Return the points that the user's function is evaluating, which may be none."""
        dimensions, row, count = self._header[_DIMENSIONS:].tolist()
        if row == NO_ROW:
            return np.empty((0, dimensions))
        return self.block(row + count, dimensions)[row:].copy()

    @contextmanager
    def searching(self) -> Iterator[None]:
        self._header[_SEARCHES] += 1
        self._header[_IS_SEARCHING] = True
        yield
        self.reset()  # not after an error, so that the supervisor sees where that arose

    def add_file(self, file: Path) -> None:
        """Note a file of the user's that is about to run, as far as there is room."""
        name, start = os.fsencode(file) + b"\0", int(self._header[_NAMES_LENGTH])
        if start + len(name) <= _NAMES_BYTES:
            self._names[start : start + len(name)] = name
            self._header[_NAMES_LENGTH] += len(name)

    def files(self) -> tuple[Path, ...]:
        names = bytes(self._names[: self._header[_NAMES_LENGTH]]).split(b"\0")[:-1]
        return tuple(Path(os.fsdecode(name)) for name in names)


def share(activity: Activity) -> None:
    """Have the trials of this process tell there what they are doing."""
    global _shared
    _shared = activity, os.getpid()


def note_import(file: Path) -> None:
    if _shared and _shared[1] == os.getpid():
        _shared[0].add_file(file)


@contextmanager
def claimed() -> Iterator[Activity | None]:
    """Yield the shared activity, but not to a search that the user's code runs within a trial."""
    if not (_shared and _shared[1] == os.getpid() and _in_use.acquire(blocking=False)):
        yield None
        return
    try:
        _shared[0].reset()
        yield _shared[0]
    finally:
        _in_use.release()
