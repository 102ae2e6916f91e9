"""Call the user's algorithm class like a function: construct it, then call its search method.

If the study file names no method, one is chosen by its name, such as `run` or `optimize`.
"""

import inspect
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from inspect import Parameter, Signature
from types import FunctionType
from typing import Any

from swarmstudy.text.wording import comma_list
from swarmstudy.trial.by_name.arguments import is_count_name, placeholder_for_name
from swarmstudy.trial.by_name.signatures import GENERATOR
from swarmstudy.trial.own.plugins import PluginError
from swarmstudy.trial.own.used_names import nested_code

CONSTRUCTOR = "__init__"
# A method named in SEARCH_METHODS runs the whole search. The further names in USUAL_METHODS may
# mean the whole search or only a step of it.
SEARCH_METHODS = ("run", "optimize", "optimise", "solve", "minimize", "minimise")
USUAL_METHODS = (
    *SEARCH_METHODS,
    *("search", "evolve", "execute", "fit", "train", "start", "__call__"),
)
# The start of the name of a method that only reports results.
_REPORTING_PREFIX = re.compile(r"(?i)get|plot|show|print|draw|display|save|report|animat")
_VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def ambiguous_method_message(cls: type, candidates: list[str]) -> str:
    """Return a message that asks the user to name which of `candidates` runs the search."""
    name = cls.__name__
    return (
        f"It is unclear which method runs {name}. Candidates: {comma_list(candidates)}. Name it in "
        f"`type` after the class, as in {name}.{candidates[0]}, or write {name}.{CONSTRUCTOR} if "
        "the constructor runs the whole search."
    )


class ClassRun:
    """A callable that constructs a class and then calls the method that runs the search.

    Its signature combines those of the constructor and `method`. `is_named` is whether the study
    file names the method. `method` is "__init__" if the constructor is named as doing all the work,
    and None if no method was named or chosen.
    """

    def __init__(self, cls: type, method: str | None, is_named: bool = True) -> None:
        self.__wrapped__, self.__name__, self._is_named = cls, cls.__name__, is_named
        self.method = None if method == CONSTRUCTOR else method
        self._constructor_parameters = list(inspect.signature(cls).parameters.values())
        self._method_parameters = _parameters(getattr(cls, self.method)) if self.method else []
        # `_choose_search_method` skips the methods that the constructor mentions, although the
        # constructor may never call them. So if no method was chosen, fall back on the first of
        # USUAL_METHODS that needs no arguments.
        fallbacks = (
            name
            for name in USUAL_METHODS
            if is_method(cls, name) and not _required_arguments(getattr(cls, name))
        )
        self._method_to_call = self.method if method or is_named else next(fallbacks, None)
        self.__signature__ = _combined_signature(
            self._constructor_parameters, self._method_parameters
        )

    def candidate_methods(self) -> list[str]:
        """Return the methods that could run the search, or [] if one was named or chosen."""
        if self._is_named or self._method_to_call:
            return []
        names = (
            name for name in uncalled_methods(self.__wrapped__) if not _REPORTING_PREFIX.match(name)
        )
        return [name for name in names if _can_fill_arguments(getattr(self.__wrapped__, name))]

    def __call__(self, *positional: Any, **keywords: Any) -> None:
        """Construct the class and call the method, giving each the keywords that it declares.

        Other keywords go to the constructor if it has `**kwargs`, and otherwise to the method.
        """

        def keywords_for(parameters: list[Parameter]) -> dict[str, Any]:
            return {p.name: keywords[p.name] for p in parameters if p.name in keywords}

        for_constructor = keywords_for(self._constructor_parameters)
        for_method = keywords_for(self._method_parameters)
        takes_kwargs = any(p.kind == p.VAR_KEYWORD for p in self._constructor_parameters)
        declared = for_constructor | for_method
        undeclared = {name: value for name, value in keywords.items() if name not in declared}
        (for_constructor if takes_kwargs else for_method).update(undeclared)
        # Unless the study file names the method, skip it if the constructor has already called it.
        watched = None if self._is_named else self._method_to_call
        with _record_calls(self.__wrapped__, watched) as calls:
            instance = self.__wrapped__(*positional, **for_constructor)
        if self._method_to_call and not calls:
            getattr(instance, self._method_to_call)(**for_method)


@contextmanager
def _record_calls(cls: type, method: str | None) -> Iterator[list[None]]:
    """Patch a method within the `with` block, and yield a list that gains an item for each call.

    If `method` is None, the list stays empty.
    """
    calls: list[None] = []
    if method is None:
        yield calls
        return
    owner = next(base for base in cls.__mro__ if method in vars(base))
    original = vars(owner)[method]

    @wraps(original)
    def counted(*arguments: Any, **keywords: Any) -> Any:
        calls.append(None)
        return original(*arguments, **keywords)

    setattr(owner, method, counted)
    try:
        yield calls
    finally:
        setattr(owner, method, original)


def _parameters(method: Callable[..., Any]) -> list[Parameter]:
    """Return a method's parameters, without `self`."""
    return [p for p in inspect.signature(method).parameters.values() if p.name != "self"]


def _combined_signature(of_constructor: list[Parameter], of_method: list[Parameter]) -> Signature:
    """Return a signature with the constructor's parameters, then the method's as keyword-only.

    A name that both have appears once. The method's `*args` is dropped, and one `**kwargs` is kept.
    """
    by_name = {p.name: p for p in of_constructor if p.kind != p.VAR_KEYWORD}
    for parameter in (p for p in of_method if p.kind not in _VARIADIC):
        if (
            parameter.default is parameter.empty
            and by_name.get(parameter.name, parameter).default is not parameter.empty
        ):
            del by_name[parameter.name]  # the method requires it, despite the constructor's default
        by_name.setdefault(parameter.name, parameter.replace(kind=Parameter.KEYWORD_ONLY))
    kwargs = [p for p in (*of_constructor, *of_method) if p.kind == p.VAR_KEYWORD][:1]
    return Signature([*by_name.values(), *kwargs])


def is_method(owner: Any, name: str) -> bool:
    """Return whether `owner` is a class and its attribute `name` is an instance method.

    A first parameter of `*args` counts as `self`, since a decorator may hide the real one.
    """
    function = inspect.getattr_static(owner, name, None) if inspect.isclass(owner) else None
    if not inspect.isfunction(function):
        return False
    first = next(iter(inspect.signature(function).parameters.values()), None)
    return first is not None and (first.name == "self" or first.kind == first.VAR_POSITIONAL)


def as_function(algorithm: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a class in a `ClassRun` with its search method, and return other callables unchanged."""
    if not inspect.isclass(algorithm):
        return algorithm
    return ClassRun(algorithm, _choose_search_method(algorithm), is_named=False)


def _choose_search_method(cls: type) -> str | None:
    """Return the name of the method that runs the search, or None if none of USUAL_METHODS fits.

    Methods that the constructor mentions are skipped. Raise PluginError if the choice is ambiguous.
    """
    methods, used_by_constructor = _methods(cls), _names_used(cls, CONSTRUCTOR)
    candidates = [
        name for name in USUAL_METHODS if name in methods and name not in used_by_constructor
    ]
    candidates = [
        name for name in candidates if name in SEARCH_METHODS or _can_fill_arguments(methods[name])
    ]
    candidates = [name for name in candidates if not _is_alias(name, methods[name])] or candidates
    if not candidates:
        return None
    # A later candidate that the first one uses is only a step of the search, not an alternative.
    alternatives = [name for name in candidates[1:] if name not in _names_used(cls, candidates[0])]
    if candidates[0] not in SEARCH_METHODS:  # it may itself be a step of another method
        alternatives += [n for n in uncalled_methods(cls) if candidates[0] in _names_used(cls, n)]
    if alternatives:
        raise PluginError(
            ambiguous_method_message(cls, list(dict.fromkeys([candidates[0], *alternatives])))
        )
    return candidates[0]


def _required_arguments(method: FunctionType) -> list[str]:
    """Return the names of a method's arguments that have no default."""
    return [p.name for p in _parameters(method) if p.kind not in _VARIADIC and p.default is p.empty]


def _can_fill_arguments(method: FunctionType) -> bool:
    """Return whether we can fill all of a method's required arguments, judging by their names.

    We can supply the problem's details (such as `lb`), an iteration count and a random generator.
    A method that requires anything else, such as a point, cannot be the one that runs the search.
    """
    return all(
        placeholder_for_name(n) or is_count_name(n) or n == GENERATOR
        for n in _required_arguments(method)
    )


def _is_alias(name: str, method: FunctionType) -> bool:
    """Return whether the method was defined under another name, or takes only `*args, **kwargs`."""
    return method.__name__ != name or tuple(p.kind for p in _parameters(method)) == _VARIADIC


def uncalled_methods(cls: type) -> list[str]:
    """Return the public methods that neither the constructor nor another public method uses.

    `__call__` counts as public.
    """
    public = [name for name in _methods(cls) if not name.startswith("_") or name == "__call__"]
    used_by_callers = [_names_used(cls, caller) - {caller} for caller in (CONSTRUCTOR, *public)]
    return [name for name in public if not any(name in used for used in used_by_callers)]


def _methods(cls: type) -> dict[str, FunctionType]:
    """Return a class's instance methods by name, including inherited ones."""
    return {name: getattr(cls, name) for name in dir(cls) if is_method(cls, name)}


def _names_in_body(method: FunctionType) -> set[str]:
    """Return the attribute and global names that appear in a method's own body."""
    return {name for code in nested_code(inspect.unwrap(method).__code__) for name in code.co_names}


def _names_used(cls: type, method: str) -> set[str]:
    """Return the attributes and globals that a method uses, directly or through other methods."""
    used, pending = set[str](), [method]
    while pending:
        name = pending.pop()
        implementations = (vars(base).get(name) for base in cls.__mro__)
        new = {
            n for f in implementations if inspect.isfunction(f) for n in _names_in_body(f)
        } - used
        used |= new
        pending += new
    return used
