"""All that Numba builds into a user's compiled code, as a digest that changes with any of it."""

import hashlib
import re
import sys
from collections.abc import Sequence
from enum import Enum, EnumType
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

from swarmstudy.fingerprints import python_files
from swarmstudy.fingerprints.our_code import fingerprint
from swarmstudy.storage.files import digest
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.own.used_names import is_users_module, named_in, nested_code

# What these have is compiled alike for as long as their versions stay.
_LIBRARIES = ("builtins", "math", "cmath", "operator", "random", "heapq", "numpy", "numba")
# What a file registers through these cannot be found by following names.
_EXTENDS_NUMBA = re.compile(rb"numba.*\b(extending|structref)\b", re.DOTALL)


class _UnknownError(SwarmstudyError):
    """We cannot tell what Numba takes from this value."""


def digest_of_inputs(jitted: Any, imported: Sequence[Path]) -> str | None:
    """`imported` has the user's files that have run. None if we cannot know all that goes in."""
    sources = {path: python_files.read(path) for path in imported}
    if any(map(_EXTENDS_NUMBA.search, sources.values())):
        return None
    inputs = _Inputs()
    try:
        described = repr(inputs.describe(jitted))
    except _UnknownError:
        return None
    # The files hold what their values no longer show, such as the types in a decorator.
    files = (sources[path].hex() for path in inputs.files if path in sources)
    ours = fingerprint(["swarmstudy.trial.jit.algorithm"], lambda name: ".functions" in name)
    return digest(ours, np.__version__, described, *files)


class _Inputs:
    """Only the kinds of value named here are known. Anything else is never taken on trust."""

    def __init__(self) -> None:
        self.files: dict[Path, None] = {}  # of the functions met, in their order
        self._numbers: dict[FunctionType, int] = {}

    def describe(self, value: Any) -> Any:
        if isinstance(value, Enum):  # before `int`, which it may be too
            return value.name, self.describe(type(value))
        if isinstance(value, np.ndarray | np.generic):
            return repr(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, int | float | complex | str | bytes | np.dtype | None):
            return repr(value)
        if isinstance(value, tuple):
            return getattr(value, "_fields", None), [*map(self.describe, value)]
        if isinstance(value, ModuleType):
            return _module(value)
        if isinstance(value, numba.types.Type):
            return _numba_type(value)
        if numba.extending.is_jitted(value):
            options = sorted(value.targetoptions.items()), sorted(value.locals.items())
            return options, self._function(value.py_func)
        if name := _name_in_library(value):
            return name
        if isinstance(value, type):
            return value.__qualname__, self._class(value)
        raise _UnknownError

    def _class(self, kind: Any) -> Any:
        if isinstance(kind, EnumType):
            members: dict[str, Enum] = dict(kind.__members__)
            values = {name: self.describe(member.value) for name, member in members.items()}
            return issubclass(kind, int), values
        if issubclass(kind, tuple) and hasattr(kind, "_fields"):
            return kind._fields, self.describe(kind.__new__.__defaults__)
        if not isinstance(jitclass := getattr(kind, "class_type", None), numba.types.ClassType):
            raise _UnknownError
        methods = jitclass.jit_methods | jitclass.jit_static_methods
        for name, accessors in jitclass.jit_props.items():
            methods |= {f"{name}.{way}": accessor for way, accessor in accessors.items()}
        return {name: self.describe(each) for name, each in (jitclass.struct | methods).items()}

    def _function(self, function: FunctionType) -> Any:
        if function in self._numbers:  # as when it calls itself
            return self._numbers[function]
        self._numbers[function] = len(self._numbers)
        self.files[Path(function.__code__.co_filename).resolve()] = None
        code = [*map(_code, nested_code(function.__code__))]
        return code, [*map(self.describe, named_in(function))]


def _module(module: ModuleType) -> str:
    """`named_in` lists what a function takes from one of the user's modules, but from no other."""
    is_followed = is_users_module(module) and "__getattr__" not in vars(module)
    is_library = module.__name__.partition(".")[0] in _LIBRARIES
    if not (is_library or is_followed):
        raise _UnknownError
    return module.__name__


def _numba_type(kind: Any) -> str:
    """Numba's name for a type tells all about it, unless it holds one of the user's classes."""
    if re.search(r"jitclass|Deferred|Enum|Dispatcher", text := repr(kind)):
        raise _UnknownError
    return text


def _name_in_library(value: Any) -> str | None:
    name = getattr(value, "__name__", "")
    for module in (getattr(value, "__module__", None) or "", "numpy", "numpy.random", "random"):
        is_library = module.partition(".")[0] in _LIBRARIES
        if is_library and getattr(sys.modules.get(module), name, None) is value:
            return f"{module}.{name}"
    return None


def _code(code: CodeType) -> Any:
    constants = [each for each in code.co_consts if not isinstance(each, CodeType)]
    return code.co_qualname, code.co_code, code.co_names, code.co_varnames, constants
