"""Exchange messages with a child process, through a channel separate from its standard streams.

All data is doubles. The child sends a request, which is `count`, `length` and then `count` rows of
`length` numbers, and waits for the answer. docs/other-languages.md has the protocol.
"""

import math
import struct
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.system.portable import PIPE_BYTES, POLL_SECONDS, Pipes, share_core
from swarmstudy.trial.child.file_transport import FileTransport
from swarmstudy.trial.child.process import ChildProcess
from swarmstudy.trial.errors import ChildError

HEADER, NUMBER = struct.Struct("dd"), struct.Struct("d")
MAX_NUMBERS = 2**28  # in one message
FIRST_POLL_SECONDS = 0.01
# A child is stuck if it uses no CPU time for this long while we expect data from it at once. Its
# CPU time is first read after one such wait, so detecting this takes twice as long.
PATIENCE_SECONDS = 15.0
# An exchange counts as fast if this many messages arrive within this many seconds.
QUICK_MESSAGES, QUICK_SECONDS = 100, 0.2


class Channel:
    """Our end of the connection to a child process, over named pipes or ordinary files.

    Set `must_be_prompt` for a child that has no reason to be idle before its first message, or
    before reading an answer. If it is idle then, it is reported as stuck.
    """

    def __init__(
        self, process: ChildProcess, must_be_prompt: bool, uses_files: bool = False
    ) -> None:
        self._process, self._must_be_prompt = process, must_be_prompt
        self._transport = (FileTransport if uses_files else Pipes)(process.folder)
        self.variables = {  # the environment variables that give the child the two paths
            "SWARMSTUDY_REQUESTS": self._transport.requests,
            "SWARMSTUDY_ANSWERS": self._transport.answers,
        }
        self._shared_core = ExitStack()  # closing it undoes any pinning to one core
        self._deadline = math.inf
        self._buffer = bytearray(PIPE_BYTES)
        # The last message's header, size in bytes and numbers (a view of the buffer). They are
        # reused if the next message has the same shape, as most do.
        self._header, self._size, self._numbers = b"", -1, np.empty((0, 0))
        self._message_count, self._timing_start = 0, 0.0  # for measuring the message rate

    def close(self) -> None:
        self._shared_core.close()
        self._transport.close()

    @contextmanager
    def time_limit(self, seconds: float) -> Iterator[None]:
        """Raise ChildError if the exchange in the block takes longer than `seconds`.

        This also unpins the processes from a shared core, and restarts the measurement of the
        message rate.
        """
        self._shared_core.close()
        self._deadline, self._message_count = time.monotonic() + seconds, 0
        try:
            yield
        finally:
            self._deadline = math.inf

    def receive(self) -> Matrix | None:
        """Return the next message as a `count` × `length` matrix, or None if the child has ended.

        The matrix is a view of the buffer, and is valid only until the next message.
        """
        self._message_count += 1
        if self._message_count <= QUICK_MESSAGES:
            if self._message_count == 1:
                return self._read_message(0, self._must_be_prompt)
            self._measure_rate()
        size = self._transport.read_into(self._buffer)
        if size == self._size and self._buffer.startswith(self._header):
            return self._numbers
        return self._read_message(size or 0, detect_idle=False)

    def answer_point(self, value_of: Callable[[Vector], float]) -> Matrix | None:
        """Answer the last message, which was one point, with its value. Return the next message.

        Once the message rate has been measured, further single points are answered here in a tight
        loop, and only a message of another shape is returned. None means that the child has ended.
        """
        point, buffer, header, size = self._numbers.ravel(), self._buffer, self._header, self._size
        self.send(NUMBER.pack(value_of(point)))
        if self._message_count < QUICK_MESSAGES:
            return self.receive()
        read, write, pack = self._transport.read_into, self._transport.write, NUMBER.pack
        while (bytes_read := read(buffer)) == size and buffer.startswith(header):
            write(pack(value_of(point)))
        return self._read_message(bytes_read or 0, detect_idle=False)

    def send(self, content: bytes) -> None:
        """Send all of the bytes to the child, waiting if necessary."""
        if (sent := self._transport.write(content) or 0) < len(content):
            self._send_rest(content, sent)

    def _send_rest(self, content: bytes, sent: int) -> None:
        """Send what follows the first `sent` bytes, unless the child ends. Raise if it is stuck."""

        def send_more(seconds: float) -> bool:
            nonlocal sent
            self._transport.wait_to_write(seconds)
            before, sent = sent, sent + (self._transport.write(memoryview(content)[sent:]) or 0)
            return sent > before

        while sent < len(content) and self._process.status is None:
            if not self._wait(send_more, self._must_be_prompt) and self._process.status is None:
                raise self._stuck_error("has not read what it was sent")

    def _measure_rate(self) -> None:
        """Time the first messages, and pin both processes to one core if the exchange is fast.

        Waking a process on another core can cost much more than the exchange itself.
        """
        if self._message_count == 3:  # skip the first two, which set up the exchange
            self._timing_start = time.monotonic()
        elif self._message_count == QUICK_MESSAGES:
            is_quick = time.monotonic() < self._timing_start + QUICK_SECONDS
            if is_quick and isinstance(self._transport, Pipes):  # polling files needs two cores
                share_core(
                    [member.pid for member in self._process.with_descendants()], self._shared_core
                )

    def _read_message(self, size: int, detect_idle: bool) -> Matrix | None:
        """Finish reading a message of which the buffer holds `size` bytes, and return its matrix.

        Return None if the child ended between messages. `detect_idle` is as for `_wait`.
        """
        size = self._read_at_least(HEADER.size, size, detect_idle)
        if not size:
            return None
        count, length = self._parse_header()
        message_size = HEADER.size + 8 * count * length
        if message_size >= len(self._buffer):
            self._buffer = self._buffer[:size] + bytes(message_size + PIPE_BYTES - size)
        if self._read_at_least(message_size, size, detect_idle=True) > message_size:
            raise self._process.error(
                f"sent more than the {count} × {length} numbers that it announced, "
                "or did not wait for the answer"
            )
        numbers = np.frombuffer(self._buffer, float, count * length, HEADER.size)
        self._header, self._size = bytes(self._buffer[: HEADER.size]), message_size
        self._numbers = numbers.reshape(count, length)
        return self._numbers

    def _parse_header(self) -> tuple[int, int]:
        """Return the buffered header's `count` and `length`, or raise ChildError if invalid."""
        count, length = shape = HEADER.unpack_from(self._buffer)
        if all(n.is_integer() and 0 <= n <= MAX_NUMBERS for n in (*shape, count * length)):
            return int(count), int(length)
        start = bytes(self._buffer[: HEADER.size])
        is_text = start.isascii() and start.decode().replace("\n", " ").isprintable()
        content = f"the text {start.decode()!r}" if is_text else f"{count:g} and {length:g}"
        raise self._process.error(
            f"began a request with {content}. It must begin with the number of points and their "
            "length, each as the 8 bytes of a double"
        )

    def _read_at_least(self, wanted: int, size: int, detect_idle: bool) -> int:
        """Read until the buffer, which holds `size` bytes, holds at least `wanted`.

        Return the new size, or 0 if the child ended between messages. Raise ChildError if it is
        stuck, or ended in the middle of a message.
        """
        while size < wanted:
            if not self._wait(self._transport.wait_to_read, detect_idle or size > 0):
                if self._process.status is None:
                    sent = f"{size} of the {wanted} bytes of a request" if size else "no request"
                    raise self._stuck_error(f"has sent {sent}")
                if not size:
                    return 0
                if self._process.status:
                    raise self._process.exit_error()
                raise self._process.error("ended in the middle of a request")
            size += self._transport.read_into(memoryview(self._buffer)[size:]) or 0
        return size

    def _stuck_error(self, what: str) -> ChildError:
        """Return the error for an idle child. `what` says what it has failed to do."""
        return self._process.error(
            f"{what}, and has done nothing for {PATIENCE_SECONDS:g} s. It must write a "
            "whole request and flush it, before it reads the answer"
        )

    def _wait(self, wait_until_ready: Callable[[float], bool], detect_idle: bool) -> bool:
        """Poll `wait_until_ready(seconds)` until it is true, and return whether that happened.

        Return False if the child ends, or if `detect_idle` is set and the child uses no CPU time
        for PATIENCE_SECONDS. Raise ChildError once the deadline of `time_limit` has passed.
        """
        cpu_seconds, next_check = -1.0, time.monotonic() + PATIENCE_SECONDS
        seconds = FIRST_POLL_SECONDS
        while True:
            has_ended = self._process.status is not None
            if wait_until_ready(0 if has_ended else seconds):
                return True
            seconds = min(1.2 * seconds, POLL_SECONDS)
            if has_ended:
                return False
            if (now := time.monotonic()) > self._deadline:
                raise self._process.error("has not answered")
            if detect_idle and now > next_check:
                previous_cpu_seconds, cpu_seconds = cpu_seconds, self._process.cpu_seconds()
                if cpu_seconds == previous_cpu_seconds:
                    return False
                next_check = now + PATIENCE_SECONDS
