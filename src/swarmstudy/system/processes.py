"""Call a function in another process, with a time limit, and leave no process behind.

A `Worker` is a Python process that calls the functions that it is sent. It ends with its parent,
even if that is killed, and takes along every process that it has started. Where a worker can be
forked, that only saves the time to start and import.

The pools of multiprocessing, loky and pebble leave a job's own subprocesses running, and start
Python with the working directory on its path, where a user's random.py would replace Python's.
"""

import atexit
import gc
import importlib
import io
import os
import pkgutil
import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import Any, NoReturn, Self, TypeVar

import psutil

from swarmstudy.system import portable
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.output import flush_output
from swarmstudy.system.portable import POLL_SECONDS, kill_own_descendants

T = TypeVar("T")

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

_parent: Any = None  # in a worker: the connection to its parent
_last_heartbeat = 0.0
_is_orphan = threading.Event()


class CallError(SwarmstudyError):
    """A function that was called in another process raised an error, or never returned."""


class OutOfTimeError(CallError):
    """The function did not return within its time limit."""


class ProcessEndedError(CallError):
    """The process ended during the call."""

    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.cause = portable.cause_of_ending(status)
        self.was_killed = portable.was_stopped(status, is_worker=True)

    def __str__(self) -> str:
        return f"its process ended with {self.cause}"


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
            status = portable.exit_status(self._process)
            self.kill()
            raise ProcessEndedError(status) from None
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
        portable.ask_for_stack(self._process)

    def kill(self) -> None:
        """End the process at once, with all that it has started."""
        portable.kill_worker(self._process, self._has_ended(0))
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
    """Restart the time limit of this worker's current call. Outside a worker, do nothing."""
    global _last_heartbeat
    if _parent and time.monotonic() - _last_heartbeat > POLL_SECONDS:
        _last_heartbeat = time.monotonic()
        _parent.send(None)


def stop_on_signals(notify: Callable[[], str], hurry: bool) -> None:
    """Make Ctrl-C and SIGTERM end all jobs at once, after showing the text that `notify` returns.

    By itself, Snakemake would wait for its jobs. With `hurry`, it also gets little time to end.
    """

    def stop(number: int) -> None:
        with suppress(OSError):  # the terminal may have closed
            os.write(2, f"\n{notify()}\n".encode())
        if hurry:
            deadline = threading.Timer(SECONDS_TO_CANCEL, os._exit, [128 + number])
            deadline.daemon = True
            deadline.start()
        kill_own_descendants(wait=False)

    portable.on_interrupt(stop)


def _can_fork() -> bool:
    """Tell whether this process is safe to copy: a worker, with no thread but its watcher."""
    is_allowed = portable.fork is not None and not os.environ.get("SWARMSTUDY_NO_FORK")
    return is_allowed and _parent is not None and threading.active_count() <= 2


def _fork(parent: Any, imports: Sequence[str]) -> psutil.Process:
    flush_output()
    gc.freeze()  # or the child's first collection would copy all of this memory
    parent_id = os.getpid()
    assert portable.fork
    if child_id := portable.fork():
        return psutil.Process(child_id)
    try:
        atexit._clear()  # these are the parent's
        _parent.close()
        _serve(parent, parent_id, imports)
    finally:
        os._exit(1)


def _spawn(parent: Any, imports: Sequence[str], environment: Mapping[str, str]) -> psutil.Process:
    handle = parent.fileno()
    # The child must run this very package, even if it was found only through our `sys.path`.
    code = (
        f"import sys; sys.path.insert(0, sys.argv.pop()); import {__name__} as module; "
        "del sys.path[0]; module._main()"
    )
    arguments = [str(handle), str(os.getpid()), *imports, str(Path(__file__).parents[2])]
    variables = {**environment, **dict.fromkeys(_THREAD_LIMITS, "1")}
    return portable.start_worker([sys.executable, "-P", "-c", code, *arguments], handle, variables)


def _main() -> NoReturn:
    handle, parent_id, *imports = sys.argv[1:]
    del sys.argv[1:]  # a user's code may parse the command line
    gc.set_threshold(GC_THRESHOLD)
    for stream in (sys.stdout, sys.stderr):
        portable.use_unicode(stream)
    _serve(portable.inherited_connection(int(handle)), int(parent_id), imports)


def _serve(parent: Any, parent_id: int, imports: Sequence[str]) -> NoReturn:
    """Answer the parent's calls until it has no more."""
    global _parent
    _parent = parent
    portable.own_descendants(is_worker=True)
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
    portable.wait_for_parent_to_end(parent_id)
    _is_orphan.set()
    kill_own_descendants()
    psutil.Process().kill()
