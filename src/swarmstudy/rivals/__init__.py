"""Other libraries' optimisers, named as `library.Name`.

Each file here whose name has no leading underscore is the adapter of one library, and has what
`Adapter` describes. The file's name is the prefix, and the name of the optional extra.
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
    return tuple(module_names(Path(__file__).parent))


def adapter(library: str) -> Adapter:
    return cast(Adapter, importlib.import_module(f"{__name__}.{library}"))


def why_unusable(library: str) -> str | None:
    """What to do, if the library is absent or cannot be imported."""
    facts = adapter(library).LIBRARY
    if not find_spec(facts.module):
        return (
            f"{library} needs the optional extra '{library}'; "
            f"install it with: pip install {facts.distribution}"
        )
    try:
        adapter(library).names()
    except Exception as error:
        return f"{facts.distribution} is installed, but importing it fails: {error!r}"
    return None
