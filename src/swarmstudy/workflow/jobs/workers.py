"""Run jobs without starting Python for each.

A worker does its imports once, and then forks for a job. So a job starts in milliseconds,
and whatever a user's code does to its process ends with it.
"""

import atexit
import gc
import json
import os
import signal
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

# Snakemake sets these for a shell command. A job has one core.
THREAD_LIMITS = (
    *(f"{library}_NUM_THREADS" for library in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")),
    "VECLIB_MAXIMUM_THREADS",
)
LOOK_SECONDS = 0.2
# Modules, a plan and a graph of jobs are millions of small objects that stay. At its usual pace,
# the garbage collector would walk through them again and again.
GC_THRESHOLD = 200_000

_forked: set[int] = set()  # in a worker: the job that it is waiting for


class Workers:
    """As many as there are jobs at once. They end when this process does."""

    def __init__(self, script: Path) -> None:
        """The script calls `serve`."""
        self._command = [sys.executable, "-P", str(script), str(os.getpid())]
        self._idle: list[subprocess.Popen[str]] = []

    def start_ahead(self, *arguments: str) -> None:
        """Start one now, so that its imports are done when the first job comes."""
        self._idle.append(worker := self._start(*arguments))
        atexit.register(worker.kill)  # it may still be importing, for a job that never came

    def run(self, *request: Any) -> None:
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = self._start()
        assert worker.stdin and worker.stdout
        status = 1
        with suppress(BrokenPipeError, ValueError):  # the worker was killed
            print(json.dumps(request, default=os.fspath), file=worker.stdin, flush=True)
            status = int(worker.stdout.readline())
            self._idle.append(worker)
        if status:
            raise subprocess.CalledProcessError(status, self._command)

    def _start(self, *arguments: str) -> subprocess.Popen[str]:
        environment = os.environ | dict.fromkeys(THREAD_LIMITS, "1")
        command, pipe = [*self._command, *arguments], subprocess.PIPE
        return subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment)


def serve(handle: Callable[..., int]) -> None:
    """Answer each line of standard input, which is a request, with its job's exit status."""
    run = int(sys.argv[1])  # not `getppid`: the run may have been killed during the imports

    def look_for_run(*_: object) -> None:
        """If the run is killed, a job must not go on without it.

        A job in this process gets here too, because compiled code calls `let_signals_in`.
        """
        if os.getppid() != run:
            for job in _forked:
                os.kill(job, signal.SIGKILL)
            os._exit(1)

    signal.signal(signal.SIGALRM, look_for_run)
    signal.setitimer(signal.ITIMER_REAL, LOOK_SECONDS, LOOK_SECONDS)  # no fork inherits it
    with suppress(KeyboardInterrupt, BrokenPipeError):  # the run has ended
        while line := sys.stdin.readline():
            print(handle(*json.loads(line)), flush=True)
    signal.setitimer(signal.ITIMER_REAL, 0)


def in_own_process(job: Callable[[], int], ends_gently: bool = False) -> int:
    """Python's usual, slow way to end is for users' code: it closes their files and threads."""
    gc.freeze()  # or the job's first collection would copy all of this memory
    if not (child := os.fork()):
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        status = job()
        if ends_gently:
            sys.exit(status)
        _flush()
        os._exit(status)
    _forked.add(child)
    status = os.waitpid(child, 0)[1]
    _forked.clear()
    return os.waitstatus_to_exitcode(status)


def in_this_process(job: Callable[[], int]) -> int:
    """For a job that leaves nothing behind, apart from calling `write_to`."""
    streams = {stream: os.dup(stream) for stream in (0, 1, 2)}
    status = job()
    _flush()
    for stream, kept in streams.items():
        os.dup2(kept, stream)
        os.close(kept)
    return status


def write_to(log: str) -> None:
    """In a job, so that it keeps off the pipes between the worker and the run."""
    with Path(os.devnull).open() as nothing, Path(log).open("w") as output:
        for source, stream in ((nothing, 0), (output, 1), (output, 2)):
            os.dup2(source.fileno(), stream)


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()
