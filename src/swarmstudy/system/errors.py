"""The base class of our errors, and the one place where they end the program."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from swarmstudy.system.portable import is_held_open

HELD_OPEN = "{} is open in another program. Close it, and give the same command again."


class SwarmstudyError(Exception):
    """An error whose message tells the user what is wrong, so it needs no traceback of ours."""


@contextmanager
def errors_as_messages() -> Iterator[None]:
    """End the program with a message if the block raises an error that the user can mend.

    An exit is also the one exception that Snakemake does not wrap in a traceback.
    """
    try:
        yield
    except SwarmstudyError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        sys.exit(_explained(error))


def _explained(error: OSError) -> str:
    """Return one line that names the file and the cause."""
    if not error.filename:
        return str(error)
    if isinstance(error, PermissionError) and is_held_open(error.filename):
        return HELD_OPEN.format(Path(error.filename))
    return f"Cannot use {error.filename}: {error.strerror}."
