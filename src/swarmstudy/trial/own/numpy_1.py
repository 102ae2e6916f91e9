"""Give code for NumPy 1 the common names that later releases have removed."""

import ast
import math
import re
from functools import cache
from typing import Any

import numpy as np

from swarmstudy.fingerprints import python_files
from swarmstudy.trial.own import plugins
from swarmstudy.trial.settings import Plugin

# What `from numpy import *` also gave.
_EXPORTED: dict[str, Any] = {
    **dict.fromkeys(("Inf", "Infinity", "infty", "PINF"), np.inf),
    **dict.fromkeys(("NaN", "NAN"), np.nan),
    "NINF": -np.inf,
    "alltrue": np.all,
    "complex_": np.complex128,
    "cumproduct": np.cumprod,
    "float_": np.float64,
    "mat": np.asmatrix,
    "product": np.prod,
    "round_": np.round,
    "row_stack": np.vstack,
    "sometrue": np.any,
}
_ALL = {"math": math, **{t.__name__: t for t in (bool, complex, float, int, object)}, **_EXPORTED}
_MISSING = _ALL.keys() - vars(np).keys()  # of the installed NumPy


def names_used(plugin: Plugin) -> list[str]:
    """Return the removed names that the source of the plug-in and of its helpers has."""
    paths = plugins.python_sources(plugin)
    return sorted({name for path in paths for name in _names_in(python_files.read(path))})


@cache
def _names_in(source: bytes) -> set[str]:
    if not re.search(rb"\bnumpy\b", source):
        return set()
    nodes = list(ast.walk(ast.parse(source)))
    aliases = [node for node in nodes if isinstance(node, ast.alias)]
    modules = {alias.asname or alias.name for alias in aliases if alias.name == "numpy"}
    attributes = (node for node in nodes if isinstance(node, ast.Attribute))
    used = {node.attr for node in attributes if getattr(node.value, "id", None) in modules}
    imports = (node for node in nodes if isinstance(node, ast.ImportFrom))
    used |= {alias.name for node in imports if node.module == "numpy" for alias in node.names}
    if "*" in used:
        names = [node for node in nodes if isinstance(node, ast.Name)]
        bound = {node.id for node in names if not isinstance(node.ctx, ast.Load)}
        bound |= {getattr(node, "name", getattr(node, "arg", "")) for node in nodes}
        used |= ({node.id for node in names} - bound) & _EXPORTED.keys()
    return used & _MISSING


def supply(plugin: Plugin) -> None:
    """Add to NumPy those of the removed names that the plug-in uses."""
    for name in names_used(plugin):
        setattr(np, name, _ALL[name])
        if name in _EXPORTED and name not in np.__all__:
            np.__all__.append(name)
