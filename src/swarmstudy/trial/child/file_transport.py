"""Talk to a child process, Octave or MATLAB, through ordinary files if named pipes fail.

Each side appends to its own stream, and polls the other's. A stream is a series of numbered files,
each filled to FILE_BYTES before the next is begun, and removed once read. The child's side is in
matlab/bridge/swarmstudy_stream.m.
"""

import io
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from swarmstudy.system.portable import wait_until

FILE_BYTES = 2**22  # must match swarmstudy_stream.m
READ_WAIT_SECONDS = 0.01  # how long `read_into` waits for data


class _FileStream:
    """One direction of the connection: the files `name`0, `name`1, ..., in mode "r" or "w"."""

    def __init__(self, name: str, mode: str) -> None:
        self._name, self._mode = name, mode
        self._file: io.FileIO | None = None
        self._position = 0  # bytes read or written so far
        self._finished: list[Path] = []  # files read or written in full, but not yet deleted

    def transfer(self, content: Any) -> int:
        """Read into `content`, or in mode "w" write from it, up to the end of the current file.

        Return the number of bytes transferred, which is 0 if the file cannot be found.
        """
        number, offset = divmod(self._position, FILE_BYTES)
        if self._file is None:
            try:
                self._file = io.FileIO(f"{self._name}{number}", self._mode)
            except FileNotFoundError:
                return 0
        part = memoryview(content)[: FILE_BYTES - offset]
        transferred = (self._file.readinto if self._mode == "r" else self._file.write)(part) or 0
        self._position += transferred
        if offset + transferred == FILE_BYTES:
            self.close()
            self._finished.append(Path(f"{self._name}{number}"))
        return transferred

    def has_more(self) -> bool:
        """Return whether there are bytes that have not been read yet."""
        number, offset = divmod(self._position, FILE_BYTES)
        with suppress(FileNotFoundError):
            # Take the size from the open file, since Windows may report a stale size for a path.
            self._file = self._file or io.FileIO(f"{self._name}{number}")
            return os.fstat(self._file.fileno()).st_size > offset
        return False

    def remove_finished(self) -> None:
        """Delete the files that have been read or written in full."""
        while self._finished:
            with suppress(OSError):  # a file that remains is deleted later, with its folder
                self._finished.pop().unlink()

    def close(self) -> None:
        """Close the current file, if one is open."""
        if self._file:
            self._file.close()
        self._file = None


class FileTransport:
    """A two-way connection through files, with the same methods as `portable.Pipes`.

    The child writes the stream `requests`, and reads the stream `answers`.
    """

    def __init__(self, folder: Path) -> None:
        self.requests, self.answers = str(folder / "requests"), str(folder / "answers")
        self._reader, self._writer = _FileStream(self.requests, "r"), _FileStream(self.answers, "w")

    def read_into(self, buffer: Any) -> int:
        """Wait briefly for data, read it into the buffer, and return the number of bytes read.

        If data arrives, also delete the files that both sides have finished with.
        """
        if not self.wait_to_read(READ_WAIT_SECONDS):
            return 0
        # The child writes only after reading all that we wrote, so the files that we have filled
        # can be deleted, like those that we have read.
        self._writer.remove_finished()
        self._reader.remove_finished()
        return self._reader.transfer(buffer)

    def write(self, content: Any) -> int:
        """Write as much as fits in the current file, and return the number of bytes written."""
        return self._writer.transfer(content)

    def wait_to_read(self, seconds: float) -> bool:
        """Wait up to `seconds` for data, and return whether there is any."""
        return wait_until(self._reader.has_more, seconds)

    def wait_to_write(self, seconds: float) -> None:
        """Return at once, since a file can always be written."""

    def close(self) -> None:
        self._reader.close()
        self._writer.close()
