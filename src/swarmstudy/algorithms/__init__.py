"""The built-in algorithms: each module here is one, and its name is the `type`.

A module declares `Parameters` and a compiled `search(problem, rng, p)`. Modules whose names
start with an underscore hold what a family of algorithms shares.
"""

import importlib
import pkgutil
from types import ModuleType


def names() -> list[str]:
    return sorted(m.name for m in pkgutil.iter_modules(__path__) if not m.name.startswith("_"))


def load(name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{name}")
