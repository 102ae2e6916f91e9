"""Start a program beside the trial, and see that nothing of it outlives this process.

That includes the processes that it starts, unless they leave its process group.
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
from swarmstudy.system.output import last_lines, shorten
from swarmstudy.system.portable import POLL_SECONDS, ProcessTree
from swarmstudy.trial.errors import ChildError

LAST_LINES = 10  # of its standard error, in a message


class Process:
    """It has a temporary `folder` from the start, which can be filled before `start`."""

    def __init__(self, name: str) -> None:
        self.name = name  # for messages
        self.folder = portable.temporary_folder()
        self._errors = self.folder / "standard_error"
        self._tree = ProcessTree(self.folder)
        self._started: list[Any] = []
        self.close = weakref.finalize(
            self, _end, os.getpid(), self._tree, self._started, self._errors
        )

    def start(self, command: Sequence[str], directory: Path, variables: Mapping[str, str]) -> None:
        sys.stdout.flush()
        try:
            with portable.open_log(self._errors) as errors:
                self._program = self._tree.start(
                    command,
                    cwd=directory,
                    env=os.environ | dict(variables),
                    stdin=subprocess.DEVNULL,
                    stderr=errors,
                )
        except OSError as error:
            raise ChildError(f"{self.name} cannot be started: {error.strerror}") from None
        waiter = threading.Thread(target=_end_tree_with, args=(self._program, self._tree))
        waiter.daemon = True
        waiter.start()
        self._started += [self._program, waiter]
        threading.Thread(target=_keep_short, args=(self._errors, waiter), daemon=True).start()

    @property
    def status(self) -> int | None:
        """None while it runs."""
        return self._program.poll()

    def pass_on_errors(self) -> None:
        """Print what it has written to its standard error so far, and forget that."""
        _pass_on(self._errors)

    def family(self) -> list[psutil.Process]:
        """Return the program and all that it has started."""
        try:
            program = psutil.Process(self._program.pid)
            return [program, *program.children(recursive=True)]
        except psutil.Error:
            return []

    def cpu_seconds(self) -> float:
        return portable.cpu_seconds_of(self.family())

    def error(self, what: str) -> ChildError:
        """With the last that it said."""
        said = last_lines(self._errors, LAST_LINES)
        return ChildError("\n".join([f"{self.name} {what}", *(f"  {line}" for line in said)]))

    def death(self) -> ChildError:
        status = self.status or 0
        how = "was ended by" if portable.has_crashed(status) else "ended with"
        error = self.error(f"{how} {portable.cause_of_ending(status)}")
        error.status = status
        return error


def _end(owner: int, tree: ProcessTree, started: list[Any], errors: Path) -> None:
    """`started` has the program and the thread that waits for it, unless it was never started."""
    if os.getpid() != owner:  # a forked copy of this process is exiting
        return
    tree.kill()
    if started:
        program, waiter = started
        program.kill()  # in case it has left the group
        waiter.join()
    tree.close()
    _pass_on(errors)
    shutil.rmtree(errors.parent, ignore_errors=True)


def _pass_on(errors: Path) -> None:
    with suppress(OSError), errors.open("r+", encoding="utf-8", errors="replace") as said:
        shutil.copyfileobj(said, sys.stderr)
        said.truncate(0)


def _end_tree_with(program: subprocess.Popen[bytes], tree: ProcessTree) -> None:
    """A process that it leaves behind would hold the pipes open, and we would wait for ever."""
    program.wait()
    tree.kill()


def _keep_short(errors: Path, waiter: threading.Thread) -> None:
    """Limit the size of the file for as long as the program runs."""
    while waiter.is_alive():
        waiter.join(POLL_SECONDS)
        shorten(errors)
