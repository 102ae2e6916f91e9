"""Start Octave or MATLAB on a job, send it values, and explain its reports of errors.

bridge/swarmstudy_read.m reads each value as a tag, its rows, its columns, and its numbers or
members. bridge/swarmstudy_fail.m writes the reports.
"""

import os
import re
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.child.channel import Channel
from swarmstudy.trial.child.matlab import staging
from swarmstudy.trial.child.matlab.files import shown_path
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
_UNDEFINED = re.compile(r"'(\w+)' undefined|(?:Undefined|Unrecognized) function[ a-z]*'(\w+)'")
_PARSE_ERROR = re.compile(r"parse error near line (\d+) of file ([^\n]+)\s+(.*)", re.DOTALL)
_ONLY_MATLAB = (
    "If MATLAB takes this line: Octave does not know x--y or x++y (write x - -y), "
    "or defaults in an `arguments` block."
)
NUMBERS, TRUTHS, TEXT, CELLS, STRUCT, OBJECTIVE = range(1, 7)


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
        return _place_in(self._read_report(), self._file, self._process.folder)

    def _read_report(self) -> str:
        return self._report.read_text("utf-8", "replace") if self._report.exists() else ""

    def _reported(self) -> ChildError | None:
        if not (report := self._read_report()):
            return None
        if self._file is None:
            return self._process.error(f"could not be prepared: {message_of(report)}")
        return ChildError(explained(report, self._file, self._process.folder))


@cache
def versions(interpreter: Interpreter) -> dict[str, str]:
    """Of the interpreter, and of Octave's statistics package."""
    with closing(Session(interpreter, None, {"task": "versions", "seed": 0})) as session:
        return session.versions


def message_of(report: str) -> str:
    """It follows an empty line. Each line before that is a frame's line and file."""
    return f"\n{report}".partition("\n\n")[2].strip()


def _place_in(report: str, file: MatlabFile, folder: Path) -> str:
    return next(iter(_frames(report, file, folder)), str(file))


def explained(report: str, file: MatlabFile, folder: Path) -> str:
    frames, message = _frames(report, file, folder), message_of(report)
    advice = _advice(message, file)
    if found := _PARSE_ERROR.search(message):
        frames[:0] = _frames(f"{found[1]} {found[2]}", file, folder)
        message, advice = found[3], _ONLY_MATLAB
    message = message.replace(str(staging.copy_of("/", folder)), "")
    message = message.replace(Path(staging.ENTRY).stem, Path(file.path).stem)
    first, *callers = frames or [str(file)]
    lines = [f"{first}: {message}", *(f"  called from {caller}" for caller in callers), advice]
    return re.sub(r"\n\s*\n", "\n", "\n".join(lines)).strip()


def _frames(report: str, file: MatlabFile, folder: Path) -> list[str]:
    """Those in the user's code, innermost first."""
    work, frames = staging.copy_of(Path(file.path).parent, folder), []
    for frame in f"\n{report}".partition("\n\n")[0].split("\n"):
        line, _, path = frame.partition(" ")
        if Path(path).is_relative_to(staging.copy_of("/", folder)):
            name = os.path.relpath(path, work)
            shown = shown_path(file, file.sources[0].name if name == staging.ENTRY else name)
            frames.append(f"{shown}, line {line}" if int(line) > 0 else shown)
    return frames


def _advice(message: str, file: MatlabFile) -> str:
    """For a function or a file that the code cannot find."""
    home = Path(file.path).parent
    if found := _UNDEFINED.search(message):
        name = found[1] or found[2]
        if "statistics package" in message:
            return "Install it with `apt install octave-statistics`, or `pkg install -forge`."
        candidates = [
            *home.glob(f"{name}.*"),
            *home.glob(f"*/{name}.m"),
            *home.glob(f"../{name}.m"),
        ]
        if not candidates:
            return f"If `{name}` is a function, put {name}.m beside {file}."
        if candidates[0].parent != home:
            return f"There is {_shown(candidates[0], file)}. Copy it beside {file}."
    else:
        words = [word.strip(".") for word in re.findall(r"[\w./-]+", message)]
        named = (home / f"{word}{end}" for word in filter(None, words) for end in ("", ".mat"))
        candidates = [path for path in named if len(path.name) < 200 and path.is_file()]
        candidates = [path for path in candidates if path.suffix != ".m"]
    if not candidates:
        return ""
    return (
        f"The code runs in a copy of its folder. List {_shown(candidates[0], file)} under `data`, "
        "at the top of the study, and it will be there too."
    )


def _shown(path: Path, file: MatlabFile) -> str:
    return shown_path(file, os.path.relpath(path, Path(file.path).parent))


@dataclass(frozen=True)
class Objective:
    """Becomes the handle of the function."""

    dimensions: int
    points_in_columns: bool


def encoded(value: Any) -> bytes:
    return np.concatenate([np.asarray(part, float) for part in _parts(value)]).tobytes()


def _parts(value: Any) -> Iterator[Any]:
    if isinstance(value, Objective):
        yield OBJECTIVE, value.dimensions, value.points_in_columns
    elif isinstance(value, str):
        text = list(value.encode(errors="surrogateescape"))
        yield TEXT, 1, len(text), *text
    elif isinstance(value, dict):
        yield STRUCT, 1, len(value)
        yield from (part for pair in value.items() for each in pair for part in _parts(each))
    elif (matrix := _as_matrix(value)) is not None:
        yield TRUTHS if matrix.dtype == bool else NUMBERS, *matrix.shape
        yield matrix.ravel(order="F")
    else:
        yield CELLS, 1, len(value)
        yield from (part for member in value for part in _parts(member))


def _as_matrix(value: Any) -> Any:
    """A list of numbers is a row, and a list of such lists a matrix. None for anything else."""
    if isinstance(value, tuple):  # always a cell array
        return None
    if value is None or (isinstance(value, list) and not value):
        return np.empty((0, 0))
    try:
        matrix = np.array(float(value) if type(value) is int else value, ndmin=2)
    except ValueError:  # rows of unlike lengths
        return None
    return matrix if matrix.ndim == 2 and matrix.dtype.kind in "fiub" else None
