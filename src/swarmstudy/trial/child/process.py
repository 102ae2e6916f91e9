"""Start a child program, capture its standard error, and never let it outlive this process.

The processes that the program starts are ended too, unless they leave its process group.
"""

import os
import shutil
import subprocess
import sys
import threading
import weakref
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from swarmstudy.system import portable
from swarmstudy.system.output import last_lines, shorten_log
from swarmstudy.system.portable import POLL_SECONDS, ProcessTree
from swarmstudy.trial.errors import ChildError

LAST_LINES = 10  # how many lines of the program's standard error an error message quotes


class ChildProcess:
    """A child program, with a temporary `folder` that can be filled before `start` is called.

    `close()` kills the program, prints its remaining standard error and removes the folder. It is
    also called on garbage collection and at exit.
    """

    def __init__(self, name: str) -> None:
        self.name = name  # for messages
        self.folder = portable.temporary_folder()
        self._error_log = self.folder / "standard_error"
        self._tree = ProcessTree(self.folder)
        self._started: list[Any] = []  # after `start`: the program and the thread that waits for it
        self.close = weakref.finalize(
            self, _clean_up, os.getpid(), self._tree, self._started, self._error_log
        )

    def start(self, command: Sequence[str], directory: Path, variables: Mapping[str, str]) -> None:
        """Start the command in `directory`, with these additional environment variables.

        Its standard error goes to a log file in `folder`. Raise ChildError if it cannot be started.
        """
        sys.stdout.flush()
        try:
            with portable.open_log(self._error_log) as errors:
                self._program = self._tree.start(
                    command,
                    cwd=directory,
                    env=os.environ | dict(variables),
                    stdin=subprocess.DEVNULL,
                    stderr=errors,
                )
        except OSError as error:
            raise ChildError(f"{self.name} cannot be started: {error.strerror}") from None
        waiter = threading.Thread(target=_kill_tree_after_exit, args=(self._program, self._tree))
        waiter.daemon = True
        waiter.start()
        self._started += [self._program, waiter]
        threading.Thread(
            target=_limit_log_size, args=(self._error_log, waiter), daemon=True
        ).start()

    @property
    def status(self) -> int | None:
        """Return the program's exit status, or None while it is running."""
        return self._program.poll()

    def forward_stderr(self) -> None:
        """Copy what the program has written to its standard error to ours, and clear its log."""
        _forward_log(self._error_log)

    def with_descendants(self) -> list[psutil.Process]:
        """Return the program and all of its descendants, or an empty list if it has ended."""
        try:
            program = psutil.Process(self._program.pid)
            return [program, *program.children(recursive=True)]
        except psutil.Error:
            return []

    def cpu_seconds(self) -> float:
        """Return the CPU time that the program and its descendants have used."""
        return portable.cpu_seconds_of(self.with_descendants())

    def error(self, what: str) -> ChildError:
        """Return an error that says "<name> <what>", and quotes the end of the standard error."""
        log_lines = last_lines(self._error_log, LAST_LINES)
        return ChildError("\n".join([f"{self.name} {what}", *(f"  {line}" for line in log_lines)]))

    def exit_error(self) -> ChildError:
        """Return an error that gives the exit status or signal with which the program ended."""
        status = self.status or 0
        how = "was ended by" if portable.has_crashed(status) else "ended with"
        error = self.error(f"{how} {portable.describe_exit_status(status)}")
        error.status = status
        return error


def _clean_up(owner: int, tree: ProcessTree, started: list[Any], error_log: Path) -> None:
    """Kill the program and its descendants, print its standard error, and remove its folder.

    `owner` is the id of the process that made the `ChildProcess`. `started` holds the program and
    the thread that waits for it, or is empty if the program was never started.
    """
    if os.getpid() != owner:  # a forked copy of this process is exiting
        return
    tree.kill()
    if started:
        program, waiter = started
        program.kill()  # in case it has left the process group
        waiter.join()
    tree.close()
    _forward_log(error_log)
    shutil.rmtree(error_log.parent, ignore_errors=True)


def _forward_log(error_log: Path) -> None:
    """Copy the log file to our standard error, and empty it."""
    with suppress(OSError), error_log.open("r+", encoding="utf-8", errors="replace") as log:
        shutil.copyfileobj(log, sys.stderr)
        log.truncate(0)


def _kill_tree_after_exit(program: subprocess.Popen[bytes], tree: ProcessTree) -> None:
    """Wait for the program to end, and then kill any processes that it left behind.

    They would keep the program's pipes to us open, so that a read from one would never end.
    """
    program.wait()
    tree.kill()


def _limit_log_size(error_log: Path, waiter: threading.Thread) -> None:
    """Limit the size of the log file until `waiter`, the thread that awaits the program, ends."""
    while waiter.is_alive():
        waiter.join(POLL_SECONDS)
        shorten_log(error_log)
