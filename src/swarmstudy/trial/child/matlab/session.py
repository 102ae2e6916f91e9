"""One use of an interpreter: an algorithm's run, or all calls of a function in one trial."""

import secrets
import shutil
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.by_name.definitions import Override
from swarmstudy.trial.child.matlab import interpreter, reports, staging
from swarmstudy.trial.child.matlab.values import encoded
from swarmstudy.trial.errors import ChildError
from swarmstudy.trial.settings import MatlabFile


class Session:
    """An interpreter that has read a new copy of the file, and waits for `begin`. Close it."""

    def __init__(
        self, file: MatlabFile, job: Mapping[str, Any], overrides: Sequence[Override] = ()
    ) -> None:
        self._file, self._running = file, interpreter.take(file.interpreter)
        self._process, self._channel = self._running.process, self._running.channel
        self._process.name = f"{interpreter.NAMES[file.interpreter]}, running {file},"
        self.send = self._channel.send
        self._folder = self._process.folder / secrets.token_hex(3)
        self._is_function = job["task"] == "function"
        # In a function's session, the bridge always waits for as many numbers as a point has.
        self._width: int = job["dimensions"] if self._is_function else 1
        self._is_ready: bool | None = None  # for another session, once this one is stopped
        self._last: Matrix | None = None
        self._dimensions: int = job["dimensions"]
        try:
            places = staging.stage(file, self._folder, overrides, may_seed=self._is_function)
            report = {"report": str(self._folder / "report"), "width": self._width}
            self.send(encoded({**job, **places, **report}))
            self.expect()
        except ChildError:
            self.close()
            raise
        except BaseException:
            self._running.close()
            raise

    def begin(self) -> None:
        self.send(bytes(8 * self._width))

    def receive(self, answering: Callable[[Vector], float] | None = None) -> Matrix | None:
        """Return the next matrix, transposed, or None if the code has returned.

        If the last one was a point, `answering` may give its value, as for `Channel.answer_point`.
        """
        message = self._channel.answer_point(answering) if answering else self._channel.receive()
        if message is not None and not interpreter.is_notice(message, interpreter.ENDED):
            self._last = message
            return message
        self._last = None
        if report := self._read_report():
            raise ChildError(reports.explained(report, self._file, self._folder))
        if self._process.status:
            raise self._process.death()
        return None

    def expect(self) -> Matrix:
        if (message := self.receive()) is None:
            raise self._process.error("ended before its work was done")
        return message

    def place_of_call(self) -> str:
        """Stop the code, and return the line from which it has sent its last request."""
        self._stop()
        return reports.place_in(self._read_report(), self._file, self._folder)

    def _read_report(self) -> str:
        report = self._folder / "report"
        return report.read_text("utf-8", "replace") if report.exists() else ""

    def _stop(self) -> None:
        if self._is_ready is None:
            self._is_ready = False  # if this is interrupted
            points = 0 if self._last is None or self._is_function else self._last.size
            awaited = max(self._width, points // self._dimensions)
            self._is_ready = self._running.stop_session(awaited)

    def close(self) -> None:
        """Leave the interpreter to the next session, unless something of this one could remain."""
        if staging.may_leave_state(self._file):
            self._is_ready = False
        self._stop()
        if self._is_ready:
            shutil.rmtree(self._folder, ignore_errors=True)
            self._running.keep()
        else:
            self._running.close()
