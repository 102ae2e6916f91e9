"""Work out from its signature how the user's Python algorithm is to be called.

The algorithm is called either as `f(problem, rng, ...)`, or with each argument filled according to
its name, as in `f(fobj, lb, ub)`. `given` holds the parameters that the study file sets for the
algorithm. A *placeholder* is a string, such as "problem.lower", that stands for a value supplied
when a trial starts.
"""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from swarmstudy.trial.by_name.arguments import (
    FUNCTION,
    SEED,
    DeclaredArguments,
    is_start_name,
    placeholder_for_name,
    placeholders_in,
)
from swarmstudy.trial.settings import Values

GENERATOR = "rng"  # the name of the argument that gets the trial's random generator


def signature_of(function: Callable[..., Any]) -> inspect.Signature | None:
    """Return the signature of a callable, even a Numba one, or None if it cannot be inspected."""
    try:
        return inspect.signature(getattr(function, "py_func", function))
    except (TypeError, ValueError):
        return None


def named_parameters(signature: inspect.Signature) -> list[inspect.Parameter]:
    """Return the parameters other than *args and **kwargs."""
    parameters = signature.parameters.values()
    return [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]


def takes_kwargs(signature: inspect.Signature) -> bool:
    """Return whether the function has `**kwargs`."""
    return any(p.kind == p.VAR_KEYWORD for p in signature.parameters.values())


def first_two_names(signature: inspect.Signature) -> list[str]:
    """Return the names of up to two positional parameters that would get `problem` and `rng`."""
    return [p.name for p in named_parameters(signature) if p.kind != p.KEYWORD_ONLY][:2]


def settable_parameters(signature: inspect.Signature) -> list[inspect.Parameter]:
    """Return the named parameters that the study file may set.

    These exclude an `rng` among the first two, and the `problem` of `f(problem, rng, ...)`.
    """
    reserved = first_two_names(signature)
    if not _is_standard_signature(signature):
        reserved = [name for name in reserved if name == GENERATOR]
    return [p for p in named_parameters(signature) if p.name not in reserved]


def split_keys(signature: inspect.Signature | None, given: Values) -> tuple[dict[str, Any], Values]:
    """Split `given` into the values that the function accepts as arguments, and the rest.

    A function with `**kwargs` or an unknown signature is taken to accept them all.
    """
    if signature is None or takes_kwargs(signature):
        return dict(given), {}
    argument_names = {p.name for p in named_parameters(signature)}
    others = {name: value for name, value in given.items() if name not in argument_names}
    return {name: value for name, value in given.items() if name in argument_names}, others


def declared_arguments(signature: inspect.Signature) -> DeclaredArguments:
    """Return a map from each named parameter, other than `rng`, to whether it is required."""
    return {
        p.name: p.default is p.empty for p in named_parameters(signature) if p.name != GENERATOR
    }


def accepts_problem_and_rng(signature: inspect.Signature, given: Values) -> bool:
    """Return whether the call `f(problem, rng, **given)` matches the signature."""
    try:
        signature.bind(None, None, **given)
    except TypeError:
        return False
    return True


def _is_standard_signature(signature: inspect.Signature) -> bool:
    """Return whether the first two arguments are called `problem` and `rng`."""
    return first_two_names(signature) == [FUNCTION, GENERATOR]


def should_fill_by_name(signature: inspect.Signature, given: Values) -> bool:
    """Return whether the arguments should be filled by name, instead of as `f(problem, rng)`.

    The result is False if the second argument is clearly the random generator. Otherwise it is True
    if no second argument can take `rng`, if an argument has a name such as `lb` or `x0`, or if
    `given` holds a placeholder or sets one of the first two arguments.
    """
    # `placeholder_for_name` gives the placeholder that a name usually means, or None. FUNCTION is
    # the placeholder "problem", for the objective function, and SEED is "problem.seed".
    first, second, *_ = *first_two_names(signature), "", ""
    second_is_rng = second == GENERATOR or (
        first == FUNCTION and placeholder_for_name(second) == SEED
    )
    call_matches = accepts_problem_and_rng(signature, split_keys(signature, given)[0])
    if _is_standard_signature(signature) or (second_is_rng and call_matches):
        return False
    lacks_rng_argument = not second and not call_matches
    if lacks_rng_argument or is_start_name(second):
        return True
    placeholders = [placeholder_for_name(p.name) for p in named_parameters(signature)]
    has_usual_names = any(placeholders[1:]) or placeholder_for_name(first) not in (None, FUNCTION)
    return has_usual_names or any(placeholders_in(given)) or first in given or second in given


def arguments_for(
    signature: inspect.Signature, values: Mapping[str, Any], rng: Any
) -> tuple[list[Any], dict[str, Any]]:
    """Return the positional and the keyword arguments for a call with `values` and `rng`.

    Only positional-only parameters are passed by position. `rng` is passed only if the function has
    a parameter of that name and `values` does not set it.
    """
    keywords = ({GENERATOR: rng} if GENERATOR in signature.parameters else {}) | dict(values)
    positional_only = [p for p in named_parameters(signature) if p.kind == p.POSITIONAL_ONLY]
    return [keywords.pop(p.name, p.default) for p in positional_only], keywords
