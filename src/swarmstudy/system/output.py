"""Redirect printed output to log files, limit their size, and keep printing from failing."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from swarmstudy.system import portable

MAX_LOG_BYTES = 8 * 2**20
BYTES_TO_KEEP = 2**20  # from the start and from the end of a log that is too large
_OMISSION_NOTICE = b"\n[The output was too long, so its middle is left out.]\n"


@contextmanager
def redirect_output(file: str | Path) -> Iterator[TextIO]:
    """Append all output of this process and its children to the file, during the block.

    Yield a stream that still writes to the original standard error, usually the terminal.
    """
    flush_output()
    originals = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
    with portable.open_log(file) as opened:
        for descriptor in originals:
            os.dup2(opened.fileno(), descriptor)
    try:
        with (
            os.fdopen(os.dup(originals[2]), "w", buffering=1, errors="replace") as terminal,
            portable.streams_for_file(),
        ):
            _make_safe(terminal)
            yield terminal
    finally:
        flush_output()
        for descriptor, original in originals.items():
            os.dup2(original, descriptor)
            os.close(original)


def flush_output() -> None:
    """Flush standard output and standard error, ignoring a stream that is closed or broken."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            stream.flush()


def prepare_streams() -> None:
    """Patch standard output and standard error so that printing a message cannot fail."""
    _make_safe(sys.stdout)
    _make_safe(sys.stderr)


def _make_safe(stream: TextIO | None) -> None:
    """Make the stream discard output once a write fails, and on Windows make it use UTF-8.

    Writes fail when a pipe's other end is closed, as after `| head`. The stream is patched in
    place, because Snakemake's logger holds a reference to it. A failed write would end the logger's
    thread, and Snakemake would then wait for that thread for ever.
    """
    if stream is None:  # the stream was closed before Python started
        return
    portable.use_unicode(stream)

    def discard_on_error(method: Callable[..., Any]) -> Callable[..., Any]:
        """Wrap the method to redirect the stream to the null device and retry on `OSError`."""

        def call(*arguments: Any) -> Any:
            try:
                return method(*arguments)
            except OSError:
                with Path(os.devnull).open("wb") as null_device:
                    os.dup2(null_device.fileno(), stream.fileno())
                return method(*arguments)

        return call

    for name in {"write", "flush"} - vars(stream).keys():  # skip methods that are already wrapped
        setattr(stream, name, discard_on_error(getattr(stream, name)))


def shorten_log(log: Path) -> None:
    """Cut the middle out of a log file if it is larger than `MAX_LOG_BYTES`.

    File errors are ignored. Processes that are still writing to the log must have opened it with
    `portable.open_log`, so that they go on writing at its new end.
    """
    with suppress(OSError):
        if log.stat().st_size > MAX_LOG_BYTES:
            end = read_tail(log, BYTES_TO_KEEP)
            with log.open("ab") as opened:
                opened.truncate(BYTES_TO_KEEP)
                opened.write(_OMISSION_NOTICE + end)


def last_lines(log: Path, count: int) -> list[str]:
    """Return the last `count` lines of the log, ignoring whitespace at either end.

    Only the last 64 KiB are read.
    """
    return read_tail(log).decode(errors="replace").strip().splitlines()[-count:]


def read_tail(log: Path, size: int = 2**16) -> bytes:
    """Return the last `size` bytes of the log, or empty bytes if it cannot be read."""
    with suppress(OSError), log.open("rb") as opened:
        opened.seek(max(0, opened.seek(0, os.SEEK_END) - size))
        return opened.read(size)
    return b""
