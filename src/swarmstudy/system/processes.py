"""Call a function in another process, with a time limit, and leave no process behind.

A `Worker` is a Python process that calls the functions that it is sent. It ends with its parent,
even if that is killed, and takes along every process that it has started. This module holds all
that differs between operating systems for that. `fork` only saves the time to start and import.

The pools of multiprocessing, loky and pebble leave a job's own subprocesses running, and start
Python with the working directory on its path, where a user's random.py would replace Python's.
"""

import atexit
import ctypes
import faulthandler
import gc
import importlib
import io
import os
import pkgutil
import platform
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from multiprocessing import Pipe, connection
from pathlib import Path
from typing import Any, NoReturn, Self, TypeVar

import psutil

from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.output import flush_output

T = TypeVar("T")

POLL_SECONDS = 0.2
# A poll that takes longer shows that we were suspended, as by Ctrl-Z or a cluster's scheduler.
LONGEST_POLL = 1.0
SECONDS_TO_EXIT = 5  # for the exit handlers of a user's code
SECONDS_TO_CANCEL = 3  # for Snakemake to cancel its cluster jobs, after Ctrl-C
# Modules and plans are millions of small objects that stay. At its usual pace, the garbage
# collector would walk through them again and again.
GC_THRESHOLD = 200_000
# Each worker gets one core, as Snakemake's shell commands do.
_THREAD_LIMITS = (
    *(f"{library}_NUM_THREADS" for library in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")),
    "VECLIB_MAXIMUM_THREADS",
)
# These signals mean that the code itself crashed. Any other signal came from outside.
_CRASH_SIGNALS = ("SIGSEGV", "SIGABRT", "SIGFPE", "SIGBUS", "SIGILL", "SIGTRAP")
_STOP_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]
_STACK_SIGNAL = getattr(signal, "SIGUSR2", None)  # Windows has none
_PR_SET_CHILD_SUBREAPER = 36

_parent: Any = None  # in a worker: the connection to its parent
_last_heartbeat = 0.0
_is_orphan = threading.Event()


class CallError(SwarmstudyError):
    """A function that was called in another process raised an error, or never returned."""


class OutOfTimeError(CallError):
    """The function did not return within its time limit."""


class ProcessEndedError(CallError):
    """The process ended during the call. A negative status is the number of a signal."""

    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.status = status
        self.cause = f"exit status {status}"
        if status < 0:
            self.cause = next((s.name for s in signal.Signals if s == -status), f"signal {-status}")

    def __str__(self) -> str:
        return f"its process ended with {self.cause}"

    @property
    def was_killed(self) -> bool:
        """Tell whether something else ended the process, as the system does to free memory."""
        return self.status < 0 and self.cause not in _CRASH_SIGNALS


class Worker:
    """A process that calls one function after another, and keeps its state between the calls."""

    def __init__(
        self, imports: Sequence[str] = (), environment: Mapping[str, str] | None = None
    ) -> None:
        """Start the process. It imports those modules while the caller goes on."""
        self._connection, theirs = Pipe()
        with theirs:
            if environment is None and _can_fork():
                self._process = _fork(theirs, imports)
            else:
                self._process = _spawn(theirs, imports, environment or os.environ)
        atexit.register(self.kill)

    def call(
        self,
        function: Callable[..., T] | str,
        *arguments: Any,
        seconds: float | None = None,
        watch: Callable[[float], None] = lambda seconds: None,
    ) -> T:
        """Return the function's result, or raise `CallError`.

        The function may be named as "module:name". Each `heartbeat` starts the time limit again.
        `watch` gets the seconds of each poll, and may end the process by raising an error.
        Time in which this process was suspended counts for neither.
        """
        try:
            self._connection.send((function, arguments))
            while (reply := self._receive(seconds, watch)) is None:
                continue
        except (EOFError, ConnectionError):
            if _is_orphan.is_set():  # we killed it ourselves, and must not go on as after a crash
                threading.Event().wait()
            status = self._process.wait()
            self.kill()
            raise ProcessEndedError(1 if status is None else int(status)) from None
        except BaseException:
            self.kill()
            raise
        result: T
        result, error = reply
        if error:
            raise error
        return result

    def _receive(self, seconds: float | None, watch: Callable[[float], None]) -> Any:
        waited, before = 0.0, time.monotonic()
        while not self._connection.poll(POLL_SECONDS):
            # A process that it has started may hold the connection open after a crash.
            if self._has_ended(0) and not self._connection.poll():
                raise EOFError
            passed, before = min(time.monotonic() - before, LONGEST_POLL), time.monotonic()
            watch(passed)
            waited += passed
            if seconds is not None and waited > seconds:
                raise OutOfTimeError(f"no answer within {seconds:g} s")
        return self._connection.recv()

    def _has_ended(self, seconds: float) -> bool:
        with suppress(psutil.TimeoutExpired):
            self._process.wait(seconds)
            return True
        return False

    @property
    def is_open(self) -> bool:
        return not self._connection.closed

    def ask_for_stack(self) -> None:
        """Have a process that is to be killed print where it is. See `print_stack_on_faults`."""
        if _STACK_SIGNAL:
            with suppress(psutil.Error):
                self._process.send_signal(_STACK_SIGNAL)
            time.sleep(POLL_SECONDS / 2)

    def kill(self) -> None:
        """End the process at once, with all that it has started."""
        if not self._has_ended(0):
            with suppress(psutil.Error):
                self._process.suspend()  # or it could start more meanwhile
                _kill([self._process, *self._process.children(recursive=True)])
            self._process.wait()
        self._connection.close()
        atexit.unregister(self.kill)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        if error_type is None:
            with suppress(OSError):
                self._connection.send(None)
                self._connection.poll(SECONDS_TO_EXIT)
                self._has_ended(POLL_SECONDS)
        self.kill()


def call_in_process(function: Callable[..., T], *arguments: Any, seconds: float | None = None) -> T:
    """Call the function in a process of its own, which may crash or hang as it likes."""
    result: T = supervise(_call_in_worker, function, arguments, seconds)
    return result


def _call_in_worker(function: Callable[..., T], arguments: Sequence[Any], seconds: Any) -> T:
    with Worker() as worker:
        return worker.call(function, *arguments, seconds=seconds)


def supervise(function: Callable[..., T], *arguments: Any) -> T:
    """Call a function that starts workers, in a process that ends them whatever happens.

    Code that is stuck cannot notice that we were killed, so a worker in between watches it.
    """
    if _parent is None or threading.active_count() > 2:
        with Worker() as supervisor:
            result: T = supervisor.call(supervise, function, *arguments)
            return result
    try:
        return function(*arguments)
    finally:
        kill_own_descendants()  # those that a crash has left to us


def heartbeat() -> None:
    """Tell the caller of this worker that the function is getting on, and so is not hung."""
    global _last_heartbeat
    if time.monotonic() - _last_heartbeat > POLL_SECONDS:
        _last_heartbeat = time.monotonic()
        _parent.send(None)


def print_stack_on_faults() -> None:
    """Make this worker print where it is if it crashes, or if its caller asks.

    `faulthandler`'s timer would do without a signal, but can crash the thread that it looks at.
    """
    faulthandler.enable(all_threads=False)
    if _STACK_SIGNAL and sys.platform != "win32":
        faulthandler.register(_STACK_SIGNAL, all_threads=False)


def cpu_seconds() -> float:
    """Return the processor time of this process and all that it has started.

    Windows does not tell that of children which have ended.
    """
    own = os.times()
    seconds = time.process_time() + own.children_user + own.children_system
    with suppress(ChildProcessError):
        if sys.platform == "linux":  # having no child is usual, and this finds it out quickly
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        seconds += cpu_seconds_of(psutil.Process().children(recursive=True))
    return seconds


def cpu_seconds_of(processes: Sequence[psutil.Process]) -> float:
    """Return the processor time of these processes, with that of their children that have ended."""
    seconds = 0.0
    for process in processes:
        with suppress(psutil.Error):
            seconds += sum(process.cpu_times()[:4])
    return seconds


@cache
def processor_name() -> str:
    """Return the processor's model, or its architecture where the system tells no more."""
    with suppress(OSError), Path("/proc/cpuinfo").open(encoding="utf-8", errors="replace") as lines:
        for line in lines:
            if line.startswith("model name"):
                return " ".join(line.partition(":")[2].split())
    return platform.processor() or platform.machine()


def usable_cores() -> int:
    """Return how many cores this process may use, which a cluster or `taskset` can limit."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def stop_on_signals(notify: Callable[[], str], hurry: bool) -> None:
    """Make Ctrl-C and SIGTERM end all jobs at once, after showing the text that `notify` returns.

    By itself, Snakemake would wait for its jobs. With `hurry`, it also gets little time to end.
    """

    def stop(number: int, _: object) -> None:
        for ignored in (signal.SIGINT, signal.SIGTERM):
            signal.signal(ignored, signal.SIG_IGN)
        with suppress(OSError):  # the terminal may have closed
            os.write(2, f"\n{notify()}\n".encode())
        if hurry:
            deadline = threading.Timer(SECONDS_TO_CANCEL, os._exit, [128 + number])
            deadline.daemon = True
            deadline.start()
        _kill(psutil.Process().children(recursive=True))
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, stop)
    signal.signal(signal.SIGTERM, stop)


def _can_fork() -> bool:
    """Tell whether this process is safe to copy: a worker, with no thread but its watcher."""
    is_allowed = hasattr(os, "fork") and not os.environ.get("SWARMSTUDY_NO_FORK")
    return is_allowed and _parent is not None and threading.active_count() <= 2


def _fork(parent: Any, imports: Sequence[str]) -> psutil.Process:
    flush_output()
    gc.freeze()  # or the child's first collection would copy all of this memory
    parent_id = os.getpid()
    if child_id := os.fork():
        return psutil.Process(child_id)
    try:
        atexit._clear()  # these are the parent's
        _parent.close()
        _serve(parent, parent_id, imports)
    finally:
        os._exit(1)


def _spawn(parent: Any, imports: Sequence[str], environment: Mapping[str, str]) -> psutil.Process:
    handle = parent.fileno()
    inherit: dict[str, Any] = {"pass_fds": [handle]}
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        inherit = {"startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})}
    # The child must run this very package, even if it was found only through our `sys.path`.
    code = (
        f"import sys; sys.path.insert(0, sys.argv.pop()); import {__name__} as module; "
        "del sys.path[0]; module._main()"
    )
    arguments = [str(handle), str(os.getpid()), *imports, str(Path(__file__).parents[2])]
    return psutil.Popen(
        [sys.executable, "-P", "-c", code, *arguments],
        env={**environment, **dict.fromkeys(_THREAD_LIMITS, "1")},
        stdin=subprocess.DEVNULL,
        **inherit,
    )


def _main() -> NoReturn:
    handle, parent_id, *imports = sys.argv[1:]
    del sys.argv[1:]  # a user's code may parse the command line
    gc.set_threshold(GC_THRESHOLD)
    if sys.platform == "win32":
        _serve(connection.PipeConnection(int(handle)), int(parent_id), imports)
    os.set_inheritable(int(handle), False)
    _serve(connection.Connection(int(handle)), int(parent_id), imports)


def _serve(parent: Any, parent_id: int, imports: Sequence[str]) -> NoReturn:
    """Answer the parent's calls until it has no more."""
    global _parent
    _parent = parent
    if sys.platform == "linux":  # adopt the orphans of our children, so that we can find them
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    for number in _STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _end_by_signal)
    threading.Thread(target=_end_with_parent, args=[parent_id], daemon=True).start()
    with suppress(Exception):  # the call that needs the module will report the fault
        for module in imports:
            importlib.import_module(module)
    with suppress(EOFError, ConnectionError):
        while (request := parent.recv()) is not None:
            parent.send(_answer(*request))
    # Python's own way to end takes longer than most jobs. These are the parts that users rely on.
    atexit._run_exitfuncs()
    for file in gc.get_objects():
        with suppress(Exception):
            if issubclass(type(file), io.IOBase):
                file.flush()
    flush_output()
    kill_own_descendants()
    os._exit(0)


def _answer(function: Any, arguments: Sequence[Any]) -> tuple[Any, CallError | None]:
    try:
        function = pkgutil.resolve_name(function) if isinstance(function, str) else function
        return function(*arguments), None
    except CallError as error:
        return None, error
    except SwarmstudyError as error:
        return None, CallError(str(error))
    except BaseException as error:  # also `sys.exit()` in a user's code
        failure = CallError(f"{type(error).__name__}: {error}".removesuffix(": "))
        failure.add_note(traceback.format_exc())
        return None, failure
    finally:
        flush_output()


def _end_with_parent(parent_id: int) -> None:
    if sys.platform == "win32":
        with suppress(psutil.Error):
            psutil.Process(parent_id).wait()
    else:
        while os.getppid() == parent_id:
            time.sleep(POLL_SECONDS)
    _is_orphan.set()
    kill_own_descendants()
    psutil.Process().kill()


def _end_by_signal(number: int, _: object) -> None:
    """End this process by the signal, with its descendants. No `except` can prevent that."""
    kill_own_descendants()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


def kill_own_descendants() -> None:
    """End all processes that this one has started, and on Linux those that they left behind."""
    if sys.platform != "linux":
        return _kill(psutil.Process().children(recursive=True))
    with suppress(ChildProcessError):  # no child is left, which is usual and quick to find out
        while True:
            if not os.waitpid(-1, os.WNOHANG)[0]:
                _kill(psutil.Process().children(recursive=True))
                time.sleep(0.001)
    return None


def _kill(processes: Sequence[psutil.Process]) -> None:
    """Kill those in other process groups last, so that a program's guard can remove its files."""
    apart = []
    for child in processes:
        with suppress(psutil.Error, ProcessLookupError):
            if sys.platform == "win32" or os.getpgid(child.pid) == os.getpgrp():
                child.kill()
            elif child.status() != psutil.STATUS_ZOMBIE:
                apart.append(child)
    if apart:
        time.sleep(POLL_SECONDS)
    for child in apart:
        with suppress(psutil.Error):
            child.kill()
