"""Where printed text goes: to a file of limited size, or to a terminal that may have closed."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from swarmstudy.system import portable

LARGEST_LOG = 8 * 2**20  # bytes
KEPT_AT_EACH_END = 2**20
_LEFT_OUT = b"\n[The output was too long, so its middle is left out.]\n"


@contextmanager
def output_to(file: str | Path) -> Iterator[TextIO]:
    """Send all output of this process and its children to the file, and yield the terminal."""
    flush_output()
    saved = {stream: os.dup(stream) for stream in (1, 2)}
    with portable.open_log(file) as opened:
        for stream in saved:
            os.dup2(opened.fileno(), stream)
    try:
        with (
            os.fdopen(os.dup(saved[2]), "w", buffering=1, errors="replace") as terminal,
            portable.streams_for_file(),
        ):
            _make_safe(terminal)
            yield terminal
    finally:
        flush_output()
        for stream, original in saved.items():
            os.dup2(original, stream)
            os.close(original)


def flush_output() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()


def prepare_streams() -> None:
    """Make sure that printing a message cannot fail."""
    _make_safe(sys.stdout)
    _make_safe(sys.stderr)


def _make_safe(stream: TextIO | None) -> None:
    """Make the stream take any text, and drop it once it cannot be written, as after `| head`.

    The stream is changed in place, since Snakemake's logger holds it too. An error there would end
    a thread that the run then waits for.
    """
    if stream is None:  # it was closed before Python started
        return
    portable.use_unicode(stream)

    def guarded(method: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            try:
                return method(*arguments)
            except OSError:
                with Path(os.devnull).open("wb") as nowhere:
                    os.dup2(nowhere.fileno(), stream.fileno())
                return method(*arguments)

        return call

    for name in {"write", "flush"} - vars(stream).keys():  # not twice
        setattr(stream, name, guarded(getattr(stream, name)))


def shorten(log: Path) -> None:
    """Cut the middle out of a log that is too large. Its writers must have used `open_log`."""
    with suppress(OSError):
        if log.stat().st_size > LARGEST_LOG:
            end = read_end(log, KEPT_AT_EACH_END)
            with log.open("ab") as opened:
                opened.truncate(KEPT_AT_EACH_END)
                opened.write(_LEFT_OUT + end)


def last_lines(log: Path, count: int) -> list[str]:
    """Return the last lines of the log, without any blank space at its end."""
    return read_end(log).decode(errors="replace").strip().splitlines()[-count:]


def read_end(log: Path, size: int = 2**16) -> bytes:
    """Return the last bytes of the log, or none if there is no log."""
    with suppress(OSError), log.open("rb") as opened:
        opened.seek(max(0, opened.seek(0, os.SEEK_END) - size))
        return opened.read(size)
    return b""
