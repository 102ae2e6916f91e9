"""Call a class like a function: construct it, and call the method that runs the search."""

import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from inspect import Parameter, Signature
from types import FunctionType
from typing import Any

from swarmstudy.text.wording import comma_list
from swarmstudy.trial.by_name.arguments import asked_by_name, names_a_count
from swarmstudy.trial.by_name.signatures import GENERATOR
from swarmstudy.trial.own.plugins import PluginError
from swarmstudy.trial.own.used_names import nested_code

CONSTRUCTOR = "__init__"
# A method with one of these names runs the search. The other usual names can mean a part of it.
SURE_METHODS = ("run", "optimize", "optimise", "solve", "minimize", "minimise")
USUAL_METHODS = (
    *SURE_METHODS,
    *("search", "evolve", "execute", "fit", "train", "start", "__call__"),
)
_SHOWS = re.compile(r"(?i)get|plot|show|print|draw|display|save|report|animat")
_VARIABLE = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def candidates_text(kind: type, candidates: list[str]) -> str:
    """Return sentences that ask which method runs the search."""
    name = kind.__name__
    return (
        f"It is unclear which method runs {name}. Candidates: {comma_list(candidates)}. Name it in "
        f"`type` after the class, as in {name}.{candidates[0]}, or write {name}.{CONSTRUCTOR} if "
        "the constructor runs the whole search."
    )


class ClassRun:
    """A function with the arguments of both the constructor and the method, if there is one."""

    def __init__(self, kind: type, method: str | None, is_named: bool = True) -> None:
        self.__wrapped__, self.__name__, self._is_named = kind, kind.__name__, is_named
        self.method = None if method == CONSTRUCTOR else method
        self._of_constructor = list(inspect.signature(kind).parameters.values())
        self._of_method = _parameters(getattr(kind, self.method)) if self.method else []
        # A usual method that the constructor mentions is called only if that leaves it out.
        mentioned = (
            n for n in USUAL_METHODS if is_method(kind, n) and not _needs(getattr(kind, n))
        )
        self._to_call = self.method if method or is_named else next(mentioned, None)
        self.__signature__ = _joined(self._of_constructor, self._of_method)

    def unused_methods(self) -> list[str]:
        """Return those that could run the search, if none was named and none has a usual name."""
        if self._is_named or self._to_call:
            return []
        others = (name for name in other_methods(self.__wrapped__) if not _SHOWS.match(name))
        return [name for name in others if _may_run(getattr(self.__wrapped__, name))]

    def __call__(self, *by_place: Any, **keywords: Any) -> None:
        def taken_by(parameters: list[Parameter]) -> dict[str, Any]:
            return {p.name: keywords[p.name] for p in parameters if p.name in keywords}

        first, second = taken_by(self._of_constructor), taken_by(self._of_method)
        takes_any_name = any(p.kind == p.VAR_KEYWORD for p in self._of_constructor)
        rest = {name: value for name, value in keywords.items() if name not in first | second}
        (first if takes_any_name else second).update(rest)
        with _calls_of(self.__wrapped__, None if self._is_named else self._to_call) as calls:
            instance = self.__wrapped__(*by_place, **first)
        if self._to_call and not calls:
            getattr(instance, self._to_call)(**second)


@contextmanager
def _calls_of(kind: type, method: str | None) -> Iterator[list[None]]:
    """Yield a list that grows with each call of the method, however the constructor finds it."""
    calls: list[None] = []
    if method is None:
        yield calls
        return
    owner = next(base for base in kind.__mro__ if method in vars(base))
    own = vars(owner)[method]

    @wraps(own)
    def counted(*arguments: Any, **keywords: Any) -> Any:
        calls.append(None)
        return own(*arguments, **keywords)

    setattr(owner, method, counted)
    try:
        yield calls
    finally:
        setattr(owner, method, own)


def _parameters(method: Callable[..., Any]) -> list[Parameter]:
    return [p for p in inspect.signature(method).parameters.values() if p.name != "self"]


def _joined(first: list[Parameter], second: list[Parameter]) -> Signature:
    """Return the constructor's parameters, and then the method's others as keywords."""
    named = {p.name: p for p in first if p.kind != p.VAR_KEYWORD}
    for each in (p for p in second if p.kind not in _VARIABLE):
        if each.default is each.empty and named.get(each.name, each).default is not each.empty:
            del named[each.name]  # the constructor's default will not do for the method
        named.setdefault(each.name, each.replace(kind=Parameter.KEYWORD_ONLY))
    any_name = [p for p in (*first, *second) if p.kind == p.VAR_KEYWORD][:1]
    return Signature([*named.values(), *any_name])


def is_method(owner: Any, name: str) -> bool:
    """Tell whether this attribute of a class needs an instance. A decorator may hide `self`."""
    function = inspect.getattr_static(owner, name, None) if inspect.isclass(owner) else None
    if not inspect.isfunction(function):
        return False
    first = next(iter(inspect.signature(function).parameters.values()), None)
    return first is not None and (first.name == "self" or first.kind == first.VAR_POSITIONAL)


def as_function(own: Callable[..., Any]) -> Callable[..., Any]:
    """Return a class as a `ClassRun` with its usual method, and any other callable as it is."""
    return ClassRun(own, _usual_method(own), is_named=False) if inspect.isclass(own) else own


def _usual_method(kind: type) -> str | None:
    """Return the most usual of its methods, unless another could be the one to call."""
    methods, constructing = _methods(kind), _names_used(kind, CONSTRUCTOR)
    usual = [name for name in USUAL_METHODS if name in methods and name not in constructing]
    usual = [name for name in usual if name in SURE_METHODS or _may_run(methods[name])]
    usual = [name for name in usual if not _is_alias(name, methods[name])] or usual
    if not usual:
        return None
    rivals = [name for name in usual[1:] if name not in _names_used(kind, usual[0])]
    if usual[0] not in SURE_METHODS:  # `start` may be a step of `main_loop`
        rivals += [n for n in other_methods(kind) if usual[0] in _names_used(kind, n)]
    if rivals:
        raise PluginError(candidates_text(kind, list(dict.fromkeys([usual[0], *rivals]))))
    return usual[0]


def _needs(method: FunctionType) -> list[str]:
    """Return the names of a method's arguments that have no default."""
    return [p.name for p in _parameters(method) if p.kind not in _VARIABLE and p.default is p.empty]


def _may_run(method: FunctionType) -> bool:
    """Tell whether a method needs only arguments that a search would, and no point, say."""
    return all(asked_by_name(n) or names_a_count(n) or n == GENERATOR for n in _needs(method))


def _is_alias(name: str, method: FunctionType) -> bool:
    """Tell whether a method is another under a second name, or only passes on its arguments."""
    return method.__name__ != name or tuple(p.kind for p in _parameters(method)) == _VARIABLE


def other_methods(kind: type) -> list[str]:
    """Return the public methods that neither the constructor nor another of them calls."""
    public = [name for name in _methods(kind) if not name.startswith("_") or name == "__call__"]
    callers = [_names_used(kind, each) - {each} for each in (CONSTRUCTOR, *public)]
    return [name for name in public if not any(name in used for used in callers)]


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
