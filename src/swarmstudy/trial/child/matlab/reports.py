"""Turn an error report from Octave or MATLAB into a message about the user's own files.

bridge/swarmstudy_end.m writes the report: a line for each stack frame, with its line number and
file, then an empty line and the error message. The paths in it are those of the temporary copy of
the user's code. In these functions, `folder` is the temporary folder that holds the copy, and
`file` is the user's main file.
"""

import re
from pathlib import Path

from swarmstudy.storage.files import relative_path
from swarmstudy.trial.child.matlab import staging
from swarmstudy.trial.child.matlab.files import as_path, display_path
from swarmstudy.trial.own.working_copy import MIRROR_ROOT, mirrored_path
from swarmstudy.trial.settings import MatlabFile

# Octave's and MATLAB's messages for an unknown name.
_UNDEFINED = re.compile(r"'(\w+)' undefined|(?:Undefined|Unrecognized) function[ a-z]*'(\w+)'")
# A syntax error, as Octave 7 and Octave 10 word it. The groups are the line, file and details.
_PARSE_ERROR = re.compile(
    r"error near line (\d+)(?: of|, column \d+ in) file ([^\n]+)\s*(.*)", re.DOTALL
)
_OCTAVE_SYNTAX_ADVICE = (
    "If this line works in MATLAB, note that Octave does not accept x--y or x++y (write x - -y), "
    "or defaults in an `arguments` block."
)


def innermost_location(report: str, file: MatlabFile, folder: Path) -> str:
    """Return the innermost frame of the user's code as "file, line N", or else the main file."""
    return next(iter(_user_frames(report, file, folder)), str(file))


def error_message(report: str, file: MatlabFile, folder: Path) -> str:
    """Return the error message and call stack, with the user's own paths and any advice."""
    _, message = _split_report(report)
    frames = _user_frames(report, file, folder)
    advice = _advice(message, file)
    if match := _PARSE_ERROR.search(message):
        # Add the syntax error's location as the innermost frame, by parsing it as a stack line.
        frames[:0] = _user_frames(f"{match[1]} {match[2]}", file, folder)
        message, advice = match[3] or "syntax error", _OCTAVE_SYNTAX_ADVICE
    # Restore the user's paths, and the name of the main file, whose copy is named `staging.ENTRY`.
    message = message.replace(str(folder / MIRROR_ROOT), "")
    message = message.replace(Path(staging.ENTRY).stem, Path(file.path).stem)
    innermost, *callers = frames or [str(file)]
    lines = [f"{innermost}: {message}", *(f"  called from {caller}" for caller in callers), advice]
    return re.sub(r"\n\s*\n", "\n", "\n".join(lines)).strip()


def _split_report(report: str) -> tuple[list[str], str]:
    """Return the lines of the report's stack, and its error message."""
    stack, _, message = f"\n{report}".partition("\n\n")  # the stack may be empty
    return stack.split("\n"), message.strip()


def _user_frames(report: str, file: MatlabFile, folder: Path) -> list[str]:
    """Return "file, line N" for each frame in the user's code, innermost first.

    A frame without a positive line number gives only the file.
    """
    copy_folder, frames = mirrored_path(Path(file.path).parent, folder), []
    stack, _ = _split_report(report)
    for frame in stack:
        line, _, path = frame.partition(" ")
        if Path(path).is_relative_to(folder / MIRROR_ROOT) and not _is_objective_stub(Path(path)):
            name = relative_path(path, copy_folder)
            user_path = display_path(file, file.sources[0].name if name == staging.ENTRY else name)
            frames.append(f"{user_path}, line {line}" if int(line) > 0 else user_path)
    return frames


def _is_objective_stub(path: Path) -> bool:
    """Return whether a file is the stub with which we replaced the code's objective function."""
    return path.is_file() and b"swarmstudy_objective" in path.read_bytes()


def _advice(message: str, file: MatlabFile) -> str:
    """Return advice if the message is about a missing function, package or file, or else ""."""
    source_folder = Path(file.path).parent
    if match := _UNDEFINED.search(message):
        name = match[1] or match[2]
        if "statistics package" in message:
            return (
                "Install it in Octave, with `pkg install -forge statistics`, or as your system's "
                "package octave-statistics."
            )
        candidates = [
            *source_folder.glob(f"{name}.*"),
            *source_folder.glob(f"*/{name}.m"),
            *source_folder.glob(f"../{name}.m"),
        ]
        if not candidates:
            return f"If `{name}` is a function, put {name}.m beside {file}."
        if candidates[0].parent != source_folder:
            return f"There is {_study_path(candidates[0], file)}. Copy it beside {file}."
    else:  # the message may name a data file that exists beside the original code
        words = [word.strip(".") for word in re.findall(r"[\w./-]+", as_path(message))]
        possible_paths = (
            source_folder / f"{word}{suffix}"
            for word in filter(None, words)
            for suffix in ("", ".mat")
        )
        # `is_file` can raise an error for a very long name.
        candidates = [path for path in possible_paths if len(path.name) < 200 and path.is_file()]
        candidates = [path for path in candidates if path.suffix != ".m"]
    if not candidates:
        return ""
    # The file exists among the user's files, but was not copied to the temporary folder.
    missing_file = _study_path(candidates[0], file)
    return (
        f"The code runs in a copy of its folder. List {missing_file} under `data`, "
        "at the top of the study, and it will be there too."
    )


def _study_path(path: Path, file: MatlabFile) -> str:
    """Return an absolute path as the study file would write it, for use in a message."""
    return display_path(file, relative_path(path, Path(file.path).parent))
