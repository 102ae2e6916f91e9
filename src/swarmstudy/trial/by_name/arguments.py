"""Which argument gets what: the entry's own value, or else what its usual name stands for."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text.faults import unknown_name
from swarmstudy.text.spelling import as_name
from swarmstudy.text.wording import comma_list, listed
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

FUNCTION, SEED, START = "problem", "problem.seed", "problem.start"
LOWER, UPPER, BOUND_PAIRS = "problem.lower", "problem.upper", "problem.bounds"
DIMENSIONS, BUDGET = "problem.dimensions", "problem.budget"
# For a .m file alone: the function, where a matrix has a point in each row, or in each column.
ORIENTED: dict[str, PointsIn] = {"problem.rows": "rows", "problem.columns": "columns"}
BOUNDS = (LOWER, UPPER, BOUND_PAIRS)

_FUNCTION = "(f|fn|fun|func|function|fcn)"
_BOUND = "(b|bounds?|limits?)"
_SPACE = "(x|d|vr|var|pop|pos)"
_EVALUATIONS = "(n?fes?|n?fev|(fun|func)?evals?|evaluations)"
# By what an entry would write to ask for it. Names are compared in lower case, without underscores.
_USUAL = {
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
ASKS = (*_USUAL, START)
# Only an argument without a default is filled by these names.
_START = re.compile(r"x0|x(start|init)|(start|initial)(x|point|guess)")

# What authors call the number of times that their main loop runs.
_COUNT = re.compile(
    r"T|(?i:t_?max|max_?t|((max|maximum|n|num|no|total)_?)?"
    r"(iter(ation)?s?|ite|its?|epochs?|gen(eration)?s?|cycles?|steps|rounds|n?fes|evals|evaluations)"
    r"(_?(max|num|count|total))?)"
)
_POPULATION = re.compile(r"n?pop(ulation)?(size)?|np|searchagents(no)?|swarmsize|particles?no")
Declared = Mapping[str, bool]  # the arguments in order, and whether each is required
# How to give one bound, and how to give `problem.bounds`, from a row for each coordinate.
_BOUNDS_AS: dict[BoundsAs, tuple[Callable[[Vector], Any], Callable[[Matrix], Any]]] = {
    "array": (np.copy, np.copy),
    "list": (np.ndarray.tolist, lambda pairs: list(map(tuple, pairs.tolist()))),
    "row": (np.copy, np.copy),
    "column": (lambda bound: bound[:, None], np.copy),
    "two rows": (np.copy, np.transpose),
    "number": (lambda bound: bound.item(0), lambda pairs: pairs[0]),
    "scaled": (lambda bound: bound.item(0), lambda pairs: pairs[0]),
}


def asked_by_name(name: str) -> str | None:
    """A one-letter name is never guessed: `d` is a bound in one paper and the size in the next."""
    bare = bare_name(name)
    usual = (ask for ask, pattern in _USUAL.items() if re.fullmatch(pattern, bare))
    return next(usual, None) if len(bare) > 1 else None


def names_a_count(name: str) -> bool:
    return bool(_COUNT.fullmatch(name.rpartition(".")[2]))


def names_iterations(name: str) -> bool:
    """A count that is plainly of iterations, and not of evaluations or of some inner loop."""
    return names_a_count(name) and bool(re.search("ite|epoch|gen", name.lower()))


def names_a_start(name: str) -> bool:
    return bool(_START.fullmatch(bare_name(name)))


def names_a_population(name: str) -> bool:
    return bool(_POPULATION.fullmatch(bare_name(name)))


def bare_name(name: str) -> str:
    """Return the name in lower case, without underscores."""
    return name.replace("_", "").lower()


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
    declared: Declared,
    given: Values,
    code: str,
    propose: Callable[[Values, list[str]], str],
    allowed: tuple[str, ...] = ASKS,
) -> dict[str, Any]:
    """Return the entry's parameters, and what the other arguments ask for by their names.

    For a message, `code` names the function and its place, and `propose` gives an entry to try.
    """
    if unknown := [ask for ask in asks_in(given) if ask not in allowed]:
        raise ArgumentError(unknown_name("value", unknown[0], allowed))
    for name, value in flattened(given).items():
        # Passed on as text, it would be a count to MATLAB: that of its first letter's code.
        for text in _texts_in(value):
            if value != FIT_BUDGET and as_name(text, [FIT_BUDGET]):
                raise ArgumentError(
                    f"found '{text}' in `{name}`; allowed: {FIT_BUDGET}, as the whole value of a "
                    "key or of a field"
                )
    # Where the entry has said which of two likely arguments is meant, the other is not guessed.
    settled = {ask for name in given if given[name] == (ask := asked_by_name(name))}
    settled |= {FUNCTION} if gets_function(given) else set()
    # Beside `bounds`, a `low` that has a default is likelier to be of some parameter's range.
    needed = {asked_by_name(name) for name in declared if declared[name]}
    settled |= set(BOUNDS) - needed if BOUND_PAIRS in needed else set()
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
    starts = (name for name in declared if declared[name] and names_a_start(name))
    parameters = dict.fromkeys(starts, START) | parameters
    if unfilled := [name for name in declared if declared[name] and name not in parameters]:
        never = " A one-letter name is never guessed." if min(map(len, unfilled)) == 1 else ""
        raise ArgumentError(
            f"nothing fills {_quoted(unfilled)} of {code}.{never} In the entry, give "
            f"{'each' if len(unfilled) > 1 else 'it'} a value, or fit_budget for a count of "
            f"iterations, or one of {comma_list(ASKS)}{propose(parameters, unfilled)}"
        )
    if not gets_function(parameters):
        lacking = f"no argument of {code} gets" if declared else f"nothing gives {code}"
        raise ArgumentError(
            f"{lacking} the function. In the entry, set the name by which the code knows its "
            f"objective to `problem`, as in `cost: problem`{propose(parameters, [])}"
        )
    return {name: parameters[name] for name in [*declared, *given] if name in parameters}


def is_function(value: Any) -> bool:
    """Tell whether this value of a key asks for the problem's function."""
    return isinstance(value, str) and (value == FUNCTION or value in ORIENTED)


def gets_function(parameters: Values) -> bool:
    return any(map(is_function, asks_in(parameters)))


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
    has_start = (problem.lower, problem.upper) != (problem.start_lower, problem.start_upper)
    if has_start and START not in asks_in(parameters):
        return "must have no `start`, since such code starts anywhere within the bounds"
    return None


def _quoted(names: list[str]) -> str:
    return listed(f"`{name}`" for name in names)


def forms_to_try(parameters: Values, usual: tuple[BoundsAs, ...]) -> tuple[BoundsAs, ...]:
    """`usual` are those of the language, for a lower and an upper bound."""
    if BOUND_PAIRS in asks_in(parameters):
        return (*usual, "two rows")
    return usual if takes_bounds(parameters) or START in asks_in(parameters) else usual[:1]


def for_trial(
    parameters: Values, form: Form, problem: ProblemHandle, seed: int, function: Any
) -> dict[str, Any]:
    """A copy of the parameters, with all that they ask for."""
    one, both = _BOUNDS_AS[form.bounds]
    pairs = np.column_stack([problem.lower, problem.upper])
    # The start must not follow the draws of the algorithm, which has the seed itself.
    generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(3,)))
    start = generator.uniform(problem.start_lower, problem.start_upper)
    answers = dict.fromkeys([FUNCTION, *ORIENTED], function) | {
        LOWER: one(problem.lower),
        UPPER: one(problem.upper),
        START: start if form.bounds in ("number", "scaled") else one(start),
        BOUND_PAIRS: both(pairs),
        DIMENSIONS: problem.dimensions,
        BUDGET: problem.budget,
        SEED: seed,
    }

    def answered(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: answered(member) for key, member in value.items()}
        if isinstance(value, list):
            return list(map(answered, value))
        return answers.get(value, value) if isinstance(value, str) else value

    return {name: answered(value) for name, value in parameters.items()}
