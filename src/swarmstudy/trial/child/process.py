"""Start a program beside the trial, and see that nothing of it outlives the trial.

That includes the processes that it starts, unless they leave its process group.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from swarmstudy.system.output import last_lines, shorten
from swarmstudy.system.processes import POLL_SECONDS, cpu_seconds_of
from swarmstudy.trial.errors import ChildError

# The guard waits on a pipe that only this process holds open. So it wakes however this process
# ends, even by SIGKILL. It then kills its process group, which has the program and all it started.
_GUARD = 'read nothing; rm -rf -- "$1"; kill -s KILL 0'
LAST_LINES = 10  # of its standard error, in a message


class Process:
    """It has a temporary `folder` from the start, which can be filled before `start`."""

    def __init__(self, name: str) -> None:
        self.name = name  # for messages
        self.folder = Path(tempfile.mkdtemp(prefix="swarmstudy-")).resolve()
        self._errors = self.folder / "standard_error"
        command = ["/bin/sh", "-c", _GUARD, "guard", str(self.folder)]
        self._guard = subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0)
        self._started: list[Any] = [self._guard]
        self.close = weakref.finalize(self, _end, os.getpid(), self._started, self._errors)

    def start(self, command: Sequence[str], directory: Path, variables: Mapping[str, str]) -> None:
        sys.stdout.flush()
        try:
            with self._errors.open("ab") as errors:
                self._program = subprocess.Popen(
                    command,
                    cwd=directory,
                    env=os.environ | dict(variables),
                    stdin=subprocess.DEVNULL,
                    stderr=errors,
                    process_group=self._guard.pid,
                )
        except OSError as error:
            raise ChildError(f"{self.name} cannot be started: {error.strerror}") from None
        waiter = threading.Thread(target=_end_group_with, args=(self._program, self._guard))
        waiter.daemon = True
        waiter.start()
        self._started += [self._program, waiter]
        threading.Thread(target=_keep_short, args=(self._errors, waiter), daemon=True).start()

    @property
    def status(self) -> int | None:
        """None while it runs."""
        return self._program.poll()

    def wait(self, seconds: float) -> None:
        with suppress(subprocess.TimeoutExpired):
            self._program.wait(seconds)

    def family(self) -> list[Any]:
        """The program and all that it has started, as psutil's processes."""
        import psutil

        try:
            program = psutil.Process(self._program.pid)
            return [program, *program.children(recursive=True)]
        except psutil.Error:
            return []

    def cpu_seconds(self) -> float:
        return cpu_seconds_of(self.family())

    def error(self, what: str) -> ChildError:
        """With the last that it said."""
        said = last_lines(self._errors, LAST_LINES)
        return ChildError("\n".join([f"{self.name} {what}", *(f"  {line}" for line in said)]))

    def death(self) -> ChildError:
        status = self.status or 0
        if status < 0:
            error = self.error(f"was ended by signal {-status} ({signal.strsignal(-status)})")
        else:
            error = self.error(f"ended with exit status {status}")
        error.status = status
        return error


def _end(owner: int, started: list[Any], errors: Path) -> None:
    """`started` has the guard, and perhaps the program and the thread that waits for it."""
    if os.getpid() != owner:  # a forked copy of this process is exiting
        return
    guard, *running = started
    _kill_group(guard)
    if running:
        program, waiter = running
        program.kill()  # in case it has left the group
        waiter.join()
    guard.communicate()
    with suppress(OSError), errors.open(errors="replace") as said:
        shutil.copyfileobj(said, sys.stderr)
    shutil.rmtree(errors.parent, ignore_errors=True)


def _end_group_with(program: subprocess.Popen[bytes], guard: subprocess.Popen[bytes]) -> None:
    """A process that it leaves behind would hold the pipes open, and we would wait for ever."""
    program.wait()
    _kill_group(guard)


def _keep_short(errors: Path, waiter: threading.Thread) -> None:
    """Limit the size of the file for as long as the program runs."""
    while waiter.is_alive():
        waiter.join(POLL_SECONDS)
        shorten(errors)


def _kill_group(guard: subprocess.Popen[bytes]) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(guard.pid, signal.SIGKILL)
