"""Check that other libraries still have the private parts ("hooks") that swarmstudy uses."""

from importlib.metadata import version
from operator import attrgetter
from typing import Any

from swarmstudy.system.errors import SwarmstudyError


class MissingHookError(SwarmstudyError):
    """The installed version of a library lacks a private part that swarmstudy relies on."""

    def __init__(self, library: str, what: str) -> None:
        super().__init__(
            f"swarmstudy relies on {what}, which {library} {version(library)} does not have. "
            f"Install a version of {library} that swarmstudy allows; `pip check` names the range."
        )


def require(library: str, owner: Any, *paths: str) -> None:
    """Raise `MissingHookError` unless `owner` has every attribute in `paths`, such as "a" or "a.b".

    `library` is the name of the installed package that `owner` comes from, for the message.
    """
    for path in paths:
        try:
            attrgetter(path)(owner)
        except AttributeError:
            raise MissingHookError(library, f"`{path}`") from None
