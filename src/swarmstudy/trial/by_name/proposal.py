"""Guess which names of a code hold its own problem, and show the entry that would set them.

The guesses go by names and are often right. They are only ever shown.
"""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from swarmstudy.trial.by_name.arguments import (
    BOUNDS,
    FUNCTION,
    LOWER,
    UPPER,
    asked_by_name,
    asks_in,
    gets_function,
    names_a_count,
)
from swarmstudy.trial.by_name.definitions import Definition, Outline, Scope
from swarmstudy.trial.settings import FIT_BUDGET, Values, flattened, with_changes

UNKNOWN = "?"
_SIZE, _BUDGET = "problem.dimensions", "problem.budget"
# These are looser than the names by which an argument is filled. Case and underscores are ignored.
_ALSO_NAMED = {
    LOWER: r"(var|x|pos|range)?(l|lb|lo|low|lower|down|min)(bound|limit|range|val|value)?s?",
    UPPER: r"(var|x|pos|range)?(u|ub|hi|high|upper|up|max)(bound|limit|range|val|value)?s?",
    _SIZE: r"d|(n|num|problem|prob)?(dim|dimension)(size|num)?|(var|dim)(num|count)|chromlength",
    _BUDGET: r"max(n?fes?|eval(uation)?s?|nfev)(num)?|(n?fes?|evals?)(max|limit)",
}
# The likeliest names of an objective come first.
_OBJECTIVES = (
    r"^cec_?\d|sphere|rastrigin|rosenbrock|ackley|griewank|schwefel",
    r"obj(?!ect$)|cost",
    r"fitness|benchmark|^fit(fun|$)|^(test_?)?f(un|unc|unction)?_?\d*$",
)
_ITERATIONS = re.compile(r"(iter|gen)(ation)?s?(max|limit|no)|(max|num|no)(of)?(iter|gen)\w*")
_RUNS = re.compile(
    r"(n|num|no|max|total|trial|independent)?(of)?(run|trial|repeat|repetition|experiment)s?"
    r"(no|num|number|times|count|id|index|max)?"
)
_FUNCTION_NUMBERS = re.compile(r"(n|i)?(f|fn|fun|func|function|problem)(no|num|id|index)?")
_Guesses = dict[Definition, Any]


def proposal(code: str, outline: Outline, entry: Values, filled: Values) -> str:
    """Return further lines for a message that propose an entry, if there is anything to add.

    `filled` has the entry's keys, and also the arguments that their names fill.
    """
    guesses = _guesses(outline, filled)
    if not guesses:
        return ""
    proposed = with_changes(entry, {each.name: value for each, value in guesses.items()})
    lines = [
        "\nThis entry is a guess from the code's names. Check it, and paste it into the study:",
        f"    {_as_yaml({'type': code, **proposed})}",
        *(f"  {_as_written(each)}" for each in guesses if each.role != "field"),
    ]
    if UNKNOWN in guesses.values():
        lines.append(f"Put a value in place of each {UNKNOWN}, such as 30 or problem.lower.")
    return "\n".join(lines)


def _guesses(outline: Outline, filled: Values) -> _Guesses:
    given, asked = flattened(filled), set(asks_in(filled))
    in_order = sorted(outline.definitions, key=lambda each: each.scope)
    unset = [each for each in in_order if each.name not in given and each.name not in filled]
    variables = [each for each in unset if _may_be_a_setting(each)]
    guesses: _Guesses = {}

    def guess(value: Any, *tests: Callable[[Definition], object]) -> None:
        taken = {each.name for each in guesses}
        found = (e for test in tests for e in variables if e.name not in taken and test(e))
        if value not in asked and (first := next(found, None)):
            guesses[first] = value

    if not gets_function(filled) and (objective := _objective(unset)):
        guesses[objective] = FUNCTION
    if "problem.bounds" not in asked:
        guess(LOWER, _is_named_for(LOWER), _is_loosely_named_for(LOWER))
        guess(UPPER, _is_named_for(UPPER), _is_loosely_named_for(UPPER))
    if not {*asked, *guesses.values()} & set(BOUNDS):
        guess("problem.bounds", _is_named_for("problem.bounds"))
    guess(
        _SIZE, _is_named_for(_SIZE), _is_loosely_named_for(_SIZE), _sizes_bounds(outline, guesses)
    )
    guess(_BUDGET, _is_named_for(_BUDGET), _is_loosely_named_for(_BUDGET))
    if not {_BUDGET, FIT_BUDGET} & {*asked, *map(str, given.values()), *guesses.values()}:
        guess(FIT_BUDGET, _counts_iterations)
    guesses |= dict.fromkeys(repetitions(outline, filled), 1)
    taken = {each.name for each in guesses}
    needed = {each.name: each for each in unset if _has_no_value(each, outline)}
    return guesses | {each: UNKNOWN for name, each in needed.items() if name not in taken}


def _may_be_a_setting(definition: Definition) -> bool:
    """Tell whether it is a variable that no function computes for its own work."""
    if definition.scope in (Scope.ENTRY, Scope.HELPER_FUNCTION) and definition.role == "variable":
        is_written_out = re.match(r"(np\.array\()?[-+[(\d]|@|lambda\b", definition.value)
        return bool(is_written_out) and definition.number != 0
    if definition.role == "loop":
        return definition.scope == Scope.MAIN and asked_by_name(_word(definition)) == _SIZE
    return definition.role in ("variable", "global", "field")


def _has_no_value(definition: Definition, outline: Outline) -> bool:
    """Tell whether it is a field or a global that the code reads, and never sets."""
    if definition.role not in ("global", "field"):
        return False
    assigned = (each.name for each in outline.definitions if each.role in ("variable", "loop"))
    return not any(f"{name}.".startswith(f"{definition.name}.") for name in assigned)


def _word(definition: Definition) -> str:
    return definition.name.rpartition(".")[2]


def _bare(definition: Definition) -> str:
    return _word(definition).replace("_", "").lower()


def _is_named_for(ask: str) -> Callable[[Definition], object]:
    return lambda each: asked_by_name(_word(each)) == ask


def _is_loosely_named_for(ask: str) -> Callable[[Definition], object]:
    """A loose name counts only beside a value that is written out, and is no counter's start."""
    return lambda each: (
        re.fullmatch(_ALSO_NAMED[ask], _bare(each))
        and (
            each.role != "variable"
            or (
                re.match(r"(np\.array\()?[-+[(\d]", each.value)
                and (len(each.name) > 1 or each.number)
            )
        )
    )


def _sizes_bounds(outline: Outline, guesses: _Guesses) -> Callable[[Definition], object]:
    """Return a test for a number that a bound is made from, as `n` in `-5 * ones(1, n)`."""
    bounds = " ".join(each.value for each, value in guesses.items() if value in BOUNDS)
    words = re.findall(r"[\w.]+", bounds)
    return lambda each: each.name in words and isinstance(each.number, int)


def _counts_iterations(definition: Definition) -> bool:
    is_named = names_a_count(_word(definition)) or _ITERATIONS.fullmatch(_bare(definition))
    return bool(is_named) and (definition.role != "variable" or (definition.number or 0) > 1)


def _objective(unset: list[Definition]) -> Definition | None:
    return next(_possible_objectives(unset), None)


def _possible_objectives(unset: list[Definition]) -> Iterator[Definition]:
    """Yield variables that hold a function, and then functions, each with the likeliest first."""
    variables = [each for each in unset if _may_be_a_setting(each) and not each.is_constant]
    yield from filter(_is_named_for(FUNCTION), variables)
    for pattern in _OBJECTIVES:
        named = [each for each in unset if re.search(pattern, _word(each), re.IGNORECASE)]
        for function in (each for each in named if each.role in ("function", "external", "free")):
            yield from (each for each in variables if wrapped_function(each) == function.name)
            if function.role == "function" or pattern == _OBJECTIVES[0]:
                yield function
    yield from (each for each in variables if re.match(r"@|lambda\b", each.value))


def wrapped_function(definition: Definition) -> str:
    """Return the function that a variable stands for, as `cost` in `@(x) cost(x, 1)`."""
    found = re.match(r"""(?:@\(.*?\)|lambda\b.*?:|[@'"])? *(?:\w+\.)*(\w+)""", definition.value)
    return found[1] if found else ""


def repetitions(outline: Outline, filled: Values) -> list[Definition]:
    """Return the unset names by which the code seems to repeat its whole search."""
    given = flattened(filled)
    return [
        each
        for each in outline.definitions
        if each.scope <= Scope.HELPER_FILE and each.name not in given and _repeats(each)
    ]


def _repeats(definition: Definition) -> bool:
    name = _bare(definition)
    if definition.role == "variable":
        return bool(_RUNS.fullmatch(name)) and (definition.number or 0) > 1
    if definition.role != "loop" or definition.scope != Scope.MAIN:
        return False
    if _RUNS.fullmatch(name):  # with a variable for its end, that is the name to set
        return definition.is_constant
    return bool(_FUNCTION_NUMBERS.fullmatch(name))


def _as_written(definition: Definition) -> str:
    value = " ".join(definition.value.split())
    shown = f" = {value if len(value) <= 40 else f'{value[:37]}...'}" if value else ""
    role = {"loop": "a loop over ", "global": "the global ", "function": "the function "}
    return f"{definition.place}: {role.get(definition.role, '')}{definition.name}{shown}"


def _as_yaml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key}: {_as_yaml(each)}' for key, each in value.items())}}}"
    is_ours = isinstance(value, str) and (value in (UNKNOWN, FIT_BUDGET) or any(asks_in(value)))
    is_plain = isinstance(value, str) and re.fullmatch(r"\w[\w/-]*\.(m|py)", value)
    return value if is_ours or is_plain else json.dumps(value, ensure_ascii=False)
