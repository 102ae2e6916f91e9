"""Hash everything that Numba builds into a user's compiled function, as the key for caching it.

The hash covers the function's bytecode, the helpers it calls and the global constants it reads.
"""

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
from swarmstudy.storage.files import checksum_of_strings
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.trial.own.used_names import is_user_module, nested_code, referenced_values

# Anything from these libraries compiles to the same code for as long as their versions are fixed.
_LIBRARIES = ("builtins", "math", "cmath", "operator", "random", "heapq", "numpy", "numba")
# Matches source code that extends Numba. Such code registers implementations that cannot be found
# from the names that a function uses.
_EXTENDS_NUMBA = re.compile(rb"numba.*\b(extending|structref)\b", re.DOTALL)


class _UnknownValueError(SwarmstudyError):
    """Raised for a value whose effect on the compiled code cannot be determined."""


def compilation_key(jitted: Any, imported: Sequence[Path]) -> str | None:
    """Return a hash of all that goes into the compiled function, or None if that is unknown.

    `imported` lists the user's files that this process has imported.
    """
    sources = {path: python_files.read(path) for path in imported}
    if any(map(_EXTENDS_NUMBA.search, sources.values())):
        return None
    describer = _ValueDescriber()
    try:
        description = repr(describer.describe(jitted))
    except _UnknownValueError:
        return None
    # Hash the source files too, for what the objects lack, such as a signature given to `njit`.
    files = (sources[path].hex() for path in describer.files if path in sources)
    # Our own Numba support is compiled in too, so hash it, except for the benchmark functions.
    our_fingerprint = fingerprint(
        ["swarmstudy.trial.jit.algorithm"], lambda name: ".functions" in name
    )
    return checksum_of_strings(our_fingerprint, np.__version__, description, *files)


class _ValueDescriber:
    """A recursive describer of the values that compiled code refers to.

    It handles only the types listed in `describe`. Any other value raises `_UnknownValueError`.
    """

    def __init__(self) -> None:
        self.files: dict[Path, None] = {}  # an ordered set of the described functions' files
        self._numbers: dict[FunctionType, int] = {}  # a serial number for each function seen

    def describe(self, value: Any) -> Any:
        """Return plain data whose `repr` changes whenever the value would compile differently."""
        if isinstance(value, Enum):  # first, since an IntEnum is also an int
            return value.name, self.describe(type(value))
        if isinstance(value, np.ndarray | np.generic):
            return repr(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, int | float | complex | str | bytes | np.dtype | None):
            return repr(value)
        if isinstance(value, tuple):
            return getattr(value, "_fields", None), [*map(self.describe, value)]
        if isinstance(value, ModuleType):
            return _describe_module(value)
        if isinstance(value, numba.types.Type):
            return _describe_numba_type(value)
        if numba.extending.is_jitted(value):
            options = sorted(value.targetoptions.items()), sorted(value.locals.items())
            return options, self._describe_function(value.py_func)
        if name := _name_in_library(value):
            return name
        if isinstance(value, type):
            return value.__qualname__, self._describe_class(value)
        raise _UnknownValueError

    def _describe_class(self, cls: Any) -> Any:
        """Describe an enum, named tuple or jitclass. Other classes raise `_UnknownValueError`."""
        if isinstance(cls, EnumType):
            members: dict[str, Enum] = dict(cls.__members__)
            values = {name: self.describe(member.value) for name, member in members.items()}
            return issubclass(cls, int), values
        if issubclass(cls, tuple) and hasattr(cls, "_fields"):
            return cls._fields, self.describe(cls.__new__.__defaults__)
        if not isinstance(jitclass := getattr(cls, "class_type", None), numba.types.ClassType):
            raise _UnknownValueError
        methods = jitclass.jit_methods | jitclass.jit_static_methods
        for name, accessors in jitclass.jit_props.items():
            methods |= {
                f"{name}.{accessor_kind}": accessor for accessor_kind, accessor in accessors.items()
            }
        return {name: self.describe(part) for name, part in (jitclass.struct | methods).items()}

    def _describe_function(self, function: FunctionType) -> Any:
        """Describe a function by its bytecode and the values it refers to, and add to `files`.

        A function that was met before, as in a recursive call, is described by its serial number.
        """
        if function in self._numbers:
            return self._numbers[function]
        self._numbers[function] = len(self._numbers)
        self.files[Path(function.__code__.co_filename).resolve()] = None
        code = [*map(_describe_code, nested_code(function.__code__))]
        return code, [*map(self.describe, referenced_values(function))]


def _describe_module(module: ModuleType) -> str:
    """Return a module's name, or raise `_UnknownValueError` if its contents cannot be tracked.

    The attributes that a function uses from a user's module are described separately, unless the
    module computes them in `__getattr__`. Of other modules, only `_LIBRARIES` are trusted.
    """
    is_tracked = is_user_module(module) and "__getattr__" not in vars(module)
    is_library = module.__name__.partition(".")[0] in _LIBRARIES
    if not (is_library or is_tracked):
        raise _UnknownValueError
    return module.__name__


def _describe_numba_type(numba_type: Any) -> str:
    """Return a Numba type's `repr`, which normally describes the type fully.

    Raise `_UnknownValueError` if the type involves a user's class or function, whose contents the
    `repr` omits.
    """
    if re.search(r"jitclass|Deferred|Enum|Dispatcher", text := repr(numba_type)):
        raise _UnknownValueError
    return text


def _name_in_library(value: Any) -> str | None:
    """Return the value's dotted name if it belongs to one of `_LIBRARIES`, or else None."""
    name = getattr(value, "__name__", "")
    # Some callables, such as ufuncs, have no usable `__module__`, so try the likely modules too.
    for module in (getattr(value, "__module__", None) or "", "numpy", "numpy.random", "random"):
        is_library = module.partition(".")[0] in _LIBRARIES
        if is_library and getattr(sys.modules.get(module), name, None) is value:
            return f"{module}.{name}"
    return None


def _describe_code(code: CodeType) -> Any:
    """Describe a code object, without its nested code objects or its line numbers."""
    constants = [value for value in code.co_consts if not isinstance(value, CodeType)]
    return code.co_qualname, code.co_code, code.co_names, code.co_varnames, constants
