"""Explain the report of an error that bridge/swarmstudy_end.m has written.

A report has a line for each frame, with its line and file. The message follows an empty line.
"""

import re
from pathlib import Path

from swarmstudy.storage.files import relative_path
from swarmstudy.trial.child.matlab import staging
from swarmstudy.trial.child.matlab.files import as_path, shown_path
from swarmstudy.trial.own.working_copy import COPY, copy_of
from swarmstudy.trial.settings import MatlabFile

_UNDEFINED = re.compile(r"'(\w+)' undefined|(?:Undefined|Unrecognized) function[ a-z]*'(\w+)'")
_PARSE_ERROR = re.compile(  # as Octave 7 and Octave 10 word it
    r"error near line (\d+)(?: of|, column \d+ in) file ([^\n]+)\s*(.*)", re.DOTALL
)
_ONLY_MATLAB = (
    "If MATLAB takes this line: Octave does not know x--y or x++y (write x - -y), "
    "or defaults in an `arguments` block."
)


def place_in(report: str, file: MatlabFile, folder: Path) -> str:
    """Return the innermost line of the user's code. `folder` is the one that it was staged in."""
    return next(iter(_frames(report, file, folder)), str(file))


def explained(report: str, file: MatlabFile, folder: Path) -> str:
    """Return the error with the user's own names for their files, and with any advice."""
    frames, message = _frames(report, file, folder), f"\n{report}".partition("\n\n")[2].strip()
    advice = _advice(message, file)
    if found := _PARSE_ERROR.search(message):
        frames[:0] = _frames(f"{found[1]} {found[2]}", file, folder)
        message, advice = found[3] or "syntax error", _ONLY_MATLAB
    message = message.replace(str(folder / COPY), "")
    message = message.replace(Path(staging.ENTRY).stem, Path(file.path).stem)
    first, *callers = frames or [str(file)]
    lines = [f"{first}: {message}", *(f"  called from {caller}" for caller in callers), advice]
    return re.sub(r"\n\s*\n", "\n", "\n".join(lines)).strip()


def _frames(report: str, file: MatlabFile, folder: Path) -> list[str]:
    """Return the file and line of each frame in the user's code, innermost first."""
    work, frames = copy_of(Path(file.path).parent, folder), []
    for frame in f"\n{report}".partition("\n\n")[0].split("\n"):
        line, _, path = frame.partition(" ")
        if Path(path).is_relative_to(folder / COPY) and not _is_stand_in(Path(path)):
            name = relative_path(path, work)
            shown = shown_path(file, file.sources[0].name if name == staging.ENTRY else name)
            frames.append(f"{shown}, line {line}" if int(line) > 0 else shown)
    return frames


def _is_stand_in(path: Path) -> bool:
    """Tell whether a staged file is ours, in place of a function that the entry has replaced."""
    return path.is_file() and b"swarmstudy_objective" in path.read_bytes()


def _advice(message: str, file: MatlabFile) -> str:
    """Return advice if the message is about a missing function or file, or else an empty text."""
    home = Path(file.path).parent
    if found := _UNDEFINED.search(message):
        name = found[1] or found[2]
        if "statistics package" in message:
            return (
                "Install it in Octave, with `pkg install -forge statistics`, or as your system's "
                "package octave-statistics."
            )
        candidates = [
            *home.glob(f"{name}.*"),
            *home.glob(f"*/{name}.m"),
            *home.glob(f"../{name}.m"),
        ]
        if not candidates:
            return f"If `{name}` is a function, put {name}.m beside {file}."
        if candidates[0].parent != home:
            return f"There is {_shown(candidates[0], file)}. Copy it beside {file}."
    else:
        words = [word.strip(".") for word in re.findall(r"[\w./-]+", as_path(message))]
        named = (home / f"{word}{end}" for word in filter(None, words) for end in ("", ".mat"))
        candidates = [path for path in named if len(path.name) < 200 and path.is_file()]
        candidates = [path for path in candidates if path.suffix != ".m"]
    if not candidates:
        return ""
    return (
        f"The code runs in a copy of its folder. List {_shown(candidates[0], file)} under `data`, "
        "at the top of the study, and it will be there too."
    )


def _shown(path: Path, file: MatlabFile) -> str:
    return shown_path(file, relative_path(path, Path(file.path).parent))
