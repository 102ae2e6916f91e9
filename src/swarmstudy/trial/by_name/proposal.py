"""Suggest a study-file entry for user code that has its test problem built in.

This guesses from their names which variables hold the objective, the bounds, the dimension and so
on, and sets each to a placeholder such as `problem.lower`. The guess is only shown in an error
message, never applied. A `Definition` is a place in the code where a name gets its value.
"""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, pairwise
from typing import Any

from swarmstudy.trial.by_name.arguments import (
    BOUND_PAIRS,
    BOUNDS,
    BUDGET,
    DIMENSIONS,
    FUNCTION,
    LOWER,
    UPPER,
    gets_function,
    is_count_name,
    normalised_name,
    placeholder_for_name,
    placeholders_in,
)
from swarmstudy.trial.by_name.definitions import CodeNames, Definition, Scope, prefixes
from swarmstudy.trial.settings import FIT_BUDGET, Values, flattened, with_changes

UNKNOWN = "?"  # shown where the user must supply a value
NEVER_REACHED = -1e300  # replaces a target value at which the code would stop early
_BOUND = "(bounds?|limits?|range|val|values?)?"
# Further name patterns for each placeholder, looser than those by which arguments are filled.
# Case and underscores are ignored.
_LOOSE_NAMES = {
    LOWER: rf"(var|x|pos|range)?(lb|lo|low|lower|down|min){_BOUND}",
    UPPER: rf"(var|x|pos|range)?(ub|hi|high|upper|up|max){_BOUND}",
    BOUND_PAIRS: r"lu|(var|search|x)?(bounds?|range|limits|space)",
    DIMENSIONS: (
        r"d|(n|num|problem|prob)?(dim|dimension)(size|num)?|(var|dim)(num|count)|chromlength"
    ),
    BUDGET: r"max(n?fes?|eval(uation)?s?|nfev)(num)?|(n?fes?|evals?)(max|limit)",
    FIT_BUDGET: r"(iter|gen)(ation)?s?(max|limit|no|num)|(max|num|no)(of)?(iter|gen)\w*",
}
# Patterns for the name of an objective, the likeliest first. The first has benchmark functions.
_OBJECTIVES = (
    r"^cec_?\d|sphere|rastrigin|rosenbrock|ackley|griewank|schwefel",
    r"obj(?!ect$)|cost",
    r"fitness|benchmark|^fit(fun|$)|^(test_?)?f(un|unc|unction)?_?\d*$",
)
# These may name either the objective function or one of its values.
_AMBIGUOUS_NAMES = ("obj", "objective", "cost", "fitness", "prob", "problem")
_HANDLE = re.compile(r"@|lambda\b")  # a MATLAB function handle, or a Python lambda
# The start of a number or an array that is written out.
_LITERAL = re.compile(r"[-+]?(np\.(array|full|ones)\(|ones\(|[(\d[])")
# Names for the number of runs, for a target value, and for the number of a benchmark function.
_RUNS = re.compile(
    r"(n|num|no|max|total|trial|independent)?(of)?(run|trial|repeat|repetition|experiment)s?"
    r"(no|num|number|times|count|id|index|max)?"
)
_OPTIMA = re.compile(r"fi?star|foptimal|optimum|(optimal|target)(value|fitness)|f?vtr|stopfitness")
_FUNCTION_NUMBERS = re.compile(r"(n|i)?(f|fn|fun|func|function|problem)(no|num|id|index)?")
_Guesses = dict[Definition, Any]  # the value to propose for each definition


def propose_entry(
    code: str, code_names: CodeNames, entry: Values, filled: Values, unfilled: Sequence[str] = ()
) -> str:
    """Return lines for an error message that suggest an entry, or "" if there is nothing to add.

    `code` is the entry's `type`, and `entry` has its parameters. `filled` also has the arguments
    that were filled by name, and `unfilled` lists the required arguments that got nothing.
    """
    guesses = _guess_values(code_names, filled)
    if not (guesses or unfilled):
        return ""
    changes = {d.name: value for d, value in guesses.items()}
    arguments: dict[str, Any] = dict.fromkeys(unfilled, UNKNOWN)
    if FIT_BUDGET not in [*flattened(entry).values(), *changes.values()]:
        # FIT_BUDGET means "as many iterations as the budget allows". Only one name may have it.
        arguments |= dict.fromkeys(islice(filter(is_count_name, unfilled), 1), FIT_BUDGET)
    proposed = with_changes({**entry, **arguments}, changes)
    in_order = sorted(guesses, key=lambda d: (d.scope, d.file, d.line))
    lines = [
        "\nThis entry is a guess from the code's names. Check it, and paste it into the study:",
        f"    {_as_yaml({'type': code, **proposed})}",
        *(f"  {_describe_definition(d)}" for d in in_order if d.role != "field"),
    ]
    if UNKNOWN in flattened(proposed).values():
        lines.append(f"Put a value in place of each {UNKNOWN}, such as 30 or problem.lower.")
    return "\n".join(lines)


def _guess_values(code_names: CodeNames, filled: Values) -> _Guesses:
    """Return a value to propose for each definition that `filled` does not set but should.

    Besides placeholders, the values are 1 for a number of runs, `NEVER_REACHED` for a target value,
    and `UNKNOWN`.
    """
    set_values = flattened(filled)
    in_order = sorted(code_names.definitions, key=lambda d: d.scope)
    unset = [d for d in in_order if set_values.keys().isdisjoint(prefixes(d.name))]
    variables = [d for d in unset if _may_be_a_setting(d, code_names)]
    guesses: _Guesses = {}

    def is_unused(*values: str) -> bool:
        """Return whether neither the entry nor an earlier guess uses any of these placeholders."""
        in_use = {*placeholders_in(filled), *map(str, set_values.values()), *guesses.values()}
        return in_use.isdisjoint(values)

    def guess(
        value: str, first: Iterable[Definition] = (), last: Iterable[Definition] = ()
    ) -> None:
        """Give the placeholder `value` to the likeliest variable, unless another has it already.

        The candidates are `first`, then variables with a fitting name, then `last`.
        """
        taken = {d.name for d in guesses}
        candidates = (
            d
            for d in chain(first, _variables_named_for(value, variables), last)
            if d.name not in taken
        )
        if is_unused(value) and (likeliest := next(candidates, None)):
            guesses[likeliest] = value

    if not gets_function(filled) and (
        objective := next(_objective_candidates(unset, variables), None)
    ):
        guesses[objective] = FUNCTION
    if is_unused(BOUND_PAIRS):
        # Consecutive variables such as `a = -5` and `b = 5` are probably the bounds.
        opposites = [(a, b) for a, b in pairwise(variables) if a.value == f"-{b.value}"]
        guess(LOWER, last=(lower for lower, _ in opposites))
        uppers = (upper for lower, upper in opposites if lower in guesses or not is_unused(LOWER))
        guess(UPPER, last=uppers)
    if is_unused(*BOUNDS):
        guess(BOUND_PAIRS)
    # The likeliest dimension is a variable that a bound uses, as `n` in `-5 * ones(1, n)`.
    bound_words = re.findall(r"[\w.]+", " ".join(d.value for d in guesses if guesses[d] in BOUNDS))
    sizes = [d for d in variables if d.name in bound_words and type(d.number) is int]
    guess(DIMENSIONS, first=_variables_named_for(DIMENSIONS, sizes), last=sizes)
    guess(BUDGET)
    if is_unused(BUDGET):
        guess(FIT_BUDGET)
    guesses |= {d: NEVER_REACHED for d in variables if _OPTIMA.fullmatch(_normalised(d))}
    guesses |= dict.fromkeys(repeat_variables(code_names, filled), 1)
    # Globals and struct fields that are still unset need a value from the user. Reversing keeps the
    # first definition of each name.
    taken = {d.name for d in guesses}
    needed = {d.name: d for d in reversed(variables) if d.role in ("global", "field")}
    return guesses | {d: UNKNOWN for name, d in reversed(needed.items()) if name not in taken}


def _may_be_a_setting(definition: Definition, code_names: CodeNames) -> bool:
    """Return whether a definition looks like a setting, and not like a working variable.

    A global or a field counts only if no assignment in the code gives it a value.
    """
    if definition.role in ("global", "field"):
        assigned = (d.name for d in code_names.definitions if d.role == "variable")
        return not any(definition.name in prefixes(name) for name in assigned)
    if definition.scope in (Scope.MAIN, Scope.HELPER_FILE):
        return definition.role in ("variable", "loop")
    # Within a function, only a value that is written out counts, and 0 merely starts a counter.
    is_written_out = _LITERAL.match(definition.value) or _HANDLE.match(definition.value)
    return definition.role == "variable" and bool(is_written_out) and definition.number != 0


def _last_part(definition: Definition) -> str:
    """Return the last part of a definition's dotted name."""
    return definition.name.rpartition(".")[2]


def _normalised(definition: Definition) -> str:
    """Return the last part of a definition's name, in lower case and without underscores."""
    return normalised_name(_last_part(definition))


def _variables_named_for(placeholder: str, variables: list[Definition]) -> Iterator[Definition]:
    """Yield the variables whose names suggest this placeholder, the surest first."""
    if placeholder in (FIT_BUDGET, DIMENSIONS, BUDGET):  # 0 and 1 are where counters start
        variables = [d for d in variables if d.number is None or d.number > 1]
    if placeholder != DIMENSIONS:
        variables = [d for d in variables if d.role != "loop"]
    if placeholder == DIMENSIONS:  # a list holds all the dimensions of an experiment, not one
        variables = [d for d in variables if d.role == "loop" or not d.value.startswith("[")]
    literals = [d for d in variables if _LITERAL.match(d.value) or not d.value]
    if placeholder == FIT_BUDGET:
        yield from (d for d in literals if is_count_name(d.name))
    yield from (d for d in variables if placeholder_for_name(_last_part(d)) == placeholder)
    for d in literals:
        # In `I_itermax`, the prefix only gives the variable's type.
        without_type = re.sub(r"^[A-Z]\w{0,2}_", "", _last_part(d)).lower()
        if any(
            re.fullmatch(_LOOSE_NAMES[placeholder], name) for name in (_normalised(d), without_type)
        ):
            yield d


def _objective_candidates(
    unset: list[Definition], variables: list[Definition]
) -> Iterator[Definition]:
    """Yield the variables and functions that could be the objective, with the likeliest first."""
    variables = [d for d in variables if d.role != "loop" and not d.is_constant]
    for d in (d for d in variables if placeholder_for_name(_last_part(d)) == FUNCTION):
        if _normalised(d) not in _AMBIGUOUS_NAMES or d.role == "field" or _HANDLE.match(d.value):
            yield d
    handles = [d for d in variables if _HANDLE.match(d.value)]
    for pattern in _OBJECTIVES:
        # A function from outside the user's files counts only if it has a benchmark's name.
        roles = ("function", "external", "free") if pattern == _OBJECTIVES[0] else ("function",)
        for d in unset:
            if d.role in roles and re.search(pattern, d.name, re.IGNORECASE):
                yield from (handle for handle in handles if wrapped_function(handle) == d.name)
                yield d
    yield from handles


def wrapped_function(definition: Definition) -> str:
    """Return the name of the function that a variable wraps, as `cost` in `@(x) cost(x, 1)`."""
    match = re.match(r"""(?:@\(.*?\)|lambda\b.*?:|[@'"])? *(?:\w+\.)*(\w+)""", definition.value)
    return match[1] if match else ""


def repeat_variables(code_names: CodeNames, filled: Values) -> list[Definition]:
    """Return the unset definitions that seem to make the code repeat its whole search."""
    given = flattened(filled)
    last_scope = Scope.OUTSIDE if code_names.is_script else Scope.HELPER_FILE
    in_scope = (d for d in code_names.definitions if d.scope <= last_scope)
    return [d for d in in_scope if d.name not in given and _repeats_search(d, given)]


def _repeats_search(definition: Definition, given: Values) -> bool:
    """Return whether a definition counts or loops over several runs or benchmark functions."""
    name, words = _normalised(definition), re.findall(r"[A-Za-z][\w.]*", definition.value)
    is_loop = definition.role == "loop" and definition.scope == Scope.MAIN
    if _FUNCTION_NUMBERS.fullmatch(name):
        is_range = re.fullmatch(r"\[?\d+:\d+\]?", definition.value)
        return is_loop or bool(definition.role == "variable" and is_range)
    if is_loop:
        # Skip `for run = 1:runs`, or a loop whose limit is in `given`: the limit is what to set.
        limit_matches = (
            word in given or _RUNS.fullmatch(normalised_name(word.split(".")[-1])) for word in words
        )
        return bool(_RUNS.fullmatch(name)) and not any(limit_matches)
    is_count = definition.role == "variable" and (definition.number or 0) > 1
    return is_count and bool(_RUNS.fullmatch(name))


def _describe_definition(definition: Definition) -> str:
    """Return one line that shows a definition's location, name and shortened value."""
    value = " ".join(definition.value.split())
    assignment = f" = {value if len(value) <= 40 else f'{value[:37]}...'}" if value else ""
    prefix_by_role = {"loop": "a loop over ", "global": "the global ", "function": "the function "}
    prefix = prefix_by_role.get(definition.role, "")
    return f"{definition.place}: {prefix}{definition.name}{assignment}"


def _as_yaml(value: Any) -> str:
    """Return the value as one line of YAML, leaving placeholders and file names unquoted."""
    if isinstance(value, dict):
        return f"{{{', '.join(f'{key}: {_as_yaml(item)}' for key, item in value.items())}}}"
    is_placeholder = isinstance(value, str) and (
        value in (UNKNOWN, FIT_BUDGET) or any(placeholders_in(value))
    )
    is_file_name = isinstance(value, str) and re.fullmatch(r"\w[\w/-]*\.(m|py)", value)
    return value if is_placeholder or is_file_name else json.dumps(value, ensure_ascii=False)
