"""Publish what a trial is doing in a memory-mapped file, for the process that supervises it.

The supervisor can read the file even after a crash or during a hang. It learns whether a search (a
run of the algorithm) was in progress, which points were being evaluated, and which of the user's
files had run. The matrix of points for the user's objective function is kept in the mapped memory,
so publishing them costs no copy. A *position* is a pair of integers, [first row, number of rows],
that says which rows of this matrix are being evaluated.
"""

import mmap
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from swarmstudy.native.language import Integers, Matrix, Vector

NO_ROW = -1  # as a position's first row: the user's function is not running
_HEADER_BYTES = 64  # one cache line, which keeps the points aligned
_NAMES_BYTES = 2**16  # the space for file names, which lies between the header and the points
# The indices of the header's integers: the bytes of file names in use, the number of searches
# begun, whether one is running, the number of coordinates per point, and the position.
_NAMES_LENGTH, _SEARCHES, _IS_SEARCHING, _DIMENSIONS, _ROW, _ROW_COUNT = range(6)

# The activity given to `share`, and the id of the calling process. A forked child must not use it.
_shared: "tuple[Activity, int] | None" = None
_in_use = threading.Lock()


def new_position() -> Integers:
    """Return a position which says that no point is being evaluated."""
    return np.array([NO_ROW, 1], np.int64)


class Activity:
    """A view of the shared file. The trial's process and the supervisor each open their own.

    Opening a view calls `reset`. The code that evaluates points writes to `position` directly.
    """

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
        """Create the shared file, with space for `coordinates` floats.

        Every byte is written now, since a full disk would otherwise crash the trial later.
        """
        file.write_bytes(bytes(_HEADER_BYTES + _NAMES_BYTES + 8 * coordinates))

    def reset(self) -> None:
        """Record that no search is running and no point is being evaluated."""
        self._header[_IS_SEARCHING], self.position[:] = False, new_position()

    @property
    def is_searching(self) -> bool:
        """Return whether a search has begun and has not ended normally.

        Loading and compiling come before the search, and do not count.
        """
        return bool(self._header[_IS_SEARCHING])

    @property
    def phase(self) -> tuple[int, bool]:
        """Return a value that changes whenever a search begins or ends."""
        return int(self._header[_SEARCHES]), self.is_searching

    def block(self, rows: int, dimensions: int) -> Matrix:
        """Record `dimensions`, and return the shared matrix of points for the user's function."""
        self._header[_DIMENSIONS] = dimensions
        return self._coordinates[: rows * dimensions].reshape(rows, dimensions)

    def points_in_function(self) -> Matrix:
        """Return a copy of the points that the user's function is evaluating, if any."""
        dimensions, row, count = self._header[_DIMENSIONS:].tolist()
        if row == NO_ROW:
            return np.empty((0, dimensions))
        return self.block(row + count, dimensions)[row:].copy()

    @contextmanager
    def searching(self) -> Iterator[None]:
        """Mark a search as running for the duration of the `with` statement."""
        self._header[_SEARCHES] += 1
        self._header[_IS_SEARCHING] = True
        yield
        self.reset()  # skipped after an error, so that the supervisor can see where it arose

    def add_file(self, file: Path) -> None:
        """Record the path of a user's file that is about to run, unless the space is full."""
        name, start = os.fsencode(file) + b"\0", int(self._header[_NAMES_LENGTH])
        if start + len(name) <= _NAMES_BYTES:
            self._names[start : start + len(name)] = name
            self._header[_NAMES_LENGTH] += len(name)

    def files(self) -> tuple[Path, ...]:
        """Return the paths that `add_file` has recorded."""
        names = bytes(self._names[: self._header[_NAMES_LENGTH]]).split(b"\0")[:-1]
        return tuple(Path(os.fsdecode(name)) for name in names)


def share(activity: Activity) -> None:
    """Make the trials in this process publish what they are doing to `activity`."""
    global _shared
    _shared = activity, os.getpid()


def note_import(file: Path) -> None:
    """Record that a user's file is about to be imported, if this process shares an activity."""
    if _shared and _shared[1] == os.getpid():
        _shared[0].add_file(file)


@contextmanager
def claim_activity() -> Iterator[Activity | None]:
    """Reset this process's shared activity, and yield it for exclusive use.

    Yield None if there is none or it is already claimed, as when the user's code runs another
    search within a trial.
    """
    if not (_shared and _shared[1] == os.getpid() and _in_use.acquire(blocking=False)):
        yield None
        return
    try:
        _shared[0].reset()
        yield _shared[0]
    finally:
        _in_use.release()
