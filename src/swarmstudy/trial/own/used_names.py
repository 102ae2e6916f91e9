"""What a user's function can reach by name: its helpers, and the constants that they read."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from swarmstudy.fingerprints.python_files import PACKAGE, is_installed


def nested_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


@cache
def is_users(file: str) -> bool:
    path = Path(file).resolve()
    return not (is_installed(path) or path.is_relative_to(PACKAGE) or file.startswith("<frozen"))


def is_users_module(module: ModuleType) -> bool:
    """A folder without an __init__.py has no file to go by, and counts as the user's."""
    file = vars(module).get("__file__")
    return is_users(file) if file else "__path__" in vars(module)


def reachable(start: Any) -> list[Any]:
    """The start and all that it refers to, in a fixed order. Libraries are not entered."""
    found: dict[int, Any] = {}
    pending = [start]
    while pending:
        if id(value := pending.pop()) not in found:
            found[id(value)] = value
            pending += _referred_to(value, enter=value is start)
    return list(found.values())


def uses_name(start: Any, name: str) -> bool:
    functions = (value for value in reachable(start) if isinstance(value, FunctionType))
    return any(name in code.co_names for f in functions for code in nested_code(f.__code__))


def _referred_to(value: Any, enter: bool) -> list[Any]:
    if isinstance(value, FunctionType):
        return named_in(value) if enter or is_users(value.__code__.co_filename) else []
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, partial):
        return [value.func, *value.args, *value.keywords.values()]
    if isinstance(value, staticmethod | classmethod):
        return [value.__func__]
    if isinstance(value, property):
        return [value.fget, value.fset]
    if isinstance(value, type):
        methods = (FunctionType, staticmethod, classmethod, property)
        return [m for kind in value.__mro__ for m in vars(kind).values() if isinstance(m, methods)]
    if isinstance(value, tuple):
        return list(value)
    if isinstance(value, ModuleType) or not callable(value):
        return []
    if isinstance(jitted := getattr(value, "py_func", None), FunctionType):
        # Numba builds all that it names into the code, so it is entered wherever it lies.
        return [jitted, *named_in(jitted)]
    # What a decorator wraps, or else a callable object's class.
    return [getattr(value, "__wrapped__", type(value))]


def named_in(function: FunctionType) -> list[Any]:
    """The values of the global names that it uses, of its defaults and of its closure."""
    names = dict.fromkeys(n for code in nested_code(function.__code__) for n in code.co_names)
    values = [function.__globals__[name] for name in names if name in function.__globals__]
    values += [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it is still empty
            values.append(cell.cell_contents)
    # `helpers.step` names a module and then its attribute. The list grows as it is read.
    entered = set()
    for module in values:
        if isinstance(module, ModuleType) and id(module) not in entered:
            entered.add(id(module))
            if is_users_module(module):
                values += [vars(module)[name] for name in names if name in vars(module)]
    return values
