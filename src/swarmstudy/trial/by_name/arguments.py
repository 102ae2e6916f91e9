"""Which argument gets what: the entry's own value, or else what its name stands for."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text.faults import unknown_name
from swarmstudy.text.spelling import as_name
from swarmstudy.text.wording import comma_list, listed
from swarmstudy.trial.by_name.usual_names import (
    ASKS,
    BOUNDS,
    FUNCTION,
    ORIENTED,
    asked_by_name,
)
from swarmstudy.trial.settings import FIT_BUDGET, TrialSettings, Values

Declared = Mapping[str, bool]  # the arguments in order, and whether each is required


class ArgumentError(SwarmstudyError, ValueError):
    pass


def _texts_in(value: Any) -> Iterator[str]:
    """Also within lists and mappings."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | Mapping):
        for member in value.values() if isinstance(value, Mapping) else value:
            yield from _texts_in(member)


def asks_in(value: Any) -> Iterator[str]:
    """What a value asks for, or seems to."""
    return (text for text in _texts_in(value) if text.lower().partition(".")[0] == FUNCTION)


def filled(
    declared: Declared, given: Values, code: str, allowed: tuple[str, ...] = ASKS
) -> dict[str, Any]:
    """The entry's parameters, and what the other arguments ask for by their names.

    `code` names the function and its place, for a message.
    """
    if unknown := [ask for ask in asks_in(given) if ask not in allowed]:
        raise ArgumentError(unknown_name("value", unknown[0], allowed))
    for name, value in given.items():
        # Passed on as text, it would be a count to MATLAB: that of its first letter's code.
        for text in _texts_in(value):
            if value != FIT_BUDGET and as_name(text, [FIT_BUDGET]):
                raise ArgumentError(
                    f"found '{text}' in `{name}`; allowed: {FIT_BUDGET}, as the whole value of an "
                    "argument. For a field, write a function that takes it and sets the field"
                )
    # Where the entry has said which of two likely arguments is meant, the other is not guessed.
    settled = {ask for name in given if given[name] == (ask := asked_by_name(name))}
    settled |= {FUNCTION} if _gets_function(given) else set()
    # Beside `bounds`, a `low` that has a default is likelier to be of some parameter's range.
    needed = {asked_by_name(name) for name in declared if declared[name]}
    settled |= set(BOUNDS) - needed if "problem.bounds" in needed else set()
    parameters = dict(given)
    for ask in (ask for ask in ASKS if ask not in settled):
        names = [name for name in declared if name not in given and asked_by_name(name) == ask]
        names = [name for name in names if declared[name]] or names
        if len(names) > 1:
            raise ArgumentError(
                f"{_quoted(names)} of {code} could each be `{ask}`. "
                f"Say which is in the entry, as in `{names[0]}: {ask}`"
            )
        parameters |= dict.fromkeys(names, ask)
    if unfilled := [name for name in declared if declared[name] and name not in parameters]:
        never = " A one-letter name is never guessed." if min(map(len, unfilled)) == 1 else ""
        raise ArgumentError(
            f"nothing fills {_quoted(unfilled)} of {code}.{never} In the entry, give "
            f"{'each' if len(unfilled) > 1 else 'it'} a value, or fit_budget for a count of "
            f"iterations, or one of {comma_list(ASKS)}"
        )
    if not _gets_function(parameters):
        raise ArgumentError(
            f"no argument of {code} gets the function. Name it in the entry, as in `f: problem`. "
            "If the code calls a fixed function, add an argument `fobj`, and call that instead"
        )
    return {name: parameters[name] for name in [*declared, *given] if name in parameters}


def _gets_function(parameters: Values) -> bool:
    return any(ask == FUNCTION or ask in ORIENTED for ask in asks_in(parameters))


def takes_bounds(parameters: Values) -> bool:
    return any(ask in BOUNDS for ask in asks_in(parameters))


def unfair_terms(settings: TrialSettings, parameters: Values) -> str | None:
    """What must change about a problem, for code that knows only what its arguments tell it."""
    problem = settings.problem
    if settings.stop.evaluations is None or settings.stop.iterations is not None:
        return "must stop on evaluations, since the iterations of such code cannot be seen"
    if not takes_bounds(parameters):
        return None
    if not all(map(math.isfinite, problem.lower + problem.upper)):
        return "must have finite bounds"
    if (problem.lower, problem.upper) != (problem.start_lower, problem.start_upper):
        return "must have no `start`, since such code starts anywhere within the bounds"
    return None


def _quoted(names: list[str]) -> str:
    return listed(f"`{name}`" for name in names)
