"""The built-in functions: compiled families, the suites, and adapters for BBOB and CEC 2006.

A new file here is a family: each `@function` in it is a built-in. If the file has a list
`MEMBERS`, it is instead a suite of those functions, named after the file.
"""

import importlib
from importlib.util import find_spec
from pathlib import Path

from swarmstudy.functions import bbob
from swarmstudy.functions.cec import files as cec_files
from swarmstudy.functions.cec import members as cec
from swarmstudy.functions.definition import DataError, Function
from swarmstudy.storage.modules import module_names

# By extra: the module to import, and the distribution that brings it.
PACKAGES = {
    "bbob": ("cocoex", "coco-experiment"),
    "cec": ("minionpy", "minionpy"),
    "cec2006": ("pygmo", "pygmo"),
}

# Functions are listed in the order of these files, and then of any others by name.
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
_NOT_FAMILIES = ("cec", "definition", "design_problem", "entries", "kernels", "noise", "rows")


def _find() -> tuple[list[Function], dict[str, list[Function]]]:
    """The functions outside any suite, and the members of each suite."""
    alone: list[Function] = []
    members = {"bbob": bbob.MEMBERS} | cec.MEMBERS  # these suites are listed first
    files = module_names(Path(__file__).parent, first=_FIRST_FILES)
    for file in (name for name in files if name not in _NOT_FAMILIES):
        defined = vars(importlib.import_module(f"{__name__}.{file}"))
        if "MEMBERS" in defined:
            members[file] = defined["MEMBERS"]
        else:
            alone += [value for value in defined.values() if isinstance(value, Function)]
    return alone, members


def _by_name(*groups: list[Function]) -> dict[str, Function]:
    found: dict[str, Function] = {}
    for function in (function for group in groups for function in group):
        if found.setdefault(function.name, function) is not function:
            raise ValueError(f"two built-in functions are named {function.name}")
    return found


_ALONE, _MEMBERS = _find()
_ALL = _by_name(_ALONE, *_MEMBERS.values())

SUITES = {suite: tuple(f.name for f in members) for suite, members in _MEMBERS.items()}


def names() -> list[str]:
    """Of the functions outside any suite; the others are in SUITES."""
    return list(_by_name(_ALONE))


def all_names() -> list[str]:
    return list(_ALL)


def lookup(name: str) -> Function:
    return _ALL[name]


def uses_package(function: Function) -> bool:
    """The CEC suites need theirs only for its data files, which the user may have elsewhere."""
    return not (function.extra == "cec" and cec_files.own_folder())


def missing_extra(function: Function) -> str | None:
    """What to install, if the function needs a package that is absent."""
    if function.extra is None or not uses_package(function):
        return None
    module, distribution = PACKAGES[function.extra]
    if find_spec(module):
        return None
    other_way = {
        "cec": f". {cec_files.OTHER_WAY}",
        "cec2006": ". On Windows and macOS, get it from conda-forge",
    }.get(function.extra, "")
    return (
        f"{function.name} needs the optional extra '{function.extra}'; "
        f"install it with: pip install {distribution}{other_way}"
    )


def data_fault(function: Function, dimensions: int) -> str | None:
    """What is wrong with the function's data files or library. `missing_extra` comes first."""
    if function.check_data is None or missing_extra(function):
        return None
    try:
        function.check_data(dimensions)
    except DataError as error:
        return str(error)
    return None
