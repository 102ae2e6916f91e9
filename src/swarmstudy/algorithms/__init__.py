"""The built-in algorithms: each module here is one, and its name is the `type`.

A module declares `Parameters` and a compiled `search(problem, rng, p)`. It may also set
`DESIGNED_BUDGET` and `IS_BLIND`, which `trial.kinds.interface.Kind` describes. Modules whose names
start with an underscore hold what a family of algorithms shares.
"""

import importlib
from functools import cache
from pathlib import Path
from types import ModuleType

from swarmstudy.storage.modules import module_names


def names() -> list[str]:
    return module_names(Path(__file__).parent)


@cache
def load(name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{name}")
