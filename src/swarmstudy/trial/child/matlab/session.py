"""Run a session: one use of an Octave or MATLAB interpreter, which is then reset or killed.

A session covers one run of a user's algorithm, or one trial's calls of a user's objective or
constraint function.
"""

import secrets
import shutil
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.by_name.definitions import Override
from swarmstudy.trial.child.matlab import interpreter, reports, staging
from swarmstudy.trial.child.matlab.values import encode_value
from swarmstudy.trial.errors import ChildError
from swarmstudy.trial.settings import MatlabFile


class Session:
    """An interpreter that has loaded a fresh copy of the user's code, and waits for `begin`.

    `job` describes the task for bridge/swarmstudy_main.m, and `overrides` are the variables to set
    in the code. The caller must call `close`.
    """

    def __init__(
        self, file: MatlabFile, job: Mapping[str, Any], overrides: Sequence[Override] = ()
    ) -> None:
        self._file, self._interpreter = file, interpreter.acquire(file.interpreter)
        self._process, self._channel = self._interpreter.process, self._interpreter.channel
        self._process.name = f"{interpreter.NAMES[file.interpreter]}, running {file},"
        self.send = self._channel.send
        self._folder = self._process.folder / secrets.token_hex(3)
        self._is_function = job["task"] == "function"
        # The fewest numbers that the interpreter reads at a time. When it runs an objective or
        # constraint function, it always reads a whole point.
        self._width: int = job["dimensions"] if self._is_function else 1
        # Whether the interpreter can be used again. None until this session has been stopped.
        self._is_reusable: bool | None = None
        self._last_message: Matrix | None = None
        self._dimensions: int = job["dimensions"]
        try:
            staged = staging.stage(file, self._folder, overrides, may_seed=self._is_function)
            more_keys = {"report": str(self._folder / "report"), "width": self._width}
            self.send(encode_value({**job, **staged, **more_keys}))
            self.expect()  # wait until the interpreter has parsed the file
        except ChildError:
            self.close()
            raise
        except BaseException:
            self._interpreter.close()
            raise

    def begin(self) -> None:
        """Signal the interpreter to start running the user's code."""
        self.send(bytes(8 * self._width))  # zeros, of 8 bytes each

    def receive(self, answer_with: Callable[[Vector], float] | None = None) -> Matrix | None:
        """Return the next matrix that the code sends, transposed, or None if the code has returned.

        If the previous matrix was one point, pass the objective as `answer_with` to send that
        point's value first. Further single points may then be answered too, without being returned.
        Raise ChildError if the code has failed.
        """
        message = (
            self._channel.answer_point(answer_with) if answer_with else self._channel.receive()
        )
        if message is not None and not interpreter.is_notice(message, interpreter.ENDED):
            self._last_message = message
            return message
        self._last_message = None
        if report := self._read_report():
            raise ChildError(reports.error_message(report, self._file, self._folder))
        if self._process.status:
            raise self._process.exit_error()
        return None

    def expect(self) -> Matrix:
        """Return the next matrix like `receive`, but raise ChildError if the code has returned."""
        if (message := self.receive()) is None:
            raise self._process.error("ended before its work was done")
        return message

    def place_of_call(self) -> str:
        """Stop the code, and return the file and line of its latest call of the objective."""
        self._stop()
        return reports.innermost_location(self._read_report(), self._file, self._folder)

    def _read_report(self) -> str:
        """Return the error message and stack that the interpreter wrote, or "" if there is none."""
        report = self._folder / "report"
        return report.read_text("utf-8", "replace") if report.exists() else ""

    def _stop(self) -> None:
        """Stop the code and reset the interpreter, at most once, and record whether that worked."""
        if self._is_reusable is None:
            self._is_reusable = False  # in case the stop is interrupted
            # The stop signal must have as many numbers as the interpreter is waiting for. An
            # algorithm waits for one value for each point that it last sent.
            points = self._last_message
            coordinate_count = 0 if points is None or self._is_function else points.size
            awaited_count = max(self._width, coordinate_count // self._dimensions)
            self._is_reusable = self._interpreter.stop_session(awaited_count)

    def close(self) -> None:
        """End the session, and keep the interpreter for reuse.

        Kill the interpreter instead if it could not be reset, or the code may have left state in
        it.
        """
        if staging.may_leave_state(self._file):
            self._is_reusable = False
        self._stop()
        if self._is_reusable:
            shutil.rmtree(self._folder, ignore_errors=True)
            self._interpreter.release()
        else:
            self._interpreter.close()
