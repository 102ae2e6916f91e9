"""Decide what each argument of the user's algorithm gets, and build those values for a trial.

The *entry* is the algorithm's block in the study file. An argument gets the value that the entry
gives it, or else what its name usually means: `lb` gets the lower bounds, for example. Until a
trial starts, a value that depends on the trial is a *placeholder*, a string like "problem.lower".
The entry may also contain placeholders.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text.faults import unknown_name_message
from swarmstudy.text.spelling import match_name
from swarmstudy.text.wording import comma_list, join_names
from swarmstudy.trial.own.problem_handle import ProblemHandle
from swarmstudy.trial.settings import (
    FIT_BUDGET,
    BoundsAs,
    Form,
    PointsIn,
    TrialSettings,
    Values,
    flattened,
)

# The placeholders. FUNCTION stands for the objective function, and START for a starting point.
FUNCTION, SEED, START = "problem", "problem.seed", "problem.start"
LOWER, UPPER, BOUND_PAIRS = "problem.lower", "problem.upper", "problem.bounds"
DIMENSIONS, BUDGET = "problem.dimensions", "problem.budget"
# For .m files only: the objective function, taking a matrix with a point in each row or column.
MATRIX_FUNCTIONS: dict[str, PointsIn] = {"problem.rows": "rows", "problem.columns": "columns"}
BOUNDS = (LOWER, UPPER, BOUND_PAIRS)

# Fragments of argument names, such as the "x" of `xmin` for _SPACE.
_FUNCTION = "(f|fn|fun|func|function|fcn)"
_BOUND = "(b|bounds?|limits?)"
_SPACE = "(x|d|vr|var|pop|pos)"
_EVALUATIONS = "(n?fes?|n?fev|(fun|func)?evals?|evaluations)"
# For each placeholder, a pattern of the argument names that usually mean it. Names are compared in
# lower case, without underscores.
_USUAL_NAMES = {
    FUNCTION: (
        rf"f?obj(ective)?{_FUNCTION}?|(cost|fit|fitness|target|eval|test|benchmark){_FUNCTION}"
        rf"|{_FUNCTION}|fhd|fhandle|fname|funfcn|fitness|cost|prob|problem"
    ),
    LOWER: rf"(l|low|lower){_BOUND}|low|lower|xl|{_SPACE}min|minx|minvalues",
    UPPER: rf"(u|up|upper){_BOUND}|up|high|upper|xu|{_SPACE}max|maxx|maxvalues",
    BOUND_PAIRS: r"bounds",
    DIMENSIONS: (
        r"(n|num)?(dims?|dimensions?)|nd|(n|num)(vars?|variables)|variablesno|(problem|individual)size"
    ),
    BUDGET: rf"max{_EVALUATIONS}|{_EVALUATIONS}max|budget",
    SEED: r"(random|rand|rng)?seed|randomstate",
}
PLACEHOLDERS = (*_USUAL_NAMES, START)
# Names of a starting point. Such an argument is filled only if it has no default.
_START_NAMES = re.compile(r"x0|x(start|init)|(start|initial)(x|point|guess)")

# Names for the length of the main loop, in iterations or in evaluations.
_COUNT_NAMES = re.compile(
    r"T|(?i:t_?max|max_?t|((max|maximum|n|num|no|total)_?)?"
    r"(iter(ation)?s?|ite|its?|epochs?|gen(eration)?s?|cycles?|steps|rounds|n?fes|evals|evaluations)"
    r"(_?(max|num|count|total))?)"
)
_POPULATION_NAMES = re.compile(
    r"n?pop(ulation)?(size)?|np|searchagents(no)?|swarmsize|particles?no"
)
DeclaredArguments = Mapping[str, bool]  # the arguments in order, and whether each is required
# For each form in which code may take its bounds, two converters: one for the vector of lower or
# upper bounds, and one for `problem.bounds`, a matrix with a [lower, upper] row per coordinate.
_BOUND_CONVERTERS: dict[BoundsAs, tuple[Callable[[Vector], Any], Callable[[Matrix], Any]]] = {
    "array": (np.copy, np.copy),
    "list": (np.ndarray.tolist, lambda pairs: list(map(tuple, pairs.tolist()))),
    "row": (np.copy, np.copy),
    "column": (lambda bound: bound[:, None], np.copy),
    "two rows": (np.copy, np.transpose),
    "number": (lambda bound: bound.item(0), lambda pairs: pairs[0]),
    # The code is given the unit cube, and its points are then scaled to the real bounds.
    "scaled": (lambda bound: bound.item(0), lambda pairs: pairs[0]),
}


def placeholder_for_name(name: str) -> str | None:
    """Return the placeholder that an argument name usually means, or None.

    A one-letter name is never guessed: `d` is a bound in one paper and the dimension in the next.
    """
    bare = normalised_name(name)
    matches = (key for key, pattern in _USUAL_NAMES.items() if re.fullmatch(pattern, bare))
    return next(matches, None) if len(bare) > 1 else None


def is_count_name(name: str) -> bool:
    """Return whether the name's last dotted part usually means the length of the main loop."""
    return bool(_COUNT_NAMES.fullmatch(name.rpartition(".")[2]))


def is_iterations_name(name: str) -> bool:
    """Return whether the name clearly counts iterations, and not evaluations or an inner loop."""
    return is_count_name(name) and bool(re.search("ite|epoch|gen", name.lower()))


def is_start_name(name: str) -> bool:
    """Return whether the name usually means a starting point, as `x0` does."""
    return bool(_START_NAMES.fullmatch(normalised_name(name)))


def is_population_name(name: str) -> bool:
    """Return whether the name usually means a population size."""
    return bool(_POPULATION_NAMES.fullmatch(normalised_name(name)))


def normalised_name(name: str) -> str:
    """Return the name in lower case, without underscores."""
    return name.replace("_", "").lower()


class ArgumentError(SwarmstudyError, ValueError):
    """An entry does not match the arguments or variables of the user's code."""


def _strings_in(value: Any) -> Iterator[str]:
    """Yield every string in a value, including those nested in lists and mappings."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | Mapping):
        for member in value.values() if isinstance(value, Mapping) else value:
            yield from _strings_in(member)


def placeholders_in(value: Any) -> Iterator[str]:
    """Yield the strings in a value that are "problem" or start with "problem.", ignoring case.

    These are the placeholders, including unknown ones such as "problem.lowr".
    """
    return (text for text in _strings_in(value) if text.lower().partition(".")[0] == FUNCTION)


def fill_arguments(
    declared: DeclaredArguments,
    given: Values,
    code: str,
    propose: Callable[[Values, list[str]], str],
    allowed: tuple[str, ...] = PLACEHOLDERS,
) -> dict[str, Any]:
    """Return the entry's parameters, plus a placeholder for each argument recognised by its name.

    `given` holds the entry's parameters, and `allowed` the placeholders that the entry may use.
    Raise ArgumentError if a placeholder is unknown or suits several arguments, `fit_budget` is
    misused, a required argument gets nothing, or nothing gets the objective function. For those
    messages, `code` gives the name and location of the user's code, and `propose(parameters,
    unfilled)` returns the text of a suggested entry.
    """
    if unknown := [
        placeholder for placeholder in placeholders_in(given) if placeholder not in allowed
    ]:
        raise ArgumentError(unknown_name_message("value", unknown[0], allowed))
    for name, value in flattened(given).items():
        # `fit_budget` stands for the number of iterations that spends the budget. Refuse it if
        # it is misspelt or inside a list, since it would then reach the code as text.
        for text in _strings_in(value):
            if value != FIT_BUDGET and match_name(text, [FIT_BUDGET]):
                raise ArgumentError(
                    f"found '{text}' in `{name}`; allowed: {FIT_BUDGET}, as the whole value of a "
                    "key or of a field"
                )
    # If the entry says `lb: problem.lower`, do not also give the lower bounds to an argument `low`.
    not_to_guess = {
        placeholder for name in given if given[name] == (placeholder := placeholder_for_name(name))
    }
    not_to_guess |= {FUNCTION} if gets_function(given) else set()
    # If `bounds` is required, an optional `low` or `high` probably limits something else.
    required = {placeholder_for_name(name) for name in declared if declared[name]}
    not_to_guess |= set(BOUNDS) - required if BOUND_PAIRS in required else set()
    parameters = dict(given)
    for placeholder in (p for p in PLACEHOLDERS if p not in not_to_guess):
        names = [
            name
            for name in declared
            if name not in given and placeholder_for_name(name) == placeholder
        ]
        names = [name for name in names if declared[name]] or names  # prefer required arguments
        if len(names) > 1:
            raise ArgumentError(
                f"{_quoted_list(names)} of {code} could each be `{placeholder}`. "
                f"In the entry, say which one it is, as in `{names[0]}: {placeholder}`"
            )
        parameters |= dict.fromkeys(names, placeholder)
    starts = (name for name in declared if declared[name] and is_start_name(name))
    parameters = dict.fromkeys(starts, START) | parameters
    if unfilled := [name for name in declared if declared[name] and name not in parameters]:
        note = " A one-letter name is never guessed." if min(map(len, unfilled)) == 1 else ""
        raise ArgumentError(
            f"nothing fills {_quoted_list(unfilled)} of {code}.{note} In the entry, give "
            f"{'each' if len(unfilled) > 1 else 'it'} a value, or fit_budget for a count of "
            f"iterations, or one of {comma_list(PLACEHOLDERS)}{propose(parameters, unfilled)}"
        )
    if not gets_function(parameters):
        subject = f"no argument of {code} gets" if declared else f"nothing gives {code}"
        raise ArgumentError(
            f"{subject} the function. In the entry, set the name by which the code knows its "
            f"objective to `problem`, as in `cost: problem`{propose(parameters, [])}"
        )
    return {name: parameters[name] for name in [*declared, *given] if name in parameters}


def is_function_placeholder(value: Any) -> bool:
    """Return whether the value is a placeholder for the objective function."""
    return isinstance(value, str) and (value == FUNCTION or value in MATRIX_FUNCTIONS)


def gets_function(parameters: Values) -> bool:
    """Return whether any parameter has a placeholder for the objective function."""
    return any(map(is_function_placeholder, placeholders_in(parameters)))


def takes_bounds(parameters: Values) -> bool:
    """Return whether any parameter has a placeholder for the bounds."""
    return any(placeholder in BOUNDS for placeholder in placeholders_in(parameters))


def why_problem_unsuitable(settings: TrialSettings, parameters: Values) -> str | None:
    """Return why code whose arguments are filled by name cannot run on this problem, or None.

    The text continues a sentence that starts "the problem".
    """
    problem = settings.problem
    if settings.stop.evaluations is None or settings.stop.iterations is not None:
        return "must stop on evaluations, since the iterations of such code cannot be seen"
    if not takes_bounds(parameters):
        return None
    if not all(map(math.isfinite, problem.lower + problem.upper)):
        return "must have finite bounds"
    # A problem's `start` is a narrower range within the bounds, in which the search must begin.
    has_start_range = (problem.lower, problem.upper) != (problem.start_lower, problem.start_upper)
    if has_start_range and START not in placeholders_in(parameters):
        return "must have no `start`, since such code starts anywhere within the bounds"
    return None


def _quoted_list(names: list[str]) -> str:
    return join_names(f"`{name}`" for name in names)


def forms_to_try(parameters: Values, usual: tuple[BoundsAs, ...]) -> tuple[BoundsAs, ...]:
    """Return the forms of the bounds (array, list, number...) to test, to find one that works.

    `usual` lists the forms that are common in the code's language. Code that takes `problem.bounds`
    is also tried with that matrix transposed ("two rows"). If the code takes neither bounds nor a
    starting point, one form is enough.
    """
    if BOUND_PAIRS in placeholders_in(parameters):
        return (*usual, "two rows")
    return usual if takes_bounds(parameters) or START in placeholders_in(parameters) else usual[:1]


def substitute_placeholders(
    parameters: Values, form: Form, problem: ProblemHandle, seed: int, function: Any
) -> dict[str, Any]:
    """Return a copy of the parameters, with each placeholder replaced by its value in this trial.

    The bounds are given as `form` says, and `function` is passed as the objective. The starting
    point is drawn uniformly from the problem's start range.
    """
    convert_bound, convert_pairs = _BOUND_CONVERTERS[form.bounds]
    pairs = np.column_stack([problem.lower, problem.upper])
    # The algorithm's generator uses the plain seed, so draw from a separate stream, numbered 3.
    generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(3,)))
    start = generator.uniform(problem.start_lower, problem.start_upper)
    replacements = dict.fromkeys([FUNCTION, *MATRIX_FUNCTIONS], function) | {
        LOWER: convert_bound(problem.lower),
        UPPER: convert_bound(problem.upper),
        START: start if form.bounds in ("number", "scaled") else convert_bound(start),
        BOUND_PAIRS: convert_pairs(pairs),
        DIMENSIONS: problem.dimensions,
        BUDGET: problem.budget,
        SEED: seed,
    }

    def substitute(value: Any) -> Any:
        """Return the value with its placeholders replaced, also within lists and dicts."""
        if isinstance(value, dict):
            return {key: substitute(member) for key, member in value.items()}
        if isinstance(value, list):
            return list(map(substitute, value))
        return replacements.get(value, value) if isinstance(value, str) else value

    return {name: substitute(value) for name, value in parameters.items()}
