"""Say at once if something private that we rely on in another library is gone."""

from importlib.metadata import version
from operator import attrgetter
from typing import Any

from swarmstudy.system.errors import SwarmstudyError


class MissingHookError(SwarmstudyError):
    def __init__(self, library: str, what: str) -> None:
        super().__init__(
            f"swarmstudy relies on {what}, which {library} {version(library)} does not have. "
            f"Install a version of {library} that swarmstudy allows; `pip check` names the range."
        )


def require(library: str, owner: Any, *paths: str) -> None:
    """Raise `MissingHookError` unless each dotted path leads to an attribute of the owner."""
    for path in paths:
        try:
            attrgetter(path)(owner)
        except AttributeError:
            raise MissingHookError(library, f"`{path}`") from None
