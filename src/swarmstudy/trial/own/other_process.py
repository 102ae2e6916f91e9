"""Call a function in a process of its own, because it runs a user's code.

That code may print, change folder, hang or crash, and none of it may reach the caller.
"""

import importlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from swarmstudy.storage import records
from swarmstudy.trial.own import loading

T = TypeVar("T")


class NoAnswerError(Exception):
    """The message is the last thing that the process said."""


class OutOfTimeError(NoAnswerError):
    """Unlike a crash, whose cause may pass, this is too costly to meet again in every run."""


def call_in_other_process(
    function: Callable[..., T], *arguments: Any, seconds: float | None = None
) -> T:
    with tempfile.TemporaryDirectory() as folder:
        file, log = Path(folder, "call"), Path(folder, "log")
        records.save([function.__module__, function.__name__, list(arguments)], file)
        try:
            with log.open("wb") as output:
                command = [sys.executable, "-P", "-m", __name__, str(file), str(os.getpid())]
                streams = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
                subprocess.run(command, timeout=seconds, **streams)  # type: ignore[call-overload]
            answer: T = records.load(file.with_name("answer"))
        except subprocess.TimeoutExpired:
            raise OutOfTimeError(f"no answer within {seconds:g} s") from None
        except FileNotFoundError:
            said = log.read_text(errors="replace").strip().splitlines()
            raise NoAnswerError(said[-1] if said else "the process crashed") from None
    return answer


def end_with(parent: int) -> None:
    """For a process that would otherwise go on, or wait for ever, if its parent were killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _answer(file: Path, caller: int) -> None:
    end_with(caller)
    del sys.argv[1:]
    loading.watch_imports()
    module, name, arguments = records.load(file)
    answer = getattr(importlib.import_module(module), name)(*arguments)
    records.save(answer, file.with_name("answer"))


if __name__ == "__main__":
    _answer(Path(sys.argv[1]), int(sys.argv[2]))
