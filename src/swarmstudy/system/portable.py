"""All that differs between Linux, macOS and Windows. No other module asks which one it is on.

|                       | Linux and macOS                  | Windows                  |
| ends all descendants  | process groups, and a walk       | job objects              |
| starts a worker       | a new Python, or Linux's `fork`  | a new Python             |
| talks to a program    | FIFOs                            | named pipes              |
| interrupts            | signals                          | console and named events |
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

    # Handles fit in the 32 bits of ctypes' default type.
    _kernel = ctypes.WinDLL("kernel32", use_last_error=True)
else:
    import fcntl

T = TypeVar("T")

IS_WINDOWS = sys.platform == "win32"  # for what we say, and for the options of other programs
POLL_SECONDS = 0.2
PIPE_BYTES = 2**16

# Files

_SECONDS_TO_RELEASE = 2.0

if sys.platform == "win32":
    _DELETE, _APPEND, _OPEN_EXISTING, _OPEN_ALWAYS = 0x10000, 0x100084, 3, 4
    _SHARING_VIOLATION, _LOCK_VIOLATION = 32, 33

    def _open_shared(path: str | os.PathLike[str], access: int, how: int) -> int:
        """Return a handle that leaves others free to read, write and delete the file."""
        if (handle := int(_kernel.CreateFileW(os.fspath(path), access, 7, None, how, 0, None))) < 0:
            code = ctypes.get_last_error()
            raise OSError(0, ctypes.FormatError(code), os.fspath(path), code)
        return handle


def lock(file: IO[bytes], wait: bool) -> bool:
    """Lock the file until it is closed or this process ends. Return False if another has it.

    Some network file systems have no locks, and there it is always granted.
    """
    if sys.platform == "win32":
        handle, exclusive, at_once = msvcrt.get_osfhandle(file.fileno()), 2, int(not wait)
        first_byte = 0, 1, 0, ctypes.create_string_buffer(32)
        is_locked = _kernel.LockFileEx(handle, exclusive | at_once, *first_byte)
        return bool(is_locked) or ctypes.get_last_error() != _LOCK_VIOLATION
    else:  # noqa: RET505 (mypy needs it)
        try:
            fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
        except OSError as error:
            if error.errno not in (errno.EAGAIN, errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                raise
            return error.errno != errno.EAGAIN
        return True


def when_released(change: Callable[..., T], *arguments: Any) -> T:
    """Replace or remove a file, which Windows refuses while a virus scanner or a job reads it."""
    deadline = time.monotonic() + _SECONDS_TO_RELEASE
    while IS_WINDOWS and time.monotonic() < deadline:
        with suppress(PermissionError):
            return change(*arguments)
        time.sleep(0.01)
    return change(*arguments)


def is_held_open(path: str | os.PathLike[str]) -> bool:
    """Tell whether a program such as Excel keeps the file from being replaced."""
    if sys.platform == "win32":
        try:
            _winapi.CloseHandle(when_released(_open_shared, path, _DELETE, _OPEN_EXISTING))
        except OSError as error:
            return error.winerror == _SHARING_VIOLATION
    return False


def longest_path() -> float:
    """Return how many characters a file's whole path may have."""
    if sys.platform == "win32":
        are_enabled = getattr(ctypes.WinDLL("ntdll"), "RtlAreLongPathsEnabled", lambda: 0)
        return 32_000 if are_enabled() & 0xFF else 259
    return float("inf")


def open_log(path: str | Path) -> IO[bytes]:
    """Open a file so that every process which inherits it appends, even after it is cut short."""
    if sys.platform == "win32" and path != os.devnull:
        handle = _open_shared(path, _APPEND, _OPEN_ALWAYS)
        return os.fdopen(msvcrt.open_osfhandle(handle, os.O_APPEND | os.O_NOINHERIT), "ab")
    return Path(path).open("ab")


def temporary_folder() -> Path:
    """Make a folder that the caller removes. After a kill on Windows, a later call does that."""
    if IS_WINDOWS:
        for folder in Path(tempfile.gettempdir()).glob("swarmstudy-*-*"):
            if (owner := folder.name.split("-")[1]).isdecimal() and not psutil.pid_exists(
                int(owner)
            ):
                shutil.rmtree(folder, ignore_errors=True)
    return Path(tempfile.mkdtemp(prefix=f"swarmstudy-{os.getpid()}-")).resolve()


# The terminal


def use_unicode(stream: Any) -> None:
    """Let a standard stream take any text. Python gives one that is redirected a code page."""
    if IS_WINDOWS and isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")


@contextmanager
def streams_for_file() -> Iterator[None]:
    """Make `print` work once its descriptors lead to a file. A console's streams would fail."""
    with ExitStack() as replaced:
        if IS_WINDOWS:
            for descriptor, redirect in (1, redirect_stdout), (2, redirect_stderr):
                stream = os.fdopen(descriptor, "w", buffering=1, closefd=False)
                use_unicode(stream)
                replaced.callback(stream.flush)
                replaced.enter_context(redirect(stream))
        yield


def as_typed(word: str) -> str:
    """Return the word as it is typed in this system's shells."""
    if IS_WINDOWS:
        return f'"{word}"' if set(word) & set(" &()',;=^$`{}@#") else word
    return shlex.quote(word)


# Programs

_SUFFIXES = (".exe", ".com", ".bat", ".cmd")
_CRASH_SIGNALS = ("SIGSEGV", "SIGABRT", "SIGFPE", "SIGBUS", "SIGILL", "SIGTRAP")
# The exit statuses of a shell, and of Windows, for a program that is missing or lacks a library,
NOT_STARTED = (126, 127, 9009, 0xC0000135)
# and for one that was stopped from outside or for want of memory.
_STOPPED = (129, 130, 137, 143, 0xC000013A, 0x40010004, 0xC0000017, 0xC000012D, 0xC0000142)
_FAULTS = {
    0xC0000005: "an access violation",
    0xC0000094: "a division by zero",
    0xC00000FD: "a stack overflow",
    0xC0000409: "an abort",
}


def names_a_path(word: str) -> bool:
    """Tell whether a command's first word is a path, and not a name to look for on the PATH."""
    return "/" in word or os.sep in word


def find_program(word: str, directory: str | Path = ".") -> str | None:
    """Return the program's file, if it can be run. On Windows, `./search` finds search.exe."""
    places = [str(directory)] if names_a_path(word) else os.get_exec_path()
    suffixes = _SUFFIXES if IS_WINDOWS and not word.lower().endswith(_SUFFIXES) else [""]
    names = [word + suffix for suffix in suffixes]
    if IS_WINDOWS and word == "python3":  # so that a study from Linux needs no edit
        names.append("python.exe")
    files = (os.path.join(place, name) for place in places for name in names)  # noqa: PTH118
    return next((f for f in files if os.path.isfile(f) and os.access(f, os.X_OK)), None)  # noqa: PTH113


def characters_for_shell(program: str) -> str:
    """Return those that an argument cannot have, since Windows runs a batch file in a shell."""
    return '"%&<>^|!\r\n' if IS_WINDOWS and program.lower().endswith((".bat", ".cmd")) else ""


def cause_of_ending(status: int) -> str:
    """Name an exit status. A negative one is a signal, and a very large one is Windows' own."""
    if status < 0:
        return next((each.name for each in signal.Signals if each == -status), f"signal {-status}")
    return _FAULTS.get(status) or f"exit status {status if status < 2**16 else hex(status)}"


def has_crashed(status: int) -> bool:
    """Tell whether a signal or a fault ended the process."""
    return status < 0 or status >> 28 == 0xC


def was_stopped(status: int, is_worker: bool = False) -> bool:
    """Tell whether something else ended the process, as the system does to free memory.

    On Windows, the Task Manager, psutil and PowerShell leave statuses that any program may choose.
    They tell of a kill only in a worker, which never chooses them.
    """
    if status < 0:
        return cause_of_ending(status) not in _CRASH_SIGNALS
    if is_worker and not IS_WINDOWS:
        return False
    return status in _STOPPED or (is_worker and status in (1, 15, 0xFFFFFFFF))


if sys.platform == "win32":
    _KILL_ON_CLOSE, _NO_CRASH_DIALOG, _SUSPENDED = 0x2000, 0x400, 4
    _own_job = 0

    def _new_job() -> int:
        """Return a job object, whose processes Windows kills once its only handle is closed."""
        job, limits = int(_kernel.CreateJobObjectW(None, None)), (ctypes.c_uint32 * 36)()
        limits[4] = _KILL_ON_CLOSE | _NO_CRASH_DIALOG  # JOBOBJECT_EXTENDED_LIMIT_INFORMATION
        _kernel.SetInformationJobObject(job, 9, limits, ctypes.sizeof(limits))
        return job

    def _account(job: int) -> tuple[float, int]:
        """Return the processor time of a job object, and how many of its processes are running."""
        words = (ctypes.c_uint64 * 6)()  # JOBOBJECT_BASIC_ACCOUNTING_INFORMATION
        _kernel.QueryInformationJobObject(job, 1, words, ctypes.sizeof(words), None)
        return (words[0] + words[1]) / 1e7, words[5] & 0xFFFFFFFF

    class ProcessTree:
        """A program and all that it starts. They end with this process, however that ends."""

        def __init__(self, folder: Path | None = None) -> None:
            self._job, self._lock = _new_job(), threading.Lock()

        def start(self, command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
            process = subprocess.Popen(command, creationflags=_SUSPENDED, **options)
            handle = _winapi.OpenProcess(_winapi.PROCESS_ALL_ACCESS, False, process.pid)
            _kernel.AssignProcessToJobObject(self._job, handle)
            _winapi.CloseHandle(handle)
            psutil.Process(process.pid).resume()
            return process

        def kill(self) -> None:
            """End them, and wait until they have let go of their files."""
            with self._lock:
                if job := self._job:
                    _kernel.TerminateJobObject(job, 1)
                    wait_until(lambda: not _account(job)[1], _SECONDS_TO_RELEASE)
                    self._job = 0
                    _winapi.CloseHandle(job)

        close = kill

    _workers: dict[int, tuple[ProcessTree, Any]] = {}  # by process number

    class Pipes:
        """Two named pipes, which a program opens as files.

        Each open uses up an instance of a pipe, and some programs, such as Octave, first open a
        file only to look at it. So there are several, and every one that is opened gets the first
        message. The program's first request shows which of them it has kept.
        """

        _INSTANCES = 8

        def __init__(self, folder: Path) -> None:
            token = secrets.token_hex(16)
            self.requests, self.answers = (rf"\\.\pipe\swarmstudy-{token}-{n}" for n in "12")
            self._readers, self._writers = self._create(self.requests), self._create(self.answers)
            self._reader = self._readers[0]
            self._writer: io.FileIO | None = None
            self._first_message = b""
            self._greeted: list[io.FileIO] = []

        def _create(self, name: str) -> list[io.FileIO]:
            access, only_local, count = _winapi.PIPE_ACCESS_DUPLEX, 8, self._INSTANCES
            how = access, only_local, count, PIPE_BYTES, PIPE_BYTES, 0, 0
            handles = (_winapi.CreateNamedPipe(name, *how) for _ in range(count))
            return [io.FileIO(msvcrt.open_osfhandle(handle, 0), "r+") for handle in handles]

        def _waiting(self, pipe: io.FileIO) -> int | None:
            """Return how many bytes can be read, or None unless the program has the pipe open."""
            with suppress(OSError):
                return int(_winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe.fileno()))[0])
            return None

        def _has_bytes(self) -> bool:
            for pipe in () if self._writer else self._writers:
                if pipe not in self._greeted and self._waiting(pipe) is not None:
                    self._greeted.append(pipe)
                    with suppress(OSError):
                        pipe.write(self._first_message)
            if not (reader := next(filter(self._waiting, [self._reader, *self._readers]), None)):
                return False
            still_open = (pipe for pipe in self._greeted if self._waiting(pipe) is not None)
            self._reader, self._writer = reader, self._writer or next(still_open, None)
            return True

        def read_into(self, buffer: Any) -> int | None:
            with suppress(OSError):  # the program has closed it
                if self._writer or self._has_bytes():
                    return self._reader.readinto(buffer)
            return 0

        def write(self, content: Any) -> int | None:
            if self._writer is None:
                self._first_message += content
                return len(content)
            with suppress(OSError):
                return self._writer.write(content)
            return 0

        def wait_to_read(self, seconds: float) -> bool:
            return wait_until(self._has_bytes, seconds)

        def wait_to_write(self, seconds: float) -> None:
            time.sleep(seconds)

        def close(self) -> None:
            for pipe in self._readers + self._writers:
                pipe.close()

else:

    class ProcessTree:
        """A program and all that it starts. They end with this process, however that ends."""

        # The guard waits on a pipe that only this process holds open, so it wakes even after
        # SIGKILL. It then removes the folder and kills its process group.
        _GUARD = 'read nothing; rm -rf -- "$1"; kill -s KILL 0'

        def __init__(self, folder: Path) -> None:
            command = ["/bin/sh", "-c", self._GUARD, "guard", str(folder)]
            self._guard = subprocess.Popen(command, stdin=subprocess.PIPE, process_group=0)

        def start(self, command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
            return subprocess.Popen(command, process_group=self._guard.pid, **options)

        def kill(self) -> None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._guard.pid, signal.SIGKILL)

        def close(self) -> None:
            self._guard.communicate()

    class Pipes:
        """Two named pipes, which a program opens as files."""

        def __init__(self, folder: Path) -> None:
            self.requests, self.answers = str(folder / "requests"), str(folder / "answers")
            os.mkfifo(self.requests)
            os.mkfifo(self.answers)
            # Neither end is left to wait for the other as it opens a pipe, in whatever order.
            self._reader = io.FileIO(os.open(self.requests, os.O_RDONLY | os.O_NONBLOCK))
            os.set_blocking(self._reader.fileno(), True)
            self._writer = io.FileIO(os.open(self.answers, os.O_RDWR | os.O_NONBLOCK), "w")
            self.read_into, self.write = self._reader.readinto, self._writer.write

        def wait_to_read(self, seconds: float) -> bool:
            # While this end is open too, a program may close its own, or open it late.
            with Path(self.requests).open("wb", buffering=0):
                return bool(select.select([self._reader], [], [], seconds)[0])

        def wait_to_write(self, seconds: float) -> None:
            select.select([], [self._writer], [], seconds)

        def close(self) -> None:
            self._reader.close()
            self._writer.close()


def wait_until(condition: Callable[[], object], seconds: float) -> bool:
    """Poll, often at first and then less so. Return whether the condition came true in time."""
    began = time.perf_counter()
    while not condition():
        if (waited := time.perf_counter() - began) >= seconds:
            return False
        time.sleep(0 if waited < 0.002 else min(waited / 4, 0.01))
    return True


# Workers

# The system libraries of macOS do not survive it.
fork: Callable[[], int] | None = vars(os)["fork"] if sys.platform == "linux" else None
_PR_SET_CHILD_SUBREAPER = 36


def after_fork(reset: Callable[[], None]) -> None:
    """Have each forked copy of this process call the function."""
    if sys.platform != "win32":
        os.register_at_fork(after_in_child=reset)


def start_worker(
    command: Sequence[str], handle: int, variables: Mapping[str, str]
) -> psutil.Process:
    """Start a process that inherits one end of a connection, and return it as psutil's."""
    options: dict[str, Any] = {"env": variables, "stdin": subprocess.DEVNULL}
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        inherited = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})
        process = (tree := ProcessTree()).start(command, startupinfo=inherited, **options)
        _workers[process.pid] = tree, process  # its status can be read while we hold it
        return psutil.Process(process.pid)
    return psutil.Popen(command, pass_fds=[handle], **options)


def inherited_connection(handle: int) -> Any:
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, False)
        return connection.PipeConnection(handle)
    os.set_inheritable(handle, False)
    return connection.Connection(handle)


def exit_status(worker: psutil.Process) -> int:
    """Wait for the worker's end, and return its status as `subprocess` would."""
    status = 1 if (found := worker.wait()) is None else int(found)
    return status & 0xFFFFFFFF if IS_WINDOWS else status


def kill_worker(process: psutil.Process, has_ended: bool) -> None:
    """End a worker at once, with all that it has started."""
    if sys.platform == "win32":
        if started := _workers.pop(process.pid, None):
            started[0].kill()
            started[1].kill()  # in case Windows has refused it the job object
    elif not has_ended:
        with suppress(psutil.Error):
            process.suspend()  # or it could start more meanwhile
            _kill([process, *process.children(recursive=True)])
    process.wait()


def own_descendants(is_worker: bool) -> None:
    """Take charge of all that this process will start, so that none of it gets lost."""
    if sys.platform == "win32":
        global _own_job
        _own_job = _own_job or _new_job()
        _kernel.AssignProcessToJobObject(_own_job, ctypes.c_void_p(_winapi.GetCurrentProcess()))
        if is_worker:  # Ctrl-C then ends it even in compiled code
            signal.signal(signal.SIGINT, signal.SIG_DFL)
    elif is_worker:
        if sys.platform == "linux":  # adopt the orphans of our children, so that we can find them
            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        for number in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            if signal.getsignal(number) != signal.SIG_IGN:
                signal.signal(number, _end_by_signal)


def _end_by_signal(number: int, _: object) -> None:
    """End this process by the signal, with its descendants. No `except` can prevent that."""
    kill_own_descendants()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)


def wait_for_parent_to_end(parent_id: int) -> None:
    if sys.platform == "win32":
        with suppress(psutil.Error):
            psutil.Process(parent_id).wait()
    else:
        while os.getppid() == parent_id:
            time.sleep(POLL_SECONDS)


def kill_own_descendants(wait: bool = True) -> None:
    """End all processes that this one has started, and on Linux those that they left behind."""
    if sys.platform == "win32":
        for tree, _ in list(_workers.values()):  # any others end with this process
            tree.kill()
    elif sys.platform == "linux" and wait:
        with suppress(ChildProcessError):  # no child is left, which is usual and quick to find out
            while True:
                if not os.waitpid(-1, os.WNOHANG)[0]:
                    kill_own_descendants(wait=False)
                    time.sleep(0.001)
    else:
        _kill(psutil.Process().children(recursive=True))


def _kill(processes: Sequence[psutil.Process]) -> None:
    """Kill those in other process groups last, so that a program's guard can remove its files."""
    apart: list[psutil.Process] = []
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


# Signals

_console_handlers: list[Any] = []  # Windows calls them, so they must be kept


def on_interrupt(stop: Callable[[int], None]) -> None:
    """On Ctrl-C or SIGTERM, call the function with the signal once, and raise KeyboardInterrupt."""
    first = threading.Lock()

    def stop_once(number: int) -> bool:
        if first.acquire(blocking=False):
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
        kind = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)
        _console_handlers.append(kind(lambda _: stop_once(signal.SIGINT)))
        _kernel.SetConsoleCtrlHandler(_console_handlers[-1], True)


def print_stack_on_faults() -> None:
    """Make this process print where it is if it crashes, or if `ask_for_stack` asks.

    `faulthandler`'s timer would do on every system, but can crash the thread that it looks at.
    """
    faulthandler.enable(all_threads=False)
    if sys.platform == "win32":
        event = _kernel.CreateEventW(None, False, False, f"swarmstudy-stack-{os.getpid()}")

        def answer() -> None:  # it cannot, while compiled code holds the GIL
            _winapi.WaitForSingleObject(event, _winapi.INFINITE)
            faulthandler.dump_traceback()

        threading.Thread(target=answer, daemon=True).start()
    else:
        faulthandler.register(signal.SIGUSR2, all_threads=False)


def ask_for_stack(process: psutil.Process) -> None:
    with suppress(psutil.Error):
        if sys.platform == "win32":
            for each in process, *process.children():  # a virtual environment starts a second one
                event = _kernel.CreateEventW(None, False, False, f"swarmstudy-stack-{each.pid}")
                _kernel.SetEvent(event)
                _winapi.CloseHandle(event)
        else:
            process.send_signal(signal.SIGUSR2)
    time.sleep(POLL_SECONDS / 2)


def alert(process_id: int) -> None:
    """From a forked copy, make that process call its `on_alert` function. Others ignore it."""
    if sys.platform != "win32":
        os.kill(process_id, signal.SIGURG)


@contextmanager
def on_alert(function: Callable[[], None]) -> Iterator[None]:
    with ExitStack() as restore:
        if sys.platform != "win32" and threading.current_thread() is threading.main_thread():
            previous = signal.signal(signal.SIGURG, lambda *_: function())
            restore.callback(signal.signal, signal.SIGURG, previous or signal.SIG_DFL)
        yield


# The processor


def cpu_seconds() -> float:
    """Return the processor time of this process and all that it has started."""
    if sys.platform == "win32":
        return max(time.process_time(), _account(_own_job)[0] if _own_job else 0.0)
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
    with suppress(OSError):
        if sys.platform == "win32":
            place = r"HARDWARE\DESCRIPTION\System\CentralProcessor\0"
            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, place) as key:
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
    """Bind this thread and those processes to one core, unless other trials have taken them all.

    Linux would wake each of two processes that take quick turns on an idle core, and that can cost
    ten times the exchange.
    """
    if sys.platform != "linux":
        return

    def bind(process: int, cores: set[int]) -> None:
        with suppress(OSError):  # it only costs time
            os.sched_setaffinity(process, cores)

    def claim(core: int) -> bool:
        with suppress(OSError):  # a socket's name is a lock that leaves no file
            undo.enter_context(socket.socket(socket.AF_UNIX)).bind(f"\0swarmstudy core {core}")
            return True
        return False

    cores = os.sched_getaffinity(0)
    if len(cores) > 1 and (free := next(filter(claim, sorted(cores)), None)) is not None:
        for process in 0, *processes:
            undo.callback(bind, process, cores)
            bind(process, {free})
