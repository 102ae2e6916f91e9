"""The registry of built-in benchmark functions, which are looked up by name.

Modules here are discovered automatically. If a module has a list `MEMBERS`, the functions in that
list form a suite that is named after the module. In any other module, each `Function` (such as the
decorator `@function` makes) is registered outside any suite.
"""

import importlib
from importlib.util import find_spec
from pathlib import Path

from swarmstudy.functions import bbob
from swarmstudy.functions.cec import files as cec_files
from swarmstudy.functions.cec import members as cec
from swarmstudy.functions.definition import DataError, Function
from swarmstudy.storage.modules import module_names

# For each of swarmstudy's optional extras: the module to import, and the distribution to install.
PACKAGES = {
    "bbob": ("cocoex", "coco-experiment"),
    "cec": ("minionpy", "minionpy"),
    "cec2006": ("pygmo", "pygmo"),
}

# Functions are listed in the order of these files, and then of the other files alphabetically.
_FIRST_FILES = (
    "unimodal",
    "multimodal",
    "textbook",
    "two_variables",
    "line_follower",
    "cec2006",
    "classic",
    "design",
)
# These are not searched for functions. The CEC suites are added separately.
_SUPPORT_MODULES = ("cec", "definition", "kernel_helpers", "kernels")


def _discover_functions() -> tuple[list[Function], dict[str, list[Function]]]:
    """Import the modules, and return the functions outside any suite and each suite's members."""
    standalone: list[Function] = []
    suites = {"bbob": bbob.MEMBERS} | cec.MEMBERS  # these suites are listed first
    files = module_names(Path(__file__).parent, first=_FIRST_FILES)
    for file in (name for name in files if name not in _SUPPORT_MODULES):
        defined = vars(importlib.import_module(f"{__name__}.{file}"))
        if "MEMBERS" in defined:
            suites[file] = defined["MEMBERS"]
        else:
            standalone += [value for value in defined.values() if isinstance(value, Function)]
    return standalone, suites


def _index_by_name(*groups: list[Function]) -> dict[str, Function]:
    """Return the functions by name, or raise ValueError if two share a name."""
    index: dict[str, Function] = {}
    for function in (function for group in groups for function in group):
        if index.setdefault(function.name, function) is not function:
            raise ValueError(f"two built-in functions are named {function.name}")
    return index


_STANDALONE, _MEMBERS = _discover_functions()
_FUNCTIONS = _index_by_name(_STANDALONE, *_MEMBERS.values())

# The names of each suite's functions.
SUITES = {suite: tuple(f.name for f in members) for suite, members in _MEMBERS.items()}


def names() -> list[str]:
    """Return the names of the functions outside any suite. The others are in SUITES."""
    return list(_index_by_name(_STANDALONE))


def all_names() -> list[str]:
    """Return the names of all built-in functions, including the members of suites."""
    return list(_FUNCTIONS)


def lookup(name: str) -> Function:
    """Return the built-in function with this name, or raise KeyError."""
    return _FUNCTIONS[name]


def uses_package(function: Function) -> bool:
    """Return whether a function that belongs to an optional extra needs that extra's package.

    Only a CEC function can do without the package, if the user supplies a folder of CEC data files.
    """
    return not (function.extra == "cec" and cec_files.user_folder())


def missing_extra(function: Function) -> str | None:
    """Return a message on what to install if the function's package is missing, else None."""
    if function.extra is None or not uses_package(function):
        return None
    module, distribution = PACKAGES[function.extra]
    if find_spec(module):
        return None
    hint = {
        "cec": f". {cec_files.FOLDER_HINT}",
        "cec2006": ". On Windows and macOS, get it from conda-forge",
    }.get(function.extra, "")
    return (
        f"{function.name} needs the optional extra '{function.extra}'; "
        f"install it with: pip install {distribution}{hint}"
    )


def data_fault(function: Function, dimensions: int) -> str | None:
    """Return what is wrong with the function's data files or library, or None.

    A package that is not installed also gives None, since `missing_extra` reports that.
    """
    if function.check_data is None or missing_extra(function):
        return None
    try:
        function.check_data(dimensions)
    except DataError as error:
        return str(error)
    return None
