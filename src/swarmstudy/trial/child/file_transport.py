"""Ordinary files in place of named pipes, for an interpreter that cannot use those.

Each side appends to its stream, and polls the other's. A stream is a series of files of a fixed
size, which are removed once they are read. bridge/swarmstudy_stream.m is the other side.
"""

import io
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from swarmstudy.system.portable import wait_until

FILE_BYTES = 2**22  # as in the bridge
SECONDS_FOR_A_QUICK_TURN = 0.01


class _Stream:
    def __init__(self, name: str, mode: str) -> None:
        self._name, self._mode = name, mode
        self._file: io.FileIO | None = None
        self._passed = 0  # bytes
        self._finished: list[Path] = []

    def move(self, content: Any) -> int:
        """Read or write as much as the current file allows, and return how many bytes that was."""
        number, place = divmod(self._passed, FILE_BYTES)
        if self._file is None:
            try:
                self._file = io.FileIO(f"{self._name}{number}", self._mode)
            except FileNotFoundError:
                return 0
        part = memoryview(content)[: FILE_BYTES - place]
        moved = (self._file.readinto if self._mode == "r" else self._file.write)(part) or 0
        self._passed += moved
        if place + moved == FILE_BYTES:
            self.close()
            self._finished.append(Path(f"{self._name}{number}"))
        return moved

    def has_more(self) -> bool:
        number, place = divmod(self._passed, FILE_BYTES)
        with suppress(FileNotFoundError):
            # Of an open file, since Windows may tell an old size by its name.
            self._file = self._file or io.FileIO(f"{self._name}{number}")
            return os.fstat(self._file.fileno()).st_size > place
        return False

    def remove_finished(self) -> None:
        while self._finished:
            with suppress(OSError):  # it goes with the folder at the latest
                self._finished.pop().unlink()

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._file = None


class Files:
    """Has the methods of `portable.Pipes`."""

    def __init__(self, folder: Path) -> None:
        self.requests, self.answers = str(folder / "requests"), str(folder / "answers")
        self._reader, self._writer = _Stream(self.requests, "r"), _Stream(self.answers, "w")

    def read_into(self, buffer: Any) -> int:
        if not self.wait_to_read(SECONDS_FOR_A_QUICK_TURN):
            return 0
        # The child speaks only after it has read all that we wrote.
        self._writer.remove_finished()
        self._reader.remove_finished()
        return self._reader.move(buffer)

    def write(self, content: Any) -> int:
        return self._writer.move(content)

    def wait_to_read(self, seconds: float) -> bool:
        return wait_until(self._reader.has_more, seconds)

    def wait_to_write(self, seconds: float) -> None:
        """Return at once, since the next file has room."""

    def close(self) -> None:
        self._reader.close()
        self._writer.close()
