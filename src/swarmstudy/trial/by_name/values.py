"""The values that the arguments get in a trial."""

from collections.abc import Callable
from typing import Any

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.by_name.arguments import asks_in, takes_bounds
from swarmstudy.trial.by_name.usual_names import FUNCTION, ORIENTED
from swarmstudy.trial.own.problem_handle import ProblemHandle
from swarmstudy.trial.settings import BoundsAs, Form, Values

# How to give one bound, and how to give `problem.bounds`, from a row for each coordinate.
_BOUNDS_AS: dict[BoundsAs, tuple[Callable[[Vector], Any], Callable[[Matrix], Any]]] = {
    "array": (np.copy, np.copy),
    "list": (np.ndarray.tolist, lambda pairs: list(map(tuple, pairs.tolist()))),
    "row": (np.copy, np.copy),
    "column": (lambda bound: bound[:, None], np.copy),
    "two rows": (np.copy, np.transpose),
    "number": (lambda bound: bound.item(0), lambda pairs: pairs[0]),
}


def forms_to_try(parameters: Values, usual: tuple[BoundsAs, ...]) -> tuple[BoundsAs, ...]:
    """`usual` are those of the language, for a lower and an upper bound."""
    if "problem.bounds" in asks_in(parameters):
        return (*usual, "two rows")
    return usual if takes_bounds(parameters) else usual[:1]


def for_trial(
    parameters: Values, form: Form, problem: ProblemHandle, seed: int, function: Any
) -> dict[str, Any]:
    """A copy of the parameters, with all that they ask for."""
    one, both = _BOUNDS_AS[form.bounds]
    pairs = np.column_stack([problem.lower, problem.upper])
    answers = dict.fromkeys([FUNCTION, *ORIENTED], function) | {
        "problem.lower": one(problem.lower),
        "problem.upper": one(problem.upper),
        "problem.bounds": both(pairs),
        "problem.dimensions": problem.dimensions,
        "problem.budget": problem.budget,
        "problem.seed": seed,
    }

    def answered(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: answered(member) for key, member in value.items()}
        if isinstance(value, list):
            return list(map(answered, value))
        return answers.get(value, value) if isinstance(value, str) else value

    return {name: answered(value) for name, value in parameters.items()}
