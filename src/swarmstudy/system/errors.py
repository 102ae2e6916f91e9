"""The base class of our errors, and the one place where they end the program."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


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
        sys.exit(
            f"Cannot use {error.filename}: {error.strerror}." if error.filename else str(error)
        )
