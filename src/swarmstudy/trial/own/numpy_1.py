"""Restore names that NumPy has removed, such as `np.float`, for user code written for NumPy 1.

A plug-in is the Python function, class or script that a study file names.
"""

import ast
import math
import re
from functools import cache
from typing import Any

import numpy as np

from swarmstudy.fingerprints import python_files
from swarmstudy.trial.own import plugins
from swarmstudy.trial.settings import Plugin

# Removed names that `from numpy import *` provided, and their replacements.
_STAR_IMPORTED: dict[str, Any] = {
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
# The replacements of all removed names, including those that `import *` omitted, such as `float`.
_REPLACEMENTS = {
    "math": math,
    **{t.__name__: t for t in (bool, complex, float, int, object)},
    **_STAR_IMPORTED,
}
_MISSING = _REPLACEMENTS.keys() - vars(np).keys()  # the names that the installed NumPy lacks


def removed_names_used(plugin: Plugin) -> list[str]:
    """Return the removed NumPy names that the plug-in and the local modules it imports use."""
    paths = plugins.python_sources(plugin)
    return sorted({name for path in paths for name in _removed_names_in(python_files.read(path))})


@cache
def _removed_names_in(source: bytes) -> set[str]:
    """Return the removed NumPy names that one source file imports or reads from `numpy`."""
    if not re.search(rb"\bnumpy\b", source):
        return set()
    nodes = list(ast.walk(ast.parse(source)))
    aliases = [node for node in nodes if isinstance(node, ast.alias)]
    # The names under which the file imports NumPy, such as "np".
    modules = {alias.asname or alias.name for alias in aliases if alias.name == "numpy"}
    attributes = (node for node in nodes if isinstance(node, ast.Attribute))
    used = {node.attr for node in attributes if getattr(node.value, "id", None) in modules}
    imports = (node for node in nodes if isinstance(node, ast.ImportFrom))
    used |= {alias.name for node in imports if node.module == "numpy" for alias in node.names}
    if "*" in used:  # after `from numpy import *`, include bare names that the file never binds
        names = [node for node in nodes if isinstance(node, ast.Name)]
        bound = {node.id for node in names if not isinstance(node.ctx, ast.Load)}
        # Functions, classes, imports and arguments bind names too.
        bound |= {getattr(node, "name", getattr(node, "arg", "")) for node in nodes}
        used |= ({node.id for node in names} - bound) & _STAR_IMPORTED.keys()
    return used & _MISSING


def restore_removed_names(plugin: Plugin) -> None:
    """Add to the `numpy` module the removed names that the plug-in uses.

    Those that `from numpy import *` once provided are also added to `numpy.__all__`.
    """
    for name in removed_names_used(plugin):
        setattr(np, name, _REPLACEMENTS[name])
        if name in _STAR_IMPORTED and name not in np.__all__:
            np.__all__.append(name)
