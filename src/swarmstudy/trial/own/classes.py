"""Call a class like a function: construct it, and call the method that runs the search."""

import inspect
from collections.abc import Callable
from inspect import Parameter, Signature
from types import FunctionType
from typing import Any

from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text.wording import comma_list
from swarmstudy.trial.own.used_names import nested_code

CONSTRUCTOR = "__init__"
USUAL_METHODS = (
    *("run", "optimize", "optimise", "solve", "minimize", "minimise", "search", "evolve"),
    *("execute", "fit", "train", "start", "__call__"),
)
_VARIABLE = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


class UnclearMethodError(SwarmstudyError, ValueError):
    def __init__(self, kind: type, candidates: list[str]) -> None:
        name = kind.__name__
        super().__init__(
            f"it is unclear which method runs {name}. Candidates: {comma_list(candidates)}. "
            f"Name it in `type` after the class, as in {name}.{candidates[0]}, or write "
            f"{name}.{CONSTRUCTOR} if the constructor runs the whole search"
        )


class ClassRun:
    """A function with the arguments of both the constructor and the method.

    Without a method, it is the constructor alone, and refuses a class that could search further.
    """

    def __init__(self, kind: type, method: str | None) -> None:
        self.__wrapped__, self.__name__, self.method = kind, kind.__name__, method
        self.calls_method = method not in (None, CONSTRUCTOR)
        self._parts = [list(inspect.signature(kind).parameters.values()), []]
        if method and self.calls_method:
            self._parts[1] = list(inspect.signature(getattr(kind, method)).parameters.values())[1:]
        self.__signature__ = _joined(*self._parts)

    def __call__(self, *by_place: Any, **keywords: Any) -> None:
        first, second = ({p.name for p in part if p.kind not in _VARIABLE} for part in self._parts)
        takes_any_name = any(p.kind == p.VAR_KEYWORD for p in self._parts[0])
        first |= keywords.keys() - second if takes_any_name else set()
        second |= keywords.keys() - first
        instance = self.__wrapped__(*by_place, **{k: v for k, v in keywords.items() if k in first})
        if self.method and self.calls_method:
            getattr(instance, self.method)(**{k: v for k, v in keywords.items() if k in second})
        elif self.method is None and (candidates := _evaluating_methods(instance)):
            raise UnclearMethodError(self.__wrapped__, candidates)


def _joined(first: list[Parameter], second: list[Parameter]) -> Signature:
    """Return the constructor's parameters, and then the method's others as keywords."""
    named = {p.name: p for p in first if p.kind != p.VAR_KEYWORD}
    for each in (p for p in second if p.kind not in _VARIABLE):
        named.setdefault(each.name, each.replace(kind=Parameter.KEYWORD_ONLY))
    any_name = [p for p in (*first, *second) if p.kind == p.VAR_KEYWORD][:1]
    return Signature([*named.values(), *any_name])


def is_method(owner: Any, name: str) -> bool:
    """Tell whether this attribute of a class needs an instance."""
    function = inspect.getattr_static(owner, name, None) if inspect.isclass(owner) else None
    return inspect.isfunction(function) and [*inspect.signature(function).parameters][:1] == [
        "self"
    ]


def as_function(own: Callable[..., Any]) -> Callable[..., Any]:
    """Return a class as a `ClassRun` with its usual method, and any other callable as it is."""
    return ClassRun(own, _usual_method(own)) if inspect.isclass(own) else own


def _usual_method(kind: type) -> str | None:
    """Return the most usual of its methods, if that calls any others that have a usual name."""
    methods, constructing = _methods(kind), _names_used(kind, CONSTRUCTOR)
    usual = [name for name in USUAL_METHODS if name in methods and name not in constructing]
    usual = [name for name in usual if not _is_alias(name, methods[name])] or usual
    if usual and not set(usual[1:]) <= _names_used(kind, usual[0]):
        raise UnclearMethodError(kind, usual)
    return usual[0] if usual else None


def _is_alias(name: str, method: FunctionType) -> bool:
    """Tell whether a method is another under a second name, or only passes on its arguments."""
    kinds = [p.kind for p in inspect.signature(method).parameters.values()]
    return method.__name__ != name or tuple(kinds[1:]) == _VARIABLE


def _evaluating_methods(instance: Any) -> list[str]:
    """Return the outermost methods that call something which the constructor has stored."""
    stored = {name for name, value in getattr(instance, "__dict__", {}).items() if callable(value)}
    kind = type(instance)
    return _outermost(kind, [name for name in _methods(kind) if stored & _names_used(kind, name)])


def other_methods(kind: type) -> list[str]:
    """Return the public methods that no other calls."""
    return _outermost(kind, list(_methods(kind)))


def _outermost(kind: type, names: list[str]) -> list[str]:
    public = [name for name in names if not name.startswith("_") or name == "__call__"]
    callers = {each: _names_used(kind, each) - {each} for each in (CONSTRUCTOR, *public)}
    return [name for name in public if not any(name in used for used in callers.values())]


def _methods(kind: type) -> dict[str, FunctionType]:
    return {name: getattr(kind, name) for name in dir(kind) if is_method(kind, name)}


def _own_names(method: FunctionType) -> set[str]:
    return {name for code in nested_code(inspect.unwrap(method).__code__) for name in code.co_names}


def _names_used(kind: type, method: str) -> set[str]:
    """Return the attributes and globals that a method uses, directly or through other methods."""
    used, pending = set[str](), [method]
    while pending:
        name = pending.pop()
        versions = (vars(base).get(name) for base in kind.__mro__)
        new = {n for each in versions if inspect.isfunction(each) for n in _own_names(each)} - used
        used |= new
        pending += new
    return used
