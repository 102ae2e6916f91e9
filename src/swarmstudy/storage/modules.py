"""Find the modules in a folder of ours, so that adding one takes no more than its file."""

import importlib
import pkgutil
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType


def module_names(folder: Path, first: Sequence[str] = ()) -> list[str]:
    """In the order of `first`, and then by name. A leading underscore marks a helper."""
    found = sorted(m.name for m in pkgutil.iter_modules([str(folder)]) if m.name[0] not in "_.")
    return [name for name in dict.fromkeys([*first, *found]) if name in found]


def modules_of(package: str, first: Sequence[str] = ()) -> dict[str, ModuleType]:
    """The same modules of a package, imported."""
    folder = Path(importlib.import_module(package).__path__[0])
    names = module_names(folder, first)
    return {name: importlib.import_module(f"{package}.{name}") for name in names}
