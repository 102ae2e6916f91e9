"""Other libraries' optimisers, named as `library.Name`.

These algorithms are called rivals. Each module here without a leading underscore is the adapter for
one library, and defines what the `Adapter` protocol lists. The module's name is both the `library`
prefix and the name of swarmstudy's optional extra (for pip) that installs the library.
"""

import importlib
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import cast

from swarmstudy.rivals._interface import Adapter
from swarmstudy.storage.modules import module_names


@cache
def libraries() -> tuple[str, ...]:
    """Return the names of the libraries that have an adapter, installed or not."""
    return tuple(module_names(Path(__file__).parent))


def adapter(library: str) -> Adapter:
    """Import and return a library's adapter module."""
    return cast(Adapter, importlib.import_module(f"{__name__}.{library}"))


def why_unusable(library: str) -> str | None:
    """Return an error message if the library is missing or fails to import, else None."""
    info = adapter(library).LIBRARY
    if not find_spec(info.module):
        return (
            f"{library} needs the optional extra '{library}'; "
            f"install it with: pip install {info.distribution}"
        )
    try:
        adapter(library).names()  # listing the algorithms imports the library
    except Exception as error:
        return f"{info.distribution} is installed, but importing it fails: {error!r}"
    return None
