"""All code that differs between Linux, macOS and Windows, apart from a few uses of `IS_WINDOWS`.

A "program" here is an external one, such as a user's optimiser or Octave. A "worker" is a Python
process that `system.processes` starts in order to call functions in it.

| Task                 | Linux and macOS                          | Windows                  |
| Kill all descendants | process groups, and walking the children | job objects              |
| Start a worker       | a new Python, or `fork` on Linux         | a new Python             |
| Talk to a program    | FIFOs                                    | named pipes              |
| Interrupt a process  | signals                                  | console and named events |
"""

import ctypes
import errno
import faulthandler
import io
import os
import platform
import secrets
import select
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import cache
from multiprocessing import connection
from pathlib import Path
from typing import IO, Any, TypeVar

import psutil

if sys.platform == "win32":
    import _winapi
    import msvcrt
    import winreg

    # No types are declared for its functions, since handles fit in ctypes' default 32-bit int.
    _kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
else:
    import fcntl

T = TypeVar("T")

# Other modules use this only for external programs: in their options, checks and error messages.
IS_WINDOWS = sys.platform == "win32"
POLL_SECONDS = 0.2  # the usual pause between checks on another process
PIPE_BYTES = 2**16  # the size of the buffers for pipes to and from a program

# --------------------------------------------------------------------------------------------------
# Files: locks, logs and temporary folders
# --------------------------------------------------------------------------------------------------

_SECONDS_TO_RELEASE = 2.0  # how long to wait on Windows for other processes to close a file

if sys.platform == "win32":
    # Two access rights and two creation modes for `CreateFileW`, and then two error codes.
    _DELETE, _APPEND, _OPEN_EXISTING, _OPEN_ALWAYS = 0x10000, 0x100084, 3, 4
    _SHARING_VIOLATION, _LOCK_VIOLATION = 32, 33

    def _open_shared(path: str | os.PathLike[str], access: int, disposition: int) -> int:
        """Open the file and return a handle that lets other processes read, write and delete it."""
        name, share_all = os.fspath(path), 7
        handle = int(_kernel32.CreateFileW(name, access, share_all, None, disposition, 0, None))
        if handle < 0:
            code = ctypes.get_last_error()
            raise OSError(0, ctypes.FormatError(code), os.fspath(path), code)
        return handle


def lock(file: IO[bytes], wait: bool) -> bool:
    """Lock the file until it is closed or this process ends, and return whether that succeeded.

    If another process holds the lock, wait for it, or without `wait` return False. On network file
    systems that have no locks, return True without locking.
    """
    if sys.platform == "win32":
        handle, exclusive, fail_immediately = msvcrt.get_osfhandle(file.fileno()), 2, int(not wait)
        # A reserved 0, the length 1 as a low and a high word, and an OVERLAPPED with the offset 0.
        first_byte = 0, 1, 0, ctypes.create_string_buffer(32)
        is_locked = _kernel32.LockFileEx(handle, exclusive | fail_immediately, *first_byte)
        return bool(is_locked) or ctypes.get_last_error() != _LOCK_VIOLATION
    else:  # noqa: RET505 (mypy needs the `else`)
        try:
            fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except OSError as error:
            if error.errno not in (errno.EAGAIN, errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                raise
            return error.errno != errno.EAGAIN
        return True


def retry_while_in_use(operation: Callable[..., T], *arguments: Any) -> T:
    """Return `operation(*arguments)`, retrying briefly on Windows after a `PermissionError`.

    Windows refuses to replace or remove a file while a virus scanner or another process reads it.
    """
    deadline = time.monotonic() + _SECONDS_TO_RELEASE
    while IS_WINDOWS and time.monotonic() < deadline:
        with suppress(PermissionError):
            return operation(*arguments)
        time.sleep(0.01)
    return operation(*arguments)


def is_held_open(path: str | os.PathLike[str]) -> bool:
    """Return whether another program, such as Excel, keeps the file from being replaced.

    That happens only on Windows.
    """
    if sys.platform == "win32":
        try:
            _winapi.CloseHandle(retry_while_in_use(_open_shared, path, _DELETE, _OPEN_EXISTING))
        except OSError as error:
            return error.winerror == _SHARING_VIOLATION
    return False


def max_path_length() -> float:
    """Return the maximum number of characters in a file's full path (inf except on Windows)."""
    if sys.platform == "win32":
        are_enabled = getattr(ctypes.WinDLL("ntdll"), "RtlAreLongPathsEnabled", lambda: 0)
        return 32_000 if are_enabled() & 0xFF else 259  # the call returns a one-byte boolean
    return float("inf")


def open_log(path: str | Path) -> IO[bytes]:
    """Open a log file for appending.

    Every process that inherits the file writes at its end, even after the file has been truncated.
    """
    if sys.platform == "win32" and path != os.devnull:
        handle = _open_shared(path, _APPEND, _OPEN_ALWAYS)
        return os.fdopen(msvcrt.open_osfhandle(handle, os.O_APPEND | os.O_NOINHERIT), "ab")
    return Path(path).open("ab")


def temporary_folder() -> Path:
    """Create and return a temporary folder, which the caller must remove.

    On Windows, also remove the folders that this function created for processes that have ended.
    """
    if IS_WINDOWS:
        for folder in Path(tempfile.gettempdir()).glob("swarmstudy-*-*"):
            owner_id = folder.name.split("-")[1]
            if owner_id.isdecimal() and not psutil.pid_exists(int(owner_id)):
                shutil.rmtree(folder, ignore_errors=True)
    return Path(tempfile.mkdtemp(prefix=f"swarmstudy-{os.getpid()}-")).resolve()


# --------------------------------------------------------------------------------------------------
# The terminal and the shell
# --------------------------------------------------------------------------------------------------


def use_unicode(stream: Any) -> None:
    """Switch a standard stream to UTF-8 on Windows, where redirected ones use a code page."""
    if IS_WINDOWS and isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")


@contextmanager
def streams_for_file() -> Iterator[None]:
    """Keep `print` working in a block for which descriptors 1 and 2 are redirected to a file.

    On Windows this replaces `sys.stdout` and `sys.stderr`, since console streams would fail.
    """
    with ExitStack() as replaced:
        if IS_WINDOWS:
            for descriptor, redirect in (1, redirect_stdout), (2, redirect_stderr):
                stream = os.fdopen(descriptor, "w", buffering=1, closefd=False)
                use_unicode(stream)
                replaced.callback(stream.flush)
                replaced.enter_context(redirect(stream))
        yield


def shell_quote(word: str) -> str:
    """Return a command-line argument, quoted if this system's shells need that."""
    if IS_WINDOWS:
        return f'"{word}"' if set(word) & set(" &()',;=^$`{}@#") else word
    return shlex.quote(word)


# --------------------------------------------------------------------------------------------------
# External programs: finding them, and interpreting their exit statuses
# --------------------------------------------------------------------------------------------------

_EXECUTABLE_SUFFIXES = (".exe", ".com", ".bat", ".cmd")
_CRASH_SIGNALS = ("SIGSEGV", "SIGABRT", "SIGFPE", "SIGBUS", "SIGILL", "SIGTRAP")
# Exit statuses for a program that is not executable, is missing, or lacks a Windows DLL.
NOT_STARTED_STATUSES = (126, 127, 9009, 0xC0000135)
# Exit statuses of a program that was stopped from outside or ran out of memory. A shell reports the
# first four (128 + the signal's number), and Windows the rest.
_KILLED_STATUSES = (129, 130, 137, 143, 0xC000013A, 0x40010004, 0xC0000017, 0xC000012D, 0xC0000142)
_WINDOWS_CRASHES = {
    0xC0000005: "an access violation",
    0xC0000094: "a division by zero",
    0xC00000FD: "a stack overflow",
    0xC0000409: "an abort",
}


def is_path(word: str) -> bool:
    """Return whether a command's first word is a path, and not a name to look up on the PATH."""
    return "/" in word or os.sep in word


def find_program(word: str, directory: str | Path = ".") -> str | None:
    """Return the executable file that a command's first word names, or None if there is none.

    A relative path starts from `directory`. On Windows, `./search` also finds search.exe.
    """
    folders = [str(directory)] if is_path(word) else os.get_exec_path()
    needs_suffix = IS_WINDOWS and not word.lower().endswith(_EXECUTABLE_SUFFIXES)
    suffixes = _EXECUTABLE_SUFFIXES if needs_suffix else [""]
    names = [word + suffix for suffix in suffixes]
    if IS_WINDOWS and word == "python3":  # so that a study from Linux needs no edit
        names.append("python.exe")
    files = (os.path.join(folder, name) for folder in folders for name in names)  # noqa: PTH118
    return next((f for f in files if os.path.isfile(f) and os.access(f, os.X_OK)), None)  # noqa: PTH113


def unsafe_argument_characters(program: str) -> str:
    """Return the characters that are unsafe in the program's arguments.

    There are none except for a batch file on Windows, which is always run through a shell.
    """
    return '"%&<>^|!\r\n' if IS_WINDOWS and program.lower().endswith((".bat", ".cmd")) else ""


def describe_exit_status(status: int) -> str:
    """Describe an exit status, as in "SIGSEGV", "a stack overflow" or "exit status 3".

    A negative status stands for a signal, and a very large one is a Windows status code.
    """
    if status < 0:
        names = (member.name for member in signal.Signals if member == -status)
        return next(names, f"signal {-status}")
    code = status if status < 2**16 else hex(status)
    return _WINDOWS_CRASHES.get(status) or f"exit status {code}"


def has_crashed(status: int) -> bool:
    """Return whether the exit status stands for a signal or a Windows error code (0xC…)."""
    return status < 0 or status >> 28 == 0xC


def was_killed_from_outside(status: int, is_worker: bool = False) -> bool:
    """Return whether the exit status shows a kill from outside, such as one to free memory.

    On Windows, the Task Manager, psutil and PowerShell kill with the statuses 1, 15 and -1
    (0xFFFFFFFF), which a program could also exit with. Those count as a kill only for a worker,
    which never exits with them itself. On other systems, only a signal counts for a worker.
    """
    if status < 0:
        return describe_exit_status(status) not in _CRASH_SIGNALS
    if is_worker and not IS_WINDOWS:
        return False
    return status in _KILLED_STATUSES or (is_worker and status in (1, 15, 0xFFFFFFFF))


# --------------------------------------------------------------------------------------------------
# External programs: process trees and named pipes
# --------------------------------------------------------------------------------------------------

if sys.platform == "win32":
    _KILL_ON_CLOSE, _NO_CRASH_DIALOG, _SUSPENDED = 0x2000, 0x400, 4
    _process_job = 0  # the job object of this process, once `track_descendants` has created it

    def _new_job() -> int:
        """Return a new job object, whose processes Windows kills once its only handle is closed."""
        job, limits = int(_kernel32.CreateJobObjectW(None, None)), (ctypes.c_uint32 * 36)()
        # `limits` is a JOBOBJECT_EXTENDED_LIMIT_INFORMATION, which has the information class 9.
        limits[4] = _KILL_ON_CLOSE | _NO_CRASH_DIALOG  # the field LimitFlags
        _kernel32.SetInformationJobObject(job, 9, limits, ctypes.sizeof(limits))
        return job

    def _job_usage(job: int) -> tuple[float, int]:
        """Return a job object's CPU seconds so far, and its number of running processes."""
        # A JOBOBJECT_BASIC_ACCOUNTING_INFORMATION (information class 1). It starts with the user
        # and kernel times in units of 100 ns, and the low half of word 5 is ActiveProcesses.
        words = (ctypes.c_uint64 * 6)()
        _kernel32.QueryInformationJobObject(job, 1, words, ctypes.sizeof(words), None)
        return (words[0] + words[1]) / 1e7, words[5] & 0xFFFFFFFF

    class ProcessTree:
        """A program and its descendants, which are killed when this process ends in any way.

        `folder` is unused, and only matches the signature on Linux and macOS.
        """

        def __init__(self, folder: Path | None = None) -> None:
            self._job, self._lock = _new_job(), threading.Lock()

        def start(self, command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
            """Start the program in this tree's job object. `options` go to `Popen`."""
            process = subprocess.Popen(command, creationflags=_SUSPENDED, **options)
            handle = _winapi.OpenProcess(_winapi.PROCESS_ALL_ACCESS, False, process.pid)
            _kernel32.AssignProcessToJobObject(self._job, handle)
            _winapi.CloseHandle(handle)
            psutil.Process(process.pid).resume()
            return process

        def kill(self) -> None:
            """Kill all processes in the tree, and wait until they have released their files."""
            with self._lock:
                if job := self._job:
                    _kernel32.TerminateJobObject(job, 1)
                    wait_until(lambda: not _job_usage(job)[1], _SECONDS_TO_RELEASE)
                    self._job = 0
                    _winapi.CloseHandle(job)

        close = kill

    # The tree and the `Popen` of each running worker, by process id.
    _workers: dict[int, tuple[ProcessTree, Any]] = {}

    class Pipes:
        """Two named pipes that a program opens as files: it writes `requests` and reads `answers`.

        Each open uses up one instance of a pipe, and some programs, such as Octave, first open a
        file only to inspect it. So each pipe has several instances, and our first message is sent
        to every instance of `answers` that gets opened. Once the program sends its first request,
        we select the instances that it has kept open.
        """

        _INSTANCES = 8

        def __init__(self, folder: Path) -> None:
            token = secrets.token_hex(16)
            self.requests, self.answers = (rf"\\.\pipe\swarmstudy-{token}-{n}" for n in "12")
            self._readers, self._writers = self._create(self.requests), self._create(self.answers)
            self._reader = self._readers[0]
            self._writer: io.FileIO | None = None  # the selected instance of `answers`
            self._first_message = b""
            self._greeted: list[io.FileIO] = []  # the writers that were sent the first message

        def _create(self, name: str) -> list[io.FileIO]:
            """Create all instances of the named pipe, and return them as files."""
            access, only_local, count = _winapi.PIPE_ACCESS_DUPLEX, 8, self._INSTANCES
            options = access, only_local, count, PIPE_BYTES, PIPE_BYTES, 0, 0  # 0 selects a default
            handles = (_winapi.CreateNamedPipe(name, *options) for _ in range(count))
            return [io.FileIO(msvcrt.open_osfhandle(handle, 0), "r+") for handle in handles]

        def _bytes_available(self, pipe: io.FileIO) -> int | None:
            """Return how many bytes can be read, or None if the program's end is not open."""
            with suppress(OSError):
                return int(_winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe.fileno()))[0])
            return None

        def _has_bytes(self) -> bool:
            """Return whether the program has sent bytes, and select the instances that it is using.

            Until a writer is selected, also send the first message to each newly opened instance.
            """
            for pipe in () if self._writer else self._writers:
                if pipe not in self._greeted and self._bytes_available(pipe) is not None:
                    self._greeted.append(pipe)
                    with suppress(OSError):
                        pipe.write(self._first_message)
            reader = next(filter(self._bytes_available, [self._reader, *self._readers]), None)
            if not reader:
                return False
            still_open = (pipe for pipe in self._greeted if self._bytes_available(pipe) is not None)
            self._reader, self._writer = reader, self._writer or next(still_open, None)
            return True

        def read_into(self, buffer: Any) -> int | None:
            """Read the program's bytes into the buffer, and return their number (0 if none)."""
            with suppress(OSError):  # the program has closed the pipe
                if self._writer or self._has_bytes():
                    return self._reader.readinto(buffer)
            return 0

        def write(self, content: Any) -> int | None:
            """Send bytes to the program, and return how many were taken (0 if the pipe is closed).

            Before the program's first request, the bytes are only appended to our first message.
            """
            if self._writer is None:
                self._first_message += content
                return len(content)
            with suppress(OSError):
                return self._writer.write(content)
            return 0

        def wait_to_read(self, seconds: float) -> bool:
            """Wait up to `seconds` for bytes from the program, and return whether any came."""
            return wait_until(self._has_bytes, seconds)

        def wait_to_write(self, seconds: float) -> None:
            """Sleep for `seconds`, to give the program time to read."""
            time.sleep(seconds)

        def close(self) -> None:
            for pipe in self._readers + self._writers:
                pipe.close()

else:

    class ProcessTree:
        """A program and its descendants, which are killed when this process ends in any way.

        The program's temporary `folder` is then removed too, unless `kill` was called.
        """

        # The guard is a shell that waits on a pipe that only this process holds open, so it wakes
        # even if we get SIGKILL. The guard then removes the folder and kills its own process group.
        _GUARD = 'read nothing; rm -rf -- "$1"; kill -s KILL 0'

        def __init__(self, folder: Path) -> None:
            command = ["/bin/sh", "-c", self._GUARD, "guard", str(folder)]
            self._guard = subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0)

        def start(self, command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
            """Start the program in the guard's process group. `options` go to `Popen`."""
            return subprocess.Popen(command, process_group=self._guard.pid, **options)

        def kill(self) -> None:
            """Kill the whole process group, including the guard."""
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)

        def close(self) -> None:
            """Make the guard remove the folder and kill the group, and wait until it has."""
            self._guard.communicate()

    class Pipes:
        """Two FIFOs that a program opens as files: it writes `requests` and reads `answers`."""

        def __init__(self, folder: Path) -> None:
            self.requests, self.answers = str(folder / "requests"), str(folder / "answers")
            os.mkfifo(self.requests)
            os.mkfifo(self.answers)
            # With these flags, neither side blocks while opening the pipes, in whatever order.
            self._reader = io.FileIO(os.open(self.requests, os.O_RDONLY | os.O_NONBLOCK))
            os.set_blocking(self._reader.fileno(), True)
            self._writer = io.FileIO(os.open(self.answers, os.O_RDWR | os.O_NONBLOCK), "w")
            self.read_into, self.write = self._reader.readinto, self._writer.write

        def wait_to_read(self, seconds: float) -> bool:
            """Wait up to `seconds` for bytes from the program, and return whether any came."""
            # Holding a write end open prevents an end of file while the program has the pipe
            # closed, so the program may close it between messages, or open it late.
            with Path(self.requests).open("wb", buffering=0):
                return bool(select.select([self._reader], [], [], seconds)[0])

        def wait_to_write(self, seconds: float) -> None:
            """Wait up to `seconds` for room in the pipe to the program."""
            select.select([], [self._writer], [], seconds)

        def close(self) -> None:
            self._reader.close()
            self._writer.close()


def wait_until(condition: Callable[[], object], seconds: float) -> bool:
    """Wait up to `seconds` for the condition to become true, and return whether it did.

    The condition is polled often at first, and then less often.
    """
    began = time.perf_counter()
    while not condition():
        if (waited := time.perf_counter() - began) >= seconds:
            return False
        time.sleep(0 if waited < 0.002 else min(waited / 4, 0.01))
    return True


# --------------------------------------------------------------------------------------------------
# Workers: starting and killing the Python processes of `system.processes`
# --------------------------------------------------------------------------------------------------

# `os.fork` on Linux, and None elsewhere: the system libraries of macOS are not safe to fork.
fork: Callable[[], int] | None = vars(os)["fork"] if sys.platform == "linux" else None
_PR_SET_CHILD_SUBREAPER = 36


def after_fork(reset: Callable[[], None]) -> None:
    """Register `reset` to be called in the child after each fork of this process."""
    if sys.platform != "win32":
        os.register_at_fork(after_in_child=reset)


def start_worker(
    command: Sequence[str], handle: int, variables: Mapping[str, str]
) -> psutil.Process:
    """Start a worker with the environment `variables`, and return its process.

    The worker inherits `handle`, which is one end of a multiprocessing connection.
    """
    options: dict[str, Any] = {"env": variables, "stdin": subprocess.DEVNULL}
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        inherited = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})
        process = (tree := ProcessTree()).start(command, startupinfo=inherited, **options)
        _workers[process.pid] = tree, process  # holding the `Popen` keeps its status readable
        return psutil.Process(process.pid)
    return psutil.Popen(command, pass_fds=[handle], **options)


def inherited_connection(handle: int) -> Any:
    """Return a worker's connection for the `handle` of `start_worker`, made non-inheritable."""
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, False)
        return connection.PipeConnection(handle)
    os.set_inheritable(handle, False)
    return connection.Connection(handle)


def exit_status(worker: psutil.Process) -> int:
    """Wait for the worker to end, and return its exit status like `subprocess`, or 1 if unknown."""
    status = 1 if (code := worker.wait()) is None else int(code)
    return status & 0xFFFFFFFF if IS_WINDOWS else status


def kill_worker(process: psutil.Process, has_ended: bool) -> None:
    """Kill a worker and all its descendants, and wait for the worker to end.

    On Linux and macOS, nothing is killed if the worker `has_ended` already.
    """
    if sys.platform == "win32":
        if started := _workers.pop(process.pid, None):
            tree, popen = started
            tree.kill()
            popen.kill()  # in case Windows refused to put the worker into the job object
    elif not has_ended:
        with suppress(psutil.Error):
            process.suspend()  # so that it cannot start more processes meanwhile
            _kill([process, *process.children(recursive=True)])
    process.wait()


def track_descendants(is_worker: bool) -> None:
    """Make sure that the processes which this one starts from now on are killed with it.

    On Windows, put this process into a job object. Elsewhere, this affects only a worker, which
    will kill its descendants when SIGINT, SIGTERM or SIGHUP ends it.
    """
    if sys.platform == "win32":
        global _process_job
        _process_job = _process_job or _new_job()
        _kernel32.AssignProcessToJobObject(
            _process_job, ctypes.c_void_p(_winapi.GetCurrentProcess())
        )
        if is_worker:  # let Ctrl-C end the worker even while it runs compiled code
            signal.signal(signal.SIGINT, signal.SIG_DFL)
    elif is_worker:
        if sys.platform == "linux":  # adopt the orphans of our children, so that we can find them
            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, _end_by_signal)


def _end_by_signal(signal_number: int, _: object) -> None:
    """Kill all descendants, then die by the signal's default action, which no `except` catches."""
    kill_descendants()
    signal.signal(signal_number, signal.SIG_DFL)
    signal.raise_signal(signal_number)


def wait_for_parent_to_end(parent_id: int) -> None:
    """Block until the parent process, which has this id, has ended."""
    if sys.platform == "win32":
        with suppress(psutil.Error):
            psutil.Process(parent_id).wait()
    else:
        while os.getppid() == parent_id:
            time.sleep(POLL_SECONDS)


def kill_descendants(wait: bool = True) -> None:
    """Kill all descendants of this process, and on Linux also the orphans that it has adopted.

    With `wait`, on Linux, keep killing until no child is left. On Windows, kill only the workers
    and their descendants.
    """
    if sys.platform == "win32":
        for tree, _ in list(_workers.values()):  # other descendants end with this process
            tree.kill()
    elif sys.platform == "linux" and wait:
        with suppress(ChildProcessError):  # raised once no child is left: the usual, quick case
            while True:
                if not os.waitpid(-1, os.WNOHANG)[0]:
                    kill_descendants(wait=False)
                    time.sleep(0.001)
    else:
        _kill(psutil.Process().children(recursive=True))


def _kill(processes: Sequence[psutil.Process]) -> None:
    """Kill the processes: those in our process group at once, and the rest after a short delay.

    The delay lets the guard of a `ProcessTree` remove its program's temporary folder.
    """
    in_other_groups: list[psutil.Process] = []
    for child in processes:
        with suppress(psutil.Error, ProcessLookupError):
            if sys.platform == "win32" or os.getpgid(child.pid) == os.getpgrp():
                child.kill()
            elif child.status() != psutil.STATUS_ZOMBIE:
                in_other_groups.append(child)
    if in_other_groups:
        time.sleep(POLL_SECONDS)
    for child in in_other_groups:
        with suppress(psutil.Error):
            child.kill()


# --------------------------------------------------------------------------------------------------
# Signals: interrupts, tracebacks on request, and alerts
# --------------------------------------------------------------------------------------------------

_console_handlers: list[Any] = []  # references that keep the ctypes callbacks alive for Windows


def on_interrupt(stop: Callable[[int], None]) -> None:
    """Make the first Ctrl-C or SIGTERM call `stop(signal number)` and raise KeyboardInterrupt.

    Later signals of either kind are ignored.
    """
    first_signal = threading.Lock()

    def stop_once(number: int) -> bool:
        if first_signal.acquire(blocking=False):
            stop(number)
        return False  # so that Windows goes on to Python's handler

    def handle(number: int, _: object) -> None:
        for ignored in signal.SIGINT, signal.SIGTERM:
            signal.signal(ignored, signal.SIG_IGN)
        stop_once(number)
        raise KeyboardInterrupt

    signal.signal(signal.SIGINT, handle)
    signal.signal(signal.SIGTERM, handle)
    if sys.platform == "win32":  # Python's handler cannot run while the main thread awaits a lock
        handler_type = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)
        _console_handlers.append(handler_type(lambda _: stop_once(signal.SIGINT)))
        _kernel32.SetConsoleCtrlHandler(_console_handlers[-1], True)


def print_stack_on_faults() -> None:
    """Make this process print a traceback if it crashes, or when `ask_for_stack` requests one.

    `faulthandler`'s timer would work on every system, but it can crash the thread that it inspects.
    """
    faulthandler.enable(all_threads=False)
    if sys.platform == "win32":
        event = _kernel32.CreateEventW(None, False, False, f"swarmstudy-stack-{os.getpid()}")

        def print_on_request() -> None:  # cannot run while compiled code holds the GIL
            _winapi.WaitForSingleObject(event, _winapi.INFINITE)
            faulthandler.dump_traceback()

        threading.Thread(target=print_on_request, daemon=True).start()
    else:
        faulthandler.register(signal.SIGUSR2, all_threads=False)


def ask_for_stack(process: psutil.Process) -> None:
    """Make a process print its traceback, and pause briefly to give it time to do so.

    The process must have called `print_stack_on_faults`.
    """
    with suppress(psutil.Error):
        if sys.platform == "win32":
            # In a virtual environment, the real Python is a child of the process that we started.
            for target in process, *process.children():
                event = _kernel32.CreateEventW(None, False, False, f"swarmstudy-stack-{target.pid}")
                _kernel32.SetEvent(event)
                _winapi.CloseHandle(event)
        else:
            process.send_signal(signal.SIGUSR2)
    time.sleep(POLL_SECONDS / 2)


def alert(process_id: int) -> None:
    """Make the process with this id call its `on_alert` function, if it has one.

    This does nothing on Windows.
    """
    if sys.platform != "win32":
        os.kill(process_id, signal.SIGURG)


@contextmanager
def on_alert(function: Callable[[], None]) -> Iterator[None]:
    """Call the function whenever another process sends an `alert` during the block.

    This has no effect on Windows or outside the main thread.
    """
    with ExitStack() as restore:
        if sys.platform != "win32" and threading.current_thread() is threading.main_thread():
            previous = signal.signal(signal.SIGURG, lambda *_: function())
            restore.callback(signal.signal, signal.SIGURG, previous or signal.SIG_DFL)
        yield


# --------------------------------------------------------------------------------------------------
# The processor: CPU time and cores
# --------------------------------------------------------------------------------------------------


def cpu_seconds() -> float:
    """Return the CPU time that this process and all its descendants have used.

    On Windows, only descendants that were started after `track_descendants` count.
    """
    if sys.platform == "win32":
        return max(time.process_time(), _job_usage(_process_job)[0] if _process_job else 0.0)
    times = os.times()
    seconds = time.process_time() + times.children_user + times.children_system
    with suppress(ChildProcessError):
        if sys.platform == "linux":  # raises quickly in the usual case of having no children
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        seconds += cpu_seconds_of(psutil.Process().children(recursive=True))
    return seconds


def cpu_seconds_of(processes: Sequence[psutil.Process]) -> float:
    """Return the total CPU time of these processes and of their children that have ended."""
    seconds = 0.0
    for process in processes:
        with suppress(psutil.Error):
            seconds += sum(process.cpu_times()[:4])  # user and system time, own and children's
    return seconds


@cache
def processor_name() -> str:
    """Return the processor's model name, or its architecture if the model is not available."""
    with suppress(OSError):
        if sys.platform == "win32":
            key_path = r"HARDWARE\DESCRIPTION\System\CentralProcessor\0"
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, key_path) as key:
                return " ".join(winreg.QueryValueEx(key, "ProcessorNameString")[0].split())
        with Path("/proc/cpuinfo").open(encoding="utf-8", errors="replace") as lines:
            for line in lines:
                if line.startswith("model name"):
                    return " ".join(line.partition(":")[2].split())
    return platform.processor() or platform.machine()


def usable_cores() -> int:
    """Return how many cores this process may use, which a cluster or `taskset` can limit."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def share_core(processes: Iterable[int], undo: ExitStack) -> None:
    """Pin this thread and the processes with these ids to one free core, until `undo` is closed.

    This works only on Linux, and only if some core is not yet claimed by another caller. Unpinned
    processes that exchange messages quickly would each be woken on an idle core, which can take ten
    times as long as the exchange itself.
    """
    if sys.platform != "linux":
        return

    def pin(process: int, cores: set[int]) -> None:
        with suppress(OSError):  # a failure only costs speed
            os.sched_setaffinity(process, cores)

    def claim(core: int) -> bool:
        """Reserve the core among all swarmstudy processes, and return whether it was free."""
        with suppress(OSError):  # an abstract socket's name serves as a lock that leaves no file
            undo.enter_context(socket.socket(socket.AF_UNIX)).bind(f"\0swarmstudy core {core}")
            return True
        return False

    cores = os.sched_getaffinity(0)
    if len(cores) > 1 and (free_core := next(filter(claim, sorted(cores)), None)) is not None:
        for process in 0, *processes:  # 0 stands for this thread
            undo.callback(pin, process, cores)
            pin(process, {free_core})
