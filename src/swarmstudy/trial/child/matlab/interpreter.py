"""Start Octave or MATLAB on a job."""

import shutil
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from functools import cache
from typing import Any

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.child.channel import Channel
from swarmstudy.trial.child.matlab import reports, staging
from swarmstudy.trial.child.matlab.values import encoded
from swarmstudy.trial.child.process import Process
from swarmstudy.trial.errors import ChildError
from swarmstudy.trial.settings import Interpreter, MatlabFile

NAMES = {"octave": "Octave", "matlab": "MATLAB"}
_PROGRAMS = {"octave": ("octave-cli", "octave"), "matlab": ("matlab",)}
_OPTIONS = {
    "octave": ("--norc", "--no-history", "--no-window-system", "--quiet", "--eval"),
    "matlab": ("-singleCompThread", "-batch"),
}
_HOW_TO_GET = {
    "octave": (
        "GNU Octave is needed for .m files, and there is no `octave` on the PATH. Install it with "
        "`apt install octave octave-statistics` on Debian or Ubuntu, with `brew install octave` on "
        "macOS, or from octave.org. If you have MATLAB, write `interpreter: matlab` in the study"
    ),
    "matlab": (
        "the study has `interpreter: matlab`, and there is no `matlab` on the PATH. Add the folder "
        "`bin` of MATLAB R2019a or later to it, or write `interpreter: octave`, which is free"
    ),
}
SECONDS_TO_REPORT = 10


def command(interpreter: Interpreter) -> list[str]:
    """The one piece of code on it is a fixed name."""
    program = next(filter(None, map(shutil.which, _PROGRAMS[interpreter])), None)
    if program is None:
        raise ChildError(_HOW_TO_GET[interpreter])
    return [program, *_OPTIONS[interpreter], "swarmstudy_main"]


class Session:
    """An interpreter that has read the file, and waits for `begin`. Close it after use.

    Each trial gets its own, so that no global or persistent variable passes to the next.
    """

    def __init__(
        self, interpreter: Interpreter, file: MatlabFile | None, job: Mapping[str, Any]
    ) -> None:
        name = NAMES[interpreter]
        self._file = file
        with ExitStack() as opened:
            self._process = Process(f"{name}, running {file}," if file else name)
            opened.enter_context(closing(self._process))
            # MATLAB may wait for a licence.
            channel = opened.enter_context(closing(Channel(self._process, first_is_due=False)))
            self._channel, self.send, folder = channel, channel.send, self._process.folder
            self._report = folder / "report"
            places = staging.stage_bridge(folder)
            work = staging.stage_code(file, folder, job["task"] == "function") if file else ""
            variables = channel.variables | {"SWARMSTUDY_REPORT": str(self._report)}
            self._process.start(command(interpreter), folder / "bridge", variables)
            self.send(encoded({**job, **places, "folder": str(work)}))
            lines = bytes(map(int, self.expect().flat)).decode().splitlines()
            self.versions = dict(line.split(" ", 1) for line in lines)
            self.close = opened.pop_all().close

    def begin(self) -> None:
        self.send(bytes(8))

    def receive(self, answering: Callable[[Vector], float] | None = None) -> Matrix | None:
        """The next matrix, transposed, or None if the code has returned.

        If the last one was a point, `answering` may give its value, as for `Channel.answer_point`.
        """
        message = self._channel.answer_point(answering) if answering else self._channel.receive()
        if message is None and (self._process.status or self._report.exists()):
            raise self._reported() or self._process.death()
        return message

    def expect(self) -> Matrix:
        if (message := self.receive()) is None:
            raise self._process.error("ended before its work was done")
        return message

    def place_of_call(self) -> str:
        """Of the request that it waits with. This ends the session."""
        self._channel.hang_up()
        self._process.wait(SECONDS_TO_REPORT)
        assert self._file
        return reports.place(self._read_report(), self._file, self._process.folder)

    def _read_report(self) -> str:
        return self._report.read_text("utf-8", "replace") if self._report.exists() else ""

    def _reported(self) -> ChildError | None:
        if not (report := self._read_report()):
            return None
        if self._file is None:
            return self._process.error(f"could not be prepared: {reports.message_of(report)}")
        return ChildError(reports.explained(report, self._file, self._process.folder))


@cache
def versions(interpreter: Interpreter) -> dict[str, str]:
    """Of the interpreter, and of Octave's statistics package."""
    with closing(Session(interpreter, None, {"task": "versions", "seed": 0})) as session:
        return session.versions
