"""Guess which names of a code hold its own problem, and show the entry that would set them.

The guesses go by names and are often right. They are only ever shown.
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
    asked_by_name,
    asks_in,
    bare_name,
    gets_function,
    names_a_count,
)
from swarmstudy.trial.by_name.definitions import CodeNames, Definition, Scope, prefixes
from swarmstudy.trial.settings import FIT_BUDGET, Values, flattened, with_changes

UNKNOWN = "?"
NEVER_REACHED = -1e300  # for the value at which code would take its own problem for solved
_BOUND = "(bounds?|limits?|range|val|values?)?"
# These are looser than the names by which an argument is filled. Case and underscores are ignored.
_ALSO_NAMED = {
    LOWER: rf"(var|x|pos|range)?(lb|lo|low|lower|down|min){_BOUND}",
    UPPER: rf"(var|x|pos|range)?(ub|hi|high|upper|up|max){_BOUND}",
    BOUND_PAIRS: r"lu|(var|search|x)?(bounds?|range|limits|space)",
    DIMENSIONS: (
        r"d|(n|num|problem|prob)?(dim|dimension)(size|num)?|(var|dim)(num|count)|chromlength"
    ),
    BUDGET: r"max(n?fes?|eval(uation)?s?|nfev)(num)?|(n?fes?|evals?)(max|limit)",
    FIT_BUDGET: r"(iter|gen)(ation)?s?(max|limit|no|num)|(max|num|no)(of)?(iter|gen)\w*",
}
# The likeliest names of an objective come first.
_OBJECTIVES = (
    r"^cec_?\d|sphere|rastrigin|rosenbrock|ackley|griewank|schwefel",
    r"obj(?!ect$)|cost",
    r"fitness|benchmark|^fit(fun|$)|^(test_?)?f(un|unc|unction)?_?\d*$",
)
_ALSO_OF_VALUES = ("obj", "objective", "cost", "fitness", "prob", "problem")
_HANDLE = re.compile(r"@|lambda\b")
_WRITTEN_OUT = re.compile(r"[-+]?(np\.(array|full|ones)\(|ones\(|[(\d[])")
_RUNS = re.compile(
    r"(n|num|no|max|total|trial|independent)?(of)?(run|trial|repeat|repetition|experiment)s?"
    r"(no|num|number|times|count|id|index|max)?"
)
_OPTIMA = re.compile(r"fi?star|foptimal|optimum|(optimal|target)(value|fitness)|f?vtr|stopfitness")
_FUNCTION_NUMBERS = re.compile(r"(n|i)?(f|fn|fun|func|function|problem)(no|num|id|index)?")
_Guesses = dict[Definition, Any]


def proposal(
    code: str, code_names: CodeNames, entry: Values, filled: Values, unfilled: Sequence[str] = ()
) -> str:
    """Return further lines for a message that propose an entry, if there is anything to add.

    `filled` has the entry's keys, and also the arguments that their names fill.
    """
    guesses = _guesses(code_names, filled)
    if not (guesses or unfilled):
        return ""
    changes = {each.name: value for each, value in guesses.items()}
    arguments: dict[str, Any] = dict.fromkeys(unfilled, UNKNOWN)
    if FIT_BUDGET not in [*flattened(entry).values(), *changes.values()]:
        arguments |= dict.fromkeys(islice(filter(names_a_count, unfilled), 1), FIT_BUDGET)
    proposed = with_changes({**entry, **arguments}, changes)
    in_order = sorted(guesses, key=lambda each: (each.scope, each.file, each.line))
    lines = [
        "\nThis entry is a guess from the code's names. Check it, and paste it into the study:",
        f"    {_as_yaml({'type': code, **proposed})}",
        *(f"  {_as_written(each)}" for each in in_order if each.role != "field"),
    ]
    if UNKNOWN in flattened(proposed).values():
        lines.append(f"Put a value in place of each {UNKNOWN}, such as 30 or problem.lower.")
    return "\n".join(lines)


def _guesses(code_names: CodeNames, filled: Values) -> _Guesses:
    given = flattened(filled)
    in_order = sorted(code_names.definitions, key=lambda each: each.scope)
    unset = [each for each in in_order if given.keys().isdisjoint(prefixes(each.name))]
    variables = [each for each in unset if _may_be_a_setting(each, code_names)]
    guesses: _Guesses = {}

    def lacks(*values: str) -> bool:
        return {*asks_in(filled), *map(str, given.values()), *guesses.values()}.isdisjoint(values)

    def guess(
        value: str, first: Iterable[Definition] = (), last: Iterable[Definition] = ()
    ) -> None:
        taken = {each.name for each in guesses}
        found = (e for e in chain(first, _named_for(value, variables), last) if e.name not in taken)
        if lacks(value) and (likeliest := next(found, None)):
            guesses[likeliest] = value

    if not gets_function(filled) and (objective := next(_objectives(unset, variables), None)):
        guesses[objective] = FUNCTION
    if lacks(BOUND_PAIRS):
        opposites = [(a, b) for a, b in pairwise(variables) if a.value == f"-{b.value}"]
        guess(LOWER, last=(lower for lower, _ in opposites))
        uppers = (upper for lower, upper in opposites if lower in guesses or not lacks(LOWER))
        guess(UPPER, last=uppers)
    if lacks(*BOUNDS):
        guess(BOUND_PAIRS)
    # The likeliest size is what a bound is made from, as `n` in `-5 * ones(1, n)`.
    words = re.findall(r"[\w.]+", " ".join(e.value for e in guesses if guesses[e] in BOUNDS))
    sizes = [each for each in variables if each.name in words and type(each.number) is int]
    guess(DIMENSIONS, first=_named_for(DIMENSIONS, sizes), last=sizes)
    guess(BUDGET)
    if lacks(BUDGET):
        guess(FIT_BUDGET)
    guesses |= {each: NEVER_REACHED for each in variables if _OPTIMA.fullmatch(_bare(each))}
    guesses |= dict.fromkeys(repetitions(code_names, filled), 1)
    taken = {each.name for each in guesses}
    needed = {e.name: e for e in reversed(variables) if e.role in ("global", "field")}
    return guesses | {e: UNKNOWN for name, e in reversed(needed.items()) if name not in taken}


def _may_be_a_setting(definition: Definition, code_names: CodeNames) -> bool:
    """Tell whether it is no working variable of a function, and gets no value elsewhere."""
    if definition.role in ("global", "field"):
        assigned = (each.name for each in code_names.definitions if each.role == "variable")
        return not any(definition.name in prefixes(name) for name in assigned)
    if definition.scope in (Scope.MAIN, Scope.HELPER_FILE):
        return definition.role in ("variable", "loop")
    is_written_out = _WRITTEN_OUT.match(definition.value) or _HANDLE.match(definition.value)
    return definition.role == "variable" and bool(is_written_out) and definition.number != 0


def _word(definition: Definition) -> str:
    return definition.name.rpartition(".")[2]


def _bare(definition: Definition) -> str:
    return bare_name(_word(definition))


def _named_for(value: str, variables: list[Definition]) -> Iterator[Definition]:
    """Yield those with a usual name for this value, and then those with a looser one."""
    if value in (FIT_BUDGET, DIMENSIONS, BUDGET):  # 0 and 1 are where counters start
        variables = [each for each in variables if each.number is None or each.number > 1]
    if value != DIMENSIONS:
        variables = [each for each in variables if each.role != "loop"]
    if value == DIMENSIONS:  # a list has the sizes of an experiment
        variables = [e for e in variables if e.role == "loop" or not e.value.startswith("[")]
    plain = [each for each in variables if _WRITTEN_OUT.match(each.value) or not each.value]
    if value == FIT_BUDGET:
        yield from (each for each in plain if names_a_count(each.name))
    yield from (each for each in variables if asked_by_name(_word(each)) == value)
    for each in plain:
        # In `I_itermax`, the first part only tells the type.
        without_type = re.sub(r"^[A-Z]\w{0,2}_", "", _word(each)).lower()
        if any(re.fullmatch(_ALSO_NAMED[value], name) for name in (_bare(each), without_type)):
            yield each


def _objectives(unset: list[Definition], variables: list[Definition]) -> Iterator[Definition]:
    """Yield the variables and functions that could be the objective, with the likeliest first."""
    variables = [each for each in variables if each.role != "loop" and not each.is_constant]
    for each in (each for each in variables if asked_by_name(_word(each)) == FUNCTION):
        if _bare(each) not in _ALSO_OF_VALUES or each.role == "field" or _HANDLE.match(each.value):
            yield each
    handles = [each for each in variables if _HANDLE.match(each.value)]
    for pattern in _OBJECTIVES:
        roles = ("function", "external", "free") if pattern == _OBJECTIVES[0] else ("function",)
        for each in unset:
            if each.role in roles and re.search(pattern, each.name, re.IGNORECASE):
                yield from (handle for handle in handles if wrapped_function(handle) == each.name)
                yield each
    yield from handles


def wrapped_function(definition: Definition) -> str:
    """Return the function that a variable stands for, as `cost` in `@(x) cost(x, 1)`."""
    found = re.match(r"""(?:@\(.*?\)|lambda\b.*?:|[@'"])? *(?:\w+\.)*(\w+)""", definition.value)
    return found[1] if found else ""


def repetitions(code_names: CodeNames, filled: Values) -> list[Definition]:
    """Return the unset names by which the code seems to repeat its whole search."""
    given, farthest = (
        flattened(filled),
        Scope.OUTSIDE if code_names.is_script else Scope.HELPER_FILE,
    )
    near = (each for each in code_names.definitions if each.scope <= farthest)
    return [each for each in near if each.name not in given and _repeats(each, given)]


def _repeats(definition: Definition, given: Values) -> bool:
    name, words = _bare(definition), re.findall(r"[A-Za-z][\w.]*", definition.value)
    is_loop = definition.role == "loop" and definition.scope == Scope.MAIN
    if _FUNCTION_NUMBERS.fullmatch(name):
        is_range = re.fullmatch(r"\[?\d+:\d+\]?", definition.value)
        return is_loop or bool(definition.role == "variable" and is_range)
    if is_loop:  # if its end has a telling name, that is the one to set
        ends = (word in given or _RUNS.fullmatch(bare_name(word.split(".")[-1])) for word in words)
        return bool(_RUNS.fullmatch(name)) and not any(ends)
    is_count = definition.role == "variable" and (definition.number or 0) > 1
    return is_count and bool(_RUNS.fullmatch(name))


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
