"""Tell from a Python function's signature how it is to be called, and what an entry may give it."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from swarmstudy.trial.by_name.arguments import (
    FUNCTION,
    SEED,
    Declared,
    asked_by_name,
    asks_in,
    names_a_start,
)
from swarmstudy.trial.settings import Values

GENERATOR = "rng"  # an argument of this name gets the trial's generator, in either way


def signature_of(own: Callable[..., Any]) -> inspect.Signature | None:
    try:
        return inspect.signature(getattr(own, "py_func", own))
    except (TypeError, ValueError):
        return None


def named(signature: inspect.Signature) -> list[inspect.Parameter]:
    """Return the parameters other than *args and **kwargs."""
    parameters = signature.parameters.values()
    return [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]


def takes_any_name(signature: inspect.Signature) -> bool:
    return any(p.kind == p.VAR_KEYWORD for p in signature.parameters.values())


def first_two(signature: inspect.Signature) -> list[str]:
    """Return the names of the arguments that would get `problem` and `rng`."""
    return [p.name for p in named(signature) if p.kind != p.KEYWORD_ONLY][:2]


def settable(signature: inspect.Signature) -> list[inspect.Parameter]:
    """Return the arguments that an entry may give."""
    ours = first_two(signature)
    if not _is_as_in_the_manual(signature):
        ours = [name for name in ours if name == GENERATOR]
    return [p for p in named(signature) if p.name not in ours]


def split_keys(signature: inspect.Signature | None, given: Values) -> tuple[dict[str, Any], Values]:
    """Return the values that go to arguments, and the others."""
    if signature is None or takes_any_name(signature):
        return dict(given), {}
    known = {p.name for p in named(signature)}
    others = {name: value for name, value in given.items() if name not in known}
    return {name: value for name, value in given.items() if name in known}, others


def declared(signature: inspect.Signature) -> Declared:
    return {p.name: p.default is p.empty for p in named(signature) if p.name != GENERATOR}


def fits_problem_and_rng(signature: inspect.Signature, given: Values) -> bool:
    try:
        signature.bind(None, None, **given)
    except TypeError:
        return False
    return True


def _is_as_in_the_manual(signature: inspect.Signature) -> bool:
    return first_two(signature) == [FUNCTION, GENERATOR]


def suggests_names(signature: inspect.Signature, given: Values) -> bool:
    """Tell whether the function or its entry suggests that arguments are to be filled by name."""
    first, second, *_ = *first_two(signature), "", ""
    takes_chance = second == GENERATOR or (first == FUNCTION and asked_by_name(second) == SEED)
    fits = fits_problem_and_rng(signature, split_keys(signature, given)[0])
    if _is_as_in_the_manual(signature) or (takes_chance and fits):
        return False
    if not (second or fits) or names_a_start(second):
        return True
    usual = [asked_by_name(p.name) for p in named(signature)]
    in_function = any(usual[1:]) or asked_by_name(first) not in (None, FUNCTION)
    return in_function or any(asks_in(given)) or first in given or second in given


def arguments_for(
    signature: inspect.Signature, values: Mapping[str, Any], rng: Any
) -> tuple[list[Any], dict[str, Any]]:
    """Return the positional and the keyword arguments for a call with these values."""
    keywords = ({GENERATOR: rng} if GENERATOR in signature.parameters else {}) | dict(values)
    by_place = [p for p in named(signature) if p.kind == p.POSITIONAL_ONLY]
    return [keywords.pop(p.name, p.default) for p in by_place], keywords
