"""The exchange of messages with a child process, which its own printing cannot disturb.

All that passes is doubles. The child sends a message, which is `count`, `length` and then `count`
runs of `length` numbers, and waits for the answer. docs/other-languages.md has the protocol.
"""

import math
import struct
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.system.portable import PIPE_BYTES, POLL_SECONDS, Pipes, share_core
from swarmstudy.trial.child.file_transport import Files
from swarmstudy.trial.child.process import Process
from swarmstudy.trial.errors import ChildError

HEADER, NUMBER = struct.Struct("dd"), struct.Struct("d")
MOST_NUMBERS = 2**28  # in a message
FIRST_POLL_SECONDS = 0.01
# A child that owes the rest of a message, or its first, and does nothing for so long, is stuck.
# Its CPU time is first read after one such wait, so it takes two to find that out.
PATIENCE_SECONDS = 15.0
# So many messages within so long are quick turns.
QUICK_MESSAGES, QUICK_SECONDS = 100, 0.2


class Channel:
    """`first_is_due` is for a child that has no reason to rest before its first message."""

    def __init__(self, process: Process, first_is_due: bool, uses_files: bool = False) -> None:
        self._process, self._first_is_due = process, first_is_due
        self._transport = (Files if uses_files else Pipes)(process.folder)
        self.variables = {
            "SWARMSTUDY_REQUESTS": self._transport.requests,
            "SWARMSTUDY_ANSWERS": self._transport.answers,
        }
        self._shared_core = ExitStack()
        self._deadline = math.inf
        self._buffer = bytearray(PIPE_BYTES)
        # Of the last message. Most are shaped like the one before.
        self._header, self._size, self._numbers = b"", -1, np.empty((0, 0))
        self._received, self._began = 0, 0.0

    def close(self) -> None:
        self._shared_core.close()
        self._transport.close()

    @contextmanager
    def time_limit(self, seconds: float) -> Iterator[None]:
        """Raise an error if the block's one exchange takes longer. The pace is then found anew."""
        self._shared_core.close()
        self._deadline, self._received = time.monotonic() + seconds, 0
        try:
            yield
        finally:
            self._deadline = math.inf

    def receive(self) -> Matrix | None:
        """A row for each run of numbers, valid until the next message. None if the child ended."""
        self._received += 1
        if self._received <= QUICK_MESSAGES:
            if self._received == 1:
                return self._complete(0, self._first_is_due)
            self._watch_pace()
        size = self._transport.read_into(self._buffer)
        if size == self._size and self._buffer.startswith(self._header):
            return self._numbers
        return self._complete(size or 0, False)

    def answer_point(self, value_of: Callable[[Vector], float]) -> Matrix | None:
        """Answer the last message, which was one point, and `receive` the next.

        Once the pace is known, further messages of that shape are answered in this short loop.
        """
        point, buffer, header, size = self._numbers.ravel(), self._buffer, self._header, self._size
        self.send(NUMBER.pack(value_of(point)))
        if self._received < QUICK_MESSAGES:
            return self.receive()
        read, write, pack = self._transport.read_into, self._transport.write, NUMBER.pack
        while (found := read(buffer)) == size and buffer.startswith(header):
            write(pack(value_of(point)))
        return self._complete(found or 0, False)

    def send(self, content: bytes) -> None:
        if (sent := self._transport.write(content) or 0) < len(content):
            self._send_rest(content, sent)

    def _send_rest(self, content: bytes, sent: int) -> None:
        def send_more(seconds: float) -> bool:
            nonlocal sent
            self._transport.wait_to_write(seconds)
            before, sent = sent, sent + (self._transport.write(memoryview(content)[sent:]) or 0)
            return sent > before

        while sent < len(content) and self._process.status is None:
            if not self._wait(send_more, self._first_is_due) and self._process.status is None:
                raise self._stuck("has not read what it was sent")

    def _watch_pace(self) -> None:
        if self._received == 3:  # past the messages with which a session begins
            self._began = time.monotonic()
        elif self._received == QUICK_MESSAGES:
            is_quick = time.monotonic() < self._began + QUICK_SECONDS
            if is_quick and isinstance(self._transport, Pipes):  # to poll files takes two cores
                share_core([member.pid for member in self._process.family()], self._shared_core)

    def _complete(self, size: int, is_due: bool) -> Matrix | None:
        """Read the rest of the message that the buffer has `size` bytes of."""
        size = self._read_to(HEADER.size, size, is_due)
        if not size:
            return None
        count, length = self._shape()
        whole = HEADER.size + 8 * count * length
        if whole >= len(self._buffer):
            self._buffer = self._buffer[:size] + bytes(whole + PIPE_BYTES - size)
        if self._read_to(whole, size, True) > whole:
            raise self._process.error(
                f"sent more than the {count} × {length} numbers that it announced, "
                "or did not wait for the answer"
            )
        numbers = np.frombuffer(self._buffer, float, count * length, HEADER.size)
        self._header, self._size = bytes(self._buffer[: HEADER.size]), whole
        self._numbers = numbers.reshape(count, length)
        return self._numbers

    def _shape(self) -> tuple[int, int]:
        count, length = shape = HEADER.unpack_from(self._buffer)
        if all(n.is_integer() and 0 <= n <= MOST_NUMBERS for n in (*shape, count * length)):
            return int(count), int(length)
        start = bytes(self._buffer[: HEADER.size])
        is_text = start.isascii() and start.decode().replace("\n", " ").isprintable()
        found = f"the text {start.decode()!r}" if is_text else f"{count:g} and {length:g}"
        raise self._process.error(
            f"began a request with {found}. It must begin with the number of points and their "
            "length, each as the 8 bytes of a double"
        )

    def _read_to(self, wanted: int, size: int, is_due: bool) -> int:
        """Until the buffer has that many bytes or more. 0 if the child ended between messages."""
        while size < wanted:
            if not self._wait(self._transport.wait_to_read, is_due or size > 0):
                if self._process.status is None:
                    sent = f"{size} of the {wanted} bytes of a request" if size else "no request"
                    raise self._stuck(f"has sent {sent}")
                if not size:
                    return 0
                if self._process.status:
                    raise self._process.death()
                raise self._process.error("ended in the middle of a request")
            size += self._transport.read_into(memoryview(self._buffer)[size:]) or 0
        return size

    def _stuck(self, what: str) -> ChildError:
        return self._process.error(
            f"{what}, and has done nothing for {PATIENCE_SECONDS:g} s. It must write a "
            "whole request and flush it, before it reads the answer"
        )

    def _wait(self, wait_until_ready: Callable[[float], bool], is_due: bool) -> bool:
        """Return False if the child has ended, or rests for too long while something is due."""
        worked, next_look = -1.0, time.monotonic() + PATIENCE_SECONDS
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
            if is_due and now > next_look:
                before, worked = worked, self._process.cpu_seconds()
                if worked == before:
                    return False
                next_look = now + PATIENCE_SECONDS
