"""Start Octave or MATLAB, test the connection, and keep the interpreter for reuse.

MATLAB takes many seconds to start, so each process keeps a pool of idle interpreters. A *session*
is one use of an interpreter. After it, the *bridge* (our MATLAB code in bridge/) resets the
interpreter and reports that it is ready. An interpreter that does not report this is killed.
"""

import os
import shutil
import sys
import time
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import numpy as np

from swarmstudy.native.language import Matrix
from swarmstudy.system import portable
from swarmstudy.system.processes import heartbeat
from swarmstudy.trial.child.channel import Channel
from swarmstudy.trial.child.process import ChildProcess
from swarmstudy.trial.errors import ChildError, NoConnectionError
from swarmstudy.trial.settings import Interpreter

NAMES = {"octave": "Octave", "matlab": "MATLAB"}
# Setting this environment variable to "files" sends messages through files instead of named pipes.
TRANSPORT = "SWARMSTUDY_TRANSPORT"
SECONDS_TO_START = 300  # MATLAB may wait for a licence
SECONDS_TO_ANSWER = 10  # in the test of the connection
SECONDS_TO_RESET = {"octave": 3, "matlab": 30}  # after this, starting another is quicker

# We end a session by sending STOP in place of an objective value or a point. The bridge reports its
# status with a *notice*: a 2 × 2 matrix whose first element is STOP, and whose last is ENDED (the
# user's code has finished) or READY (the interpreter has been reset).
STOP = -1.2345678987654321e308
ENDED, READY = 0, 1

_PROGRAMS = {"octave": ("octave-cli", "octave"), "matlab": ("matlab",)}
_OPTIONS = {
    "octave": ("--norc", "--no-history", "--no-window-system", "--quiet", "--eval"),
    "matlab": (*(["-wait"] if portable.IS_WINDOWS else []), "-singleCompThread", "-batch"),
}
# The `cd` is needed because a user's startup.m may change the working directory.
_STARTUP_STATEMENT = "cd(getenv('SWARMSTUDY_BRIDGE')); swarmstudy_main"
_INSTALL_ADVICE = {
    "octave": (
        "GNU Octave is needed for .m files, and there is no `octave` on the PATH. Install it with "
        "`apt install octave octave-statistics` on Debian or Ubuntu, or `brew install octave` on "
        "macOS. On Windows, get it from octave.org and add its folder mingw64\\bin to the PATH. If "
        "you have MATLAB, write `interpreter: matlab` in the study"
    ),
    "matlab": (
        "the study has `interpreter: matlab`, and there is no `matlab` on the PATH. Add the folder "
        "`bin` of MATLAB R2019a or later to it, or write `interpreter: octave`, which is free"
    ),
}

_idle: dict[Interpreter, list["RunningInterpreter"]] = {"octave": [], "matlab": []}
_versions: dict[Interpreter, dict[str, str]] = {}


class RunningInterpreter:
    """A started interpreter whose connection has been tested. `close()` kills it."""

    def __init__(self, interpreter: Interpreter, uses_files: bool) -> None:
        command = _command(interpreter)
        self._interpreter = interpreter
        with ExitStack() as stack:
            self.process = stack.enter_context(closing(ChildProcess(NAMES[interpreter])))
            channel = Channel(self.process, must_be_prompt=False, uses_files=uses_files)
            self.channel = stack.enter_context(closing(channel))
            for name in "bridge", "toolbox":  # toolbox/ has our versions of toolbox functions
                shutil.copytree(Path(__file__).with_name(name), self.process.folder / name)
            bridge = self.process.folder / "bridge"
            variables = {"SWARMSTUDY_BRIDGE": str(bridge), TRANSPORT: "files" * uses_files}
            self.process.start(command, bridge, self.channel.variables | variables)
            self._wait_for_start()
            _versions[interpreter] = self._test_connection("files" if uses_files else "named pipes")
            self.close = stack.pop_all().close

    def _wait_for_start(self) -> None:
        """Wait until the bridge creates its `started` file. Raise ChildError on exit or timeout."""
        deadline = time.monotonic() + SECONDS_TO_START
        while not portable.wait_until((self.process.folder / "started").exists, 0.05):  # seconds
            heartbeat()  # keep this wait out of any time limit on the user's code
            if self.process.status is not None:
                raise self.process.exit_error()
            if time.monotonic() > deadline:
                raise self.process.error(
                    f"has not answered in {SECONDS_TO_START} s since it was started. See whether "
                    "it starts by itself, and gets a licence"
                )

    def _test_connection(self, transport: str) -> dict[str, str]:
        """Send a number, and return the software versions, by name, that the bridge replies with.

        Raise NoConnectionError if there is no reply. `transport` is only for that message.
        """
        try:
            with self.channel.time_limit(SECONDS_TO_ANSWER):
                self.channel.send(bytes(8))  # the float 0.0
                if (answer := self.channel.receive()) is None:
                    raise self.process.exit_error()
        except ChildError as error:
            printed = str(error).partition("\n")[2]
            text = f"{self.process.name} has not answered through {transport}.\n{printed}"
            raise NoConnectionError(text.strip()) from None
        # The answer holds the character codes of lines such as "Octave 9.4.0".
        lines = bytes(map(int, answer.flat)).decode().splitlines()
        return dict(line.split(" ", 1) for line in lines)

    def stop_session(self, awaited_count: int) -> bool:
        """End the session, and return whether the interpreter then reports that it is READY.

        The interpreter is waiting for `awaited_count` numbers, and gets STOP in place of each.
        """
        with suppress(ChildError), self.channel.time_limit(SECONDS_TO_RESET[self._interpreter]):
            self.channel.send(np.full(awaited_count, STOP).tobytes())
            return is_notice(self.channel.receive(), READY)
        return False

    def release(self) -> None:
        """Print the interpreter's error output, and put it in the pool of idle interpreters."""
        self.process.forward_stderr()
        _idle[self._interpreter].append(self)


def _command(interpreter: Interpreter) -> list[str]:
    """Return the command line that starts the interpreter. Raise ChildError if not installed."""
    program = next(filter(None, map(portable.find_program, _PROGRAMS[interpreter])), None)
    if program is None:
        raise ChildError(_INSTALL_ADVICE[interpreter])
    return [str(Path(program).absolute()), *_OPTIONS[interpreter], _STARTUP_STATEMENT]


def is_notice(message: Matrix | None, kind: int) -> bool:
    """Return whether the message is the bridge's notice of this kind: ENDED or READY."""
    if message is None or message.shape != (2, 2):
        return False
    return bool(message[0, 0] == STOP and message[1, 1] == kind)


def acquire(interpreter: Interpreter) -> RunningInterpreter:
    """Return an idle interpreter, or else start one. The caller must `release` or `close` it.

    If named pipes do not work, print a warning and use ordinary files from then on.
    """
    while _idle[interpreter]:
        if (running := _idle[interpreter].pop()).process.status is None:
            return running
        running.close()
    if os.environ.get(TRANSPORT) != "files":
        try:
            return RunningInterpreter(interpreter, uses_files=False)
        except NoConnectionError as error:
            print(
                f"{error}\nOrdinary files are used instead, which is slower. To go straight to "
                f"those, set the variable {TRANSPORT}=files.",
                file=sys.stderr,
                flush=True,
            )
            os.environ[TRANSPORT] = "files"  # so that the processes we start use files too
    return RunningInterpreter(interpreter, uses_files=True)


def close_idle() -> None:
    """Kill all idle interpreters, as the end of this process would."""
    for pool in _idle.values():
        while pool:
            pool.pop().close()


def _forget_idle() -> None:
    """Empty the pool in a forked process, since the interpreters belong to its parent."""
    for pool in _idle.values():
        pool.clear()


portable.after_fork(_forget_idle)


def versions(interpreter: Interpreter) -> dict[str, str]:
    """Return the versions of the interpreter and of any Octave statistics package, by name.

    If they are not known yet, this starts an interpreter and leaves it in the pool.
    """
    if interpreter not in _versions:
        acquire(interpreter).release()
    return _versions[interpreter]
