"""What went wrong in a job, in a line and then with the user's part of the traceback."""

import os
import traceback
from pathlib import Path

from swarmstudy.fingerprints.python_files import PACKAGE
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.own import plugins
from swarmstudy.trial.settings import TrialSettings


def describe(error: BaseException, settings: TrialSettings) -> str:
    """Return a line about the error, and then the part of its traceback that is the user's."""
    details = traceback.TracebackException.from_exception(error)
    ours = (f"{PACKAGE}/", "<frozen importlib")
    theirs = [frame for frame in details.stack if not frame.filename.startswith(ours)]
    notes = getattr(error, "__notes__", [])
    # With no frame of the user's and nothing to explain it, the fault may be ours. Then our frames
    # are what is needed.
    if theirs or notes or isinstance(error, SwarmstudyError):
        details.stack = traceback.StackSummary.from_list(theirs)
    summary, _, more = str(error).partition("\n")
    if isinstance(error, SwarmstudyError):
        more = "\n".join(filter(None, [more, *notes]))
        return f"{summary}\n{''.join(details.stack.format())}{more}"
    summary = f"{type(error).__name__}: {summary}".removesuffix(": ")
    return f"{summary}{_where_the_file_is(error, settings)}\n{''.join(details.format())}"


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
                beside = os.path.relpath(found, plugins.find(plugin).parent)
                owner = "the study" if found == Path(plugin.directory, name) else "your code"
                return (
                    f" (There is a {name} beside {owner}, but a relative path starts from where "
                    f"the command was given. Open Path(__file__).parent / {beside!r}, and list "
                    "it under `data`.)"
                )
    return ""
