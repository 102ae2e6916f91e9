"""Find the objects that a user's function refers to: other functions, constants and modules.

This follows live objects and their bytecode, and stops at installed libraries.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from swarmstudy.fingerprints.python_files import PACKAGE, is_installed


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """Yield a code object and all those nested in it, such as inner functions and lambdas."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


@cache
def is_user_file(file: str) -> bool:
    """Return whether a file is the user's, and not part of Python, a library or swarmstudy."""
    path = Path(file).resolve()
    return not (is_installed(path) or path.is_relative_to(PACKAGE) or file.startswith("<frozen"))


def is_user_module(module: ModuleType) -> bool:
    """Return whether a module is the user's. A namespace package, which has no file, counts too."""
    file = vars(module).get("__file__")
    return is_user_file(file) if file else "__path__" in vars(module)


def reachable_objects(start: Any) -> list[Any]:
    """Return `start` and all that it refers to, directly or not, in a fixed order.

    A library's function is listed, but its references are followed only if it is `start` or was
    compiled by Numba.
    """
    by_id: dict[int, Any] = {}
    pending = [start]
    while pending:
        if id(value := pending.pop()) not in by_id:
            by_id[id(value)] = value
            pending += _direct_references(value, follow_library=value is start)
    return list(by_id.values())


def uses_name(start: Any, name: str) -> bool:
    """Return whether a function reachable from `start` uses a global or attribute of this name."""
    functions = (value for value in reachable_objects(start) if isinstance(value, FunctionType))
    return any(name in code.co_names for f in functions for code in nested_code(f.__code__))


def _direct_references(value: Any, follow_library: bool) -> list[Any]:
    """Return the objects that `value` refers to directly.

    A library's plain function is taken to refer to nothing, unless `follow_library` is true. Of the
    containers, only tuples are searched, and of a class only its methods and properties.
    """
    if isinstance(value, FunctionType):
        return (
            referenced_values(value)
            if follow_library or is_user_file(value.__code__.co_filename)
            else []
        )
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, partial):
        return [value.func, *value.args, *value.keywords.values()]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, type):
        kinds = (FunctionType, staticmethod, classmethod, property)
        return [m for base in value.__mro__ for m in vars(base).values() if isinstance(m, kinds)]
    if isinstance(value, tuple):
        return list(value)
    if isinstance(value, ModuleType) or not callable(value):
        return []
    if isinstance(python_function := getattr(value, "py_func", None), FunctionType):
        # `value` is a Numba function. Its machine code includes all that it refers to, so its
        # references are followed even if it belongs to a library.
        return [python_function, *referenced_values(python_function)]
    # What a decorator wraps, or else a callable object's class.
    return [getattr(value, "__wrapped__", type(value))]


def referenced_values(function: FunctionType) -> list[Any]:
    """Return the values of the globals that a function uses, its defaults and closure variables.

    Attributes that the function may read from the user's modules are included.
    """
    names = dict.fromkeys(n for code in nested_code(function.__code__) for n in code.co_names)
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    values += [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # the closure variable has no value yet
            values.append(cell.cell_contents)
    # The code may read `module.name` for any of its `names`, so add those values too. The loop also
    # visits what it appends, which covers `package.module.name`.
    visited_modules = set()
    for value in values:
        if isinstance(value, ModuleType) and id(value) not in visited_modules:
            visited_modules.add(id(value))
            if is_user_module(value):
                values += [vars(value)[name] for name in names if name in vars(value)]
    return values
