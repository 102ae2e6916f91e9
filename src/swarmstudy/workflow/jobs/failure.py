"""Describe why a trial did not finish, and decide whether the code or the machine caused it.

A `Failure` is built from an exception, a crash or a timeout. The jobs print it, and use it to
decide whether the trial (one run) counts against the algorithm or should be tried again.
"""

import errno
import os
import re
import subprocess
import tempfile
import traceback
from dataclasses import dataclass, replace
from pathlib import Path

from swarmstudy.fingerprints.python_files import PACKAGE
from swarmstudy.native.language import Matrix
from swarmstudy.storage.files import relative_path
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.system.portable import NOT_STARTED_STATUSES, has_crashed, was_killed_from_outside
from swarmstudy.system.processes import ProcessEndedError
from swarmstudy.trial.errors import POINT_NOTE, ChildError
from swarmstudy.trial.own import plugins
from swarmstudy.trial.own.used_names import is_user_file
from swarmstudy.trial.result import Cause
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.workflow.folder import check_writable

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT)
_OCTAVE_STOPPED = re.compile("fatal: caught signal (Terminated|Hangup|Interrupt)")
# These match the first line of a stack dump by `faulthandler`, and one frame in it.
_DUMP_START = re.compile(
    r"(?:Fatal Python error|Windows fatal exception).*|.*\(most recent call first\)"
)
_FRAME = re.compile(r'^  File "(.+)", line \d+ in .*', re.MULTILINE)
_NUMBER = re.compile(r"0x\w+|[-+]?\d[\d.]*(e[-+]?\d+)?")
_MAX_OUTPUT_LINES = 10


@dataclass(frozen=True)
class Failure:
    """The cause and description of one failure of a trial or job."""

    cause: Cause
    summary: str  # one line
    details: str = ""  # such as the user's part of a traceback
    point: str = ""  # a sentence on the point that the objective function was evaluating
    files: tuple[Path, ...] = ()  # the user's Python files that the process had imported
    # Whether the code failed while optimising, as opposed to loading, compiling or starting.
    in_search: bool = True
    # Whether the process was killed, or ran out of memory or disk, which is not the code's fault.
    is_machines_fault: bool = False

    @property
    def signature(self) -> str:
        """Return the summary with its numbers masked, by which similar failures are grouped."""
        return _NUMBER.sub("#", self.summary)

    @property
    def one_line(self) -> str:
        """Return the summary, followed by the point that was being evaluated if that is known."""
        return f"{self.summary.rstrip('.')}. {self.point}" if self.point else self.summary

    def __str__(self) -> str:
        return "\n".join(filter(None, [self.summary, self.details.rstrip(), self.point]))


def from_exception(error: BaseException, settings: TrialSettings) -> Failure:
    """Return the failure for an exception. Its traceback usually omits swarmstudy's frames."""
    notes = getattr(error, "__notes__", [])
    point = next((note for note in notes if note.startswith(POINT_NOTE)), "")
    trace = traceback.TracebackException.from_exception(error)
    our_prefixes = (f"{PACKAGE}{os.sep}", "<frozen importlib")
    user_frames = [frame for frame in trace.stack if not frame.filename.startswith(our_prefixes)]
    # Keep our own frames only if the error may be our bug: it has no frame of the user's and no
    # notes, and is not an error that we raised on purpose.
    if user_frames or notes or isinstance(error, SwarmstudyError):
        trace.stack = traceback.StackSummary.from_list(user_frames)
    summary, _, later_lines = str(error).partition("\n")
    if isinstance(error, SwarmstudyError):
        text = "".join(trace.stack.format()) + "\n".join(filter(None, [later_lines, *notes]))
    else:
        summary = f"{type(error).__name__}: {summary}".removesuffix(": ")
        summary, text = summary + _relative_path_advice(error, settings), "".join(trace.format())
    return Failure(
        "crash" if isinstance(error, ChildError) and has_crashed(error.status) else "exception",
        summary.encode(errors="backslashreplace").decode(),  # a file name may not be UTF-8
        text.replace(point, "").rstrip(),
        point,
        in_search=not (
            isinstance(error, ImportError) or _exit_status(error) in NOT_STARTED_STATUSES
        ),
        is_machines_fault=_comes_from_machine(error),
    )


def from_ended_process(error: ProcessEndedError, printed: str, points: Matrix) -> Failure:
    """Return the failure for a process that crashed or was killed.

    `printed` is the process's latest output. The objective function was evaluating `points`.
    """
    summary = f"a crash ({error.cause})"
    if error.was_killed:
        summary = f"it was killed ({error.cause}), perhaps for lack of memory"
    failure = _with_details(Failure("crash", summary), printed, points)
    return replace(failure, is_machines_fault=error.was_killed)


def from_timeout(summary: str, printed: str, points: Matrix) -> Failure:
    """Return the failure for a timeout. `printed` and `points` are as in `from_ended_process`."""
    return _with_details(Failure("timeout", summary), printed, points)


def _with_details(failure: Failure, printed: str, points: Matrix) -> Failure:
    """Return the failure with its `details` and `point` filled in.

    The details are the last lines that the code printed. If `faulthandler` then dumped the stack,
    they also have the dump's first line (for a crash only) and the user's frames in the dump.
    """
    dump = _DUMP_START.search(printed)
    code_output, stack_dump = (
        (printed[: dump.start()], printed[dump.start() :]) if dump else (printed, "")
    )
    # A dump lists the most recent call first. Drop the frames from `_call_or_failure` on: that is
    # our function in trial_process.py through which the user's code is called.
    inner_calls = stack_dump.partition(" in _call_or_failure")[0]
    frames = [frame for frame in _FRAME.finditer(inner_calls) if is_user_file(frame[1])]
    lines = code_output.strip().splitlines()[-_MAX_OUTPUT_LINES:]
    if dump and failure.cause == "crash":
        lines.append(dump[0])
    if frames:
        lines += ["It was here (most recent call last):", *(frame[0] for frame in frames[::-1])]
    point = f"{POINT_NOTE}{points[0].tolist()}" if len(points) else ""
    if len(points) > 1:
        point += f", or one of the {len(points) - 1:,} that the function got in the same call"
    return replace(failure, details="\n".join(lines), point=point)


def _comes_from_machine(error: BaseException | None) -> bool:
    """Return whether the error comes from a kill, an interrupt, or a lack of memory or disk.

    The errors that led to it are examined too, since code often wraps one error in another.
    """
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        if isinstance(error, MemoryError | KeyboardInterrupt) or _is_full_disk(error):
            return True
        if was_killed_from_outside(_exit_status(error)):
            return True
        if isinstance(error, ChildError) and _OCTAVE_STOPPED.search(str(error)):
            return True
        error = error.__cause__ or error.__context__
    return False


def _exit_status(error: BaseException) -> int:
    """Return the exit status of the program that this error is about, or else 0."""
    if isinstance(error, subprocess.CalledProcessError):
        return error.returncode
    return error.status if isinstance(error, ChildError) else 0


def _is_full_disk(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in _DISK_FULL


def with_full_disk_blamed(failure: Failure, folder: Path) -> Failure:
    """Return the failure, blamed on a full disk if there is one, and otherwise unchanged.

    A program may report a full disk in any way, so this tries writing to `folder`, the working
    directory and the temporary directory. If one is full, that error replaces the summary.
    """
    for directory in (folder, Path.cwd(), Path(tempfile.gettempdir())):
        try:
            check_writable(directory)
        except SwarmstudyError as error:
            if error.__context__ and _is_full_disk(error.__context__):
                return replace(failure, summary=str(error), is_machines_fault=True)
    return failure


def _relative_path_advice(error: BaseException, settings: TrialSettings) -> str:
    """Return advice if the error names a missing file that exists beside the code or study.

    Such an error means that the code opened a relative path, and so looked in the working
    directory. For any other error, return "".
    """
    if not isinstance(error, OSError):
        return ""
    # Not every library fills in `filename`.
    names = [error.filename] if isinstance(error.filename, str) else str(error).split()
    for plugin in settings.plugins:
        for name in (name.strip("'\":,") for name in names):
            candidates = (root / name for root in plugins.import_roots(plugin))
            existing_file = next((path for path in candidates if os.path.isfile(path)), None)  # noqa: PTH113
            if existing_file and not Path(name).exists():
                relative = relative_path(existing_file, plugins.find_file(plugin).parent)
                place = (
                    "the study" if existing_file == Path(plugin.directory, name) else "your code"
                )
                return (
                    f" (There is a {name} beside {place}, but a relative path starts from where "
                    f"the command was given. Open Path(__file__).parent / {relative!r}, and list "
                    "it under `data`.)"
                )
    return ""
