"""The built-in algorithms, one to a module. A study file selects one by giving its name as `type`.

A module declares a class `Parameters`, and a compiled `search(problem, rng, p)` that minimises with
the parameters `p` until a stop rule is met. The module may also set `DESIGNED_BUDGET` to the
evaluations per dimension that its defaults were chosen for, and `IS_BLIND` to True if the algorithm
learns nothing from earlier iterations. Modules whose names start with an underscore hold code that
a family of algorithms shares.
"""

import importlib
from functools import cache
from pathlib import Path
from types import ModuleType

from swarmstudy.storage.modules import module_names


def names() -> list[str]:
    """Return the names of all built-in algorithms, sorted."""
    return module_names(Path(__file__).parent)


@cache
def load(name: str) -> ModuleType:
    """Import and return the module of the named algorithm."""
    return importlib.import_module(f"{__name__}.{name}")
