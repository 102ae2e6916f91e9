"""Why a trial did not finish: its description, and whether the code or the machine is to blame."""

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
from swarmstudy.system.portable import NOT_STARTED, has_crashed, was_stopped
from swarmstudy.system.processes import ProcessEndedError
from swarmstudy.trial.errors import POINT_NOTE, ChildError
from swarmstudy.trial.own import plugins
from swarmstudy.trial.own.used_names import is_users
from swarmstudy.trial.result import Cause
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.workflow.folder import check_writable

_DISK_FULL = (errno.ENOSPC, errno.EDQUOT)
_OCTAVE_STOPPED = re.compile("fatal: caught signal (Terminated|Hangup|Interrupt)")
# How `faulthandler` begins a dump, and lists a frame.
_DUMP = re.compile(r"(?:Fatal Python error|Windows fatal exception).*|.*\(most recent call first\)")
_FRAME = re.compile(r'^  File "(.+)", line \d+ in .*', re.MULTILINE)
_NUMBER = re.compile(r"0x\w+|[-+]?\d[\d.]*(e[-+]?\d+)?")
_PRINTED_LINES = 10


@dataclass(frozen=True)
class Failure:
    cause: Cause
    summary: str  # one line
    details: str = ""  # such as the user's part of a traceback
    point: str = ""  # a sentence on the point that the function was evaluating
    files: tuple[Path, ...] = ()  # the user's Python files that its process had imported
    # It arose in the search. Otherwise some code could not be loaded, compiled or started.
    in_search: bool = True
    # It was killed, or ran out of memory or disk space. That says nothing about the code.
    is_machines_fault: bool = False

    @property
    def kind(self) -> str:
        """Return a text that is equal for failures which differ only in their numbers."""
        return _NUMBER.sub("#", self.summary)

    @property
    def one_line(self) -> str:
        return f"{self.summary.rstrip('.')}. {self.point}" if self.point else self.summary

    def __str__(self) -> str:
        return "\n".join(filter(None, [self.summary, self.details.rstrip(), self.point]))


def of_exception(error: BaseException, settings: TrialSettings) -> Failure:
    """Describe the error, with only the part of its traceback that is the user's."""
    notes = getattr(error, "__notes__", [])
    point = next((note for note in notes if note.startswith(POINT_NOTE)), "")
    details = traceback.TracebackException.from_exception(error)
    ours = (f"{PACKAGE}{os.sep}", "<frozen importlib")
    theirs = [frame for frame in details.stack if not frame.filename.startswith(ours)]
    # With no frame of the user's and nothing to explain it, the fault may be ours. Then our frames
    # are what is needed.
    if theirs or notes or isinstance(error, SwarmstudyError):
        details.stack = traceback.StackSummary.from_list(theirs)
    summary, _, more = str(error).partition("\n")
    if isinstance(error, SwarmstudyError):
        text = "".join(details.stack.format()) + "\n".join(filter(None, [more, *notes]))
    else:
        summary = f"{type(error).__name__}: {summary}".removesuffix(": ")
        summary, text = summary + _where_the_file_is(error, settings), "".join(details.format())
    return Failure(
        "crash" if isinstance(error, ChildError) and has_crashed(error.status) else "exception",
        summary.encode(errors="backslashreplace").decode(),  # it may have a file's raw name
        text.replace(point, "").rstrip(),
        point,
        in_search=not (isinstance(error, ImportError) or _status_of(error) in NOT_STARTED),
        is_machines_fault=_comes_from_machine(error),
    )


def of_ended_process(error: ProcessEndedError, printed: str, points: Matrix) -> Failure:
    """Describe a crash or a kill, from what the process printed and the points that it was at."""
    summary = f"a crash ({error.cause})"
    if error.was_killed:
        summary = f"it was killed ({error.cause}), perhaps for want of memory"
    failure = _with_stack(Failure("crash", summary), printed, points)
    return replace(failure, is_machines_fault=error.was_killed)


def of_timeout(summary: str, printed: str, points: Matrix) -> Failure:
    return _with_stack(Failure("timeout", summary), printed, points)


def _with_stack(failure: Failure, printed: str, points: Matrix) -> Failure:
    """Add the last lines that the code printed, and its own frames in `faulthandler`'s dump."""
    dump = _DUMP.search(printed)
    before, after = (printed[: dump.start()], printed[dump.start() :]) if dump else (printed, "")
    # The most recent call comes first. Beyond `trial_process._attempt` is only the workflow.
    in_worker = after.partition(" in _attempt")[0]
    frames = [frame for frame in _FRAME.finditer(in_worker) if is_users(frame[1])]
    lines = before.strip().splitlines()[-_PRINTED_LINES:]
    if dump and failure.cause == "crash":
        lines.append(dump[0])
    if frames:
        lines += ["It was here (most recent call last):", *(frame[0] for frame in frames[::-1])]
    point = f"{POINT_NOTE}{points[0].tolist()}" if len(points) else ""
    if len(points) > 1:
        point += f", or one of the {len(points) - 1:,} that the function got with it"
    return replace(failure, details="\n".join(lines), point=point)


def _comes_from_machine(error: BaseException | None) -> bool:
    """Look at the errors that led to this one too, since code often wraps them."""
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        if isinstance(error, MemoryError | KeyboardInterrupt) or _is_full_disk(error):
            return True
        if was_stopped(_status_of(error)):
            return True
        if isinstance(error, ChildError) and _OCTAVE_STOPPED.search(str(error)):
            return True
        error = error.__cause__ or error.__context__
    return False


def _status_of(error: BaseException) -> int:
    """Return the exit status of the program that this error is about, or else 0."""
    if isinstance(error, subprocess.CalledProcessError):
        return error.returncode
    return error.status if isinstance(error, ChildError) else 0


def _is_full_disk(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in _DISK_FULL


def blaming_full_disk(failure: Failure, folder: Path) -> Failure:
    """Put the failure down to a disk if one is full, which a program may report in any way."""
    for place in (folder, Path.cwd(), Path(tempfile.gettempdir())):
        try:
            check_writable(place)
        except SwarmstudyError as error:
            if error.__context__ and _is_full_disk(error.__context__):
                return replace(failure, summary=str(error), is_machines_fault=True)
    return failure


def _where_the_file_is(error: BaseException, settings: TrialSettings) -> str:
    """Advice for code that opens a file beside it by a relative path, from another folder."""
    if not isinstance(error, OSError):
        return ""
    # Not every library fills in `filename`.
    names = [error.filename] if isinstance(error.filename, str) else str(error).split()
    for plugin in settings.plugins:
        for name in (name.strip("'\":,") for name in names):
            places = (root / name for root in plugins.import_roots(plugin))
            found = next((path for path in places if os.path.isfile(path)), None)  # noqa: PTH113
            if found and not Path(name).exists():
                beside = relative_path(found, plugins.find(plugin).parent)
                owner = "the study" if found == Path(plugin.directory, name) else "your code"
                return (
                    f" (There is a {name} beside {owner}, but a relative path starts from where "
                    f"the command was given. Open Path(__file__).parent / {beside!r}, and list "
                    "it under `data`.)"
                )
    return ""
