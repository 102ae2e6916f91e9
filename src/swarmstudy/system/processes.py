"""Call a function in another process, with a time limit, and leave no process behind.

A `Worker` is a Python process that calls the functions that it is sent. When its parent ends, even
by being killed, the worker kills its own descendants and then itself. A worker is forked where that
is safe, to save the time needed to start Python and import modules.

The pools of multiprocessing, loky and pebble are not used because they leave a job's subprocesses
running, and start Python with the working directory on its path, where a user's random.py would
shadow the standard library's.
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
from swarmstudy.system.portable import POLL_SECONDS, kill_descendants

T = TypeVar("T")

# The most seconds that one poll for a worker's reply adds towards a time limit. A longer poll means
# that this process was suspended, for example by Ctrl-Z or a cluster's scheduler.
MAX_POLL_SECONDS = 1.0
SECONDS_TO_EXIT = 5  # for the exit handlers of a user's code
SECONDS_TO_CANCEL = 3  # for Snakemake to cancel its cluster jobs, after Ctrl-C
# A process may hold millions of small, long-lived objects. With the default threshold, the garbage
# collector would scan them again and again.
GC_THRESHOLD = 200_000
# Environment variables that are set to 1, so that a worker uses one core like a Snakemake job.
_THREAD_COUNT_VARIABLES = (
    *(f"{library}_NUM_THREADS" for library in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")),
    "VECLIB_MAXIMUM_THREADS",
)

_parent_connection: Any = None  # in a worker: the connection to its parent
_last_heartbeat = 0.0  # in a worker: when `heartbeat` last sent a message
_is_orphan = threading.Event()  # in a worker: set once its parent has ended


class CallError(SwarmstudyError):
    """A function that was called in another process raised an error, or never returned."""


class OutOfTimeError(CallError):
    """The function did not return within its time limit."""


class ProcessEndedError(CallError):
    """The worker process crashed, exited or was killed during the call."""

    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.cause = portable.describe_exit_status(status)
        self.was_killed = portable.was_killed_from_outside(status, is_worker=True)

    def __str__(self) -> str:
        return f"its process ended with {self.cause}"


class Worker:
    """A process that calls one function after another, and keeps its state between the calls."""

    def __init__(
        self, imports: Sequence[str] = (), environment: Mapping[str, str] | None = None
    ) -> None:
        """Start the process, which imports the modules in `imports` while the caller continues.

        If `environment` is given, the worker gets those environment variables instead of the
        caller's. Either way, numerical libraries are limited to one thread.
        """
        self._connection, worker_end = Pipe()
        with worker_end:
            if environment is None and _can_fork():
                self._process = _fork(worker_end, imports)
            else:
                self._process = _spawn(worker_end, imports, environment or os.environ)
        atexit.register(self.kill)

    def call(
        self,
        function: Callable[..., T] | str,
        *arguments: Any,
        seconds: float | None = None,
        watch: Callable[[float], None] = lambda seconds: None,
    ) -> T:
        """Call the function in the worker and return its result, or raise `CallError`.

        The function may be named as "module:name". `seconds` is a time limit, which restarts
        whenever the function calls `heartbeat`. Time during which the caller was suspended is not
        counted.

        After each poll for the reply, `watch` is called with the seconds that the poll took. The
        worker is killed if `watch` raises an error or the time runs out, but not if the function
        raises.
        """
        try:
            self._connection.send((function, arguments))
            while (reply := self._receive(seconds, watch)) is None:
                continue  # None is a heartbeat
        except (EOFError, ConnectionError):
            # If our own parent has ended, `_end_with_parent` killed the worker and is about to kill
            # this process. Block until then, so that the caller does not handle it as a crash.
            if _is_orphan.is_set():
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
        """Wait for the worker's next message and return it, calling `watch` after each poll.

        Raise `OutOfTimeError` after `seconds`, and `EOFError` if the worker has ended.
        """
        waited, poll_start = 0.0, time.monotonic()
        while not self._connection.poll(POLL_SECONDS):
            # After the worker has crashed, a child of it may still hold the connection open.
            if self._has_ended(0) and not self._connection.poll():
                raise EOFError
            elapsed, poll_start = (
                min(time.monotonic() - poll_start, MAX_POLL_SECONDS),
                time.monotonic(),
            )
            watch(elapsed)
            waited += elapsed
            if seconds is not None and waited > seconds:
                raise OutOfTimeError(f"no answer within {seconds:g} s")
        return self._connection.recv()

    def _has_ended(self, seconds: float) -> bool:
        """Wait up to `seconds` for the process to end, and return whether it has."""
        with suppress(psutil.TimeoutExpired):
            self._process.wait(seconds)
            return True
        return False

    @property
    def is_open(self) -> bool:
        """Return whether `kill` has yet to be called. Afterwards, the worker takes no calls."""
        return not self._connection.closed

    def ask_for_stack(self) -> None:
        """Make the worker print its traceback, if it has called `print_stack_on_faults`.

        This shows where a stuck worker is, before it is killed.
        """
        portable.ask_for_stack(self._process)

    def kill(self) -> None:
        """Kill the process and all its descendants at once."""
        portable.kill_worker(self._process, self._has_ended(0))
        self._connection.close()
        atexit.unregister(self.kill)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        """Give the worker time to exit normally, unless the block raised, and then kill it."""
        if error_type is None:
            with suppress(OSError):
                self._connection.send(None)  # asks the worker to exit
                self._connection.poll(SECONDS_TO_EXIT)
                self._has_ended(POLL_SECONDS)
        self.kill()


def call_in_process(function: Callable[..., T], *arguments: Any, seconds: float | None = None) -> T:
    """Call the function in a new process, and return its result.

    Raise `CallError` if the function raises, crashes or takes longer than `seconds`.
    """
    result: T = supervise(_call_in_worker, function, arguments, seconds)
    return result


def _call_in_worker(function: Callable[..., T], arguments: Sequence[Any], seconds: Any) -> T:
    """Start a worker for this one call, and return the function's result."""
    with Worker() as worker:
        return worker.call(function, *arguments, seconds=seconds)


def supervise(function: Callable[..., T], *arguments: Any) -> T:
    """Return the result of a function that starts workers, and always kill them afterwards.

    A worker that is stuck cannot notice that the main process was killed. So the function runs in
    an intermediate worker, which does notice and kills the others. The calling process serves as
    that intermediate if it is itself a worker with no threads but the main one and
    `_end_with_parent`. All its descendants are then killed, including any that it started earlier.
    """
    if _parent_connection is None or threading.active_count() > 2:
        with Worker() as supervisor:
            result: T = supervisor.call(supervise, function, *arguments)
            return result
    try:
        return function(*arguments)
    finally:
        kill_descendants()  # processes that a crashed worker left behind


def heartbeat() -> None:
    """Restart the time limit of this worker's current call, at most once per `POLL_SECONDS`.

    Outside a worker, do nothing.
    """
    global _last_heartbeat
    if _parent_connection and time.monotonic() - _last_heartbeat > POLL_SECONDS:
        _last_heartbeat = time.monotonic()
        _parent_connection.send(None)


def stop_on_signals(notify: Callable[[], str], hurry: bool) -> None:
    """Make Ctrl-C and SIGTERM print the text that `notify` returns, and kill all descendants.

    Only the first signal counts, and it then raises KeyboardInterrupt. The descendants are killed
    because Snakemake, if it runs in this process, would otherwise wait for its jobs to finish. With
    `hurry`, this process is also forced to exit `SECONDS_TO_CANCEL` after the signal.
    """

    def stop(signal_number: int) -> None:
        with suppress(OSError):  # the terminal may have closed
            os.write(2, f"\n{notify()}\n".encode())
        if hurry:
            deadline = threading.Timer(SECONDS_TO_CANCEL, os._exit, [128 + signal_number])
            deadline.daemon = True
            deadline.start()
        kill_descendants(wait=False)

    portable.on_interrupt(stop)


def _can_fork() -> bool:
    """Return whether forking is allowed and safe.

    It is safe only in a worker with no threads but the main one and `_end_with_parent`.
    """
    is_allowed = portable.fork is not None and not os.environ.get("SWARMSTUDY_NO_FORK")
    return is_allowed and _parent_connection is not None and threading.active_count() <= 2


def _fork(parent: Any, imports: Sequence[str]) -> psutil.Process:
    """Fork a worker and return its process. `parent` is the worker's end of the pipe."""
    flush_output()
    gc.freeze()  # otherwise the child's first garbage collection would copy all shared memory
    parent_id = os.getpid()
    assert portable.fork
    if child_id := portable.fork():
        return psutil.Process(child_id)
    try:
        atexit._clear()  # the inherited exit handlers belong to the parent
        _parent_connection.close()
        _serve(parent, parent_id, imports)
    finally:
        os._exit(1)


def _spawn(parent: Any, imports: Sequence[str], environment: Mapping[str, str]) -> psutil.Process:
    """Start a worker in a new Python and return its process. `parent` is as in `_fork`."""
    handle = parent.fileno()
    # The child must import this same copy of swarmstudy, even if it is only on our `sys.path`.
    code = (
        f"import sys; sys.path.insert(0, sys.argv.pop()); import {__name__} as module; "
        "del sys.path[0]; module._main()"
    )
    arguments = [str(handle), str(os.getpid()), *imports, str(Path(__file__).parents[2])]
    variables = {**environment, **dict.fromkeys(_THREAD_COUNT_VARIABLES, "1")}
    return portable.start_worker([sys.executable, "-P", "-c", code, *arguments], handle, variables)


def _main() -> NoReturn:
    """Run a worker that `_spawn` started, taking its settings from the command line."""
    handle, parent_id, *imports = sys.argv[1:]
    del sys.argv[1:]  # a user's code may parse the command line
    gc.set_threshold(GC_THRESHOLD)
    for stream in (sys.stdout, sys.stderr):
        portable.use_unicode(stream)
    _serve(portable.inherited_connection(int(handle)), int(parent_id), imports)


def _serve(parent: Any, parent_id: int, imports: Sequence[str]) -> NoReturn:
    """Answer the calls on the connection `parent` until None arrives or it closes, then exit."""
    global _parent_connection
    _parent_connection = parent
    portable.track_descendants(is_worker=True)
    threading.Thread(target=_end_with_parent, args=[parent_id], daemon=True).start()
    with suppress(Exception):  # a failed import is reported by the call that needs the module
        for module in imports:
            importlib.import_module(module)
    with suppress(EOFError, ConnectionError):
        while (request := parent.recv()) is not None:
            parent.send(_call_and_catch(*request))
    # Python's normal shutdown takes longer than most jobs. So do only the parts that users' code
    # relies on: run the exit handlers and flush open files.
    atexit._run_exitfuncs()
    for candidate in gc.get_objects():
        with suppress(Exception):
            if issubclass(type(candidate), io.IOBase):
                candidate.flush()
    flush_output()
    kill_descendants()
    os._exit(0)


def _call_and_catch(function: Any, arguments: Sequence[Any]) -> tuple[Any, CallError | None]:
    """Call the function, and return (result, None), or (None, error) if it raised."""
    try:
        function = pkgutil.resolve_name(function) if isinstance(function, str) else function
        return function(*arguments), None
    except CallError as error:
        return None, error
    except SwarmstudyError as error:
        return None, CallError(str(error))
    except BaseException as error:  # includes `sys.exit()` in a user's code
        failure = CallError(f"{type(error).__name__}: {error}".removesuffix(": "))
        failure.add_note(traceback.format_exc())
        return None, failure
    finally:
        flush_output()


def _end_with_parent(parent_id: int) -> None:
    """Wait for the parent process to end, and then kill this process and its descendants."""
    portable.wait_for_parent_to_end(parent_id)
    _is_orphan.set()
    kill_descendants()
    psutil.Process().kill()
