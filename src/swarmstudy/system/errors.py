"""The base class of swarmstudy's errors, and their conversion into an exit with a message."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from swarmstudy.system.portable import is_held_open

FILE_IN_USE_MESSAGE = "{} is open in another program. Close it, and give the same command again."


class SwarmstudyError(Exception):
    """An error whose message explains the problem to the user, and needs no traceback."""


@contextmanager
def exit_on_user_error() -> Iterator[None]:
    """Exit with a message if the block raises a `SwarmstudyError` or an `OSError`.

    On Ctrl-C, exit silently with status 130. These are all turned into `SystemExit`, since
    Snakemake, which runs the jobs, prints a traceback for any other exception.
    """
    try:
        yield
    except SwarmstudyError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        sys.exit(_describe_os_error(error))


def _describe_os_error(error: OSError) -> str:
    """Return a one-line message that names the file, if there is one, and the cause."""
    if not error.filename:
        return str(error)
    if isinstance(error, PermissionError) and is_held_open(error.filename):
        return FILE_IN_USE_MESSAGE.format(Path(error.filename))
    return f"Cannot use {error.filename}: {error.strerror}."
