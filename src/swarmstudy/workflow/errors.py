"""Errors that the user can mend, which end the program with a message and no traceback."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from swarmstudy.text.faults import StudyError
from swarmstudy.trial.store import NewerFormatError


class RefusedError(Exception):
    """The run cannot start. The message is complete, and meant for the user."""


@contextmanager
def errors_as_messages() -> Iterator[None]:
    """An exit is also the one exception that Snakemake does not wrap in a traceback."""
    try:
        yield
    except (StudyError, RefusedError, NewerFormatError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        sys.exit(
            f"Cannot use {error.filename}: {error.strerror}." if error.filename else str(error)
        )
