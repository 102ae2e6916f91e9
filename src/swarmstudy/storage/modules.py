"""Discover the modules in a package, so that a new algorithm or format needs only its own file."""

import importlib
import pkgutil
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType


def module_names(folder: Path, first: Sequence[str] = ()) -> list[str]:
    """Return the names of the folder's modules: those listed in `first`, then the rest sorted.

    Names that start with an underscore (helper modules) or a dot (hidden files) are left out, as
    are names in `first` that the folder lacks.
    """
    names = sorted(m.name for m in pkgutil.iter_modules([str(folder)]) if m.name[0] not in "_.")
    return [name for name in dict.fromkeys([*first, *names]) if name in names]


def import_modules(package: str, first: Sequence[str] = ()) -> dict[str, ModuleType]:
    """Import the package's modules, and return them by name in the order of `module_names`."""
    folder = Path(importlib.import_module(package).__path__[0])
    names = module_names(folder, first)
    return {name: importlib.import_module(f"{package}.{name}") for name in names}
