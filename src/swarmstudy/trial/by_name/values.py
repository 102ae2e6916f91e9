"""The values that the arguments get in a trial."""

from collections.abc import Callable
from typing import Any

import numpy as np

from swarmstudy.native.language import Vector
from swarmstudy.trial.by_name.usual_names import FUNCTION, ORIENTED
from swarmstudy.trial.own.problem_handle import ProblemHandle
from swarmstudy.trial.settings import BoundsAs, Form, Values

_BOUND_AS: dict[BoundsAs, Callable[[Vector], Any]] = {
    "array": np.copy,
    "list": lambda bound: bound.tolist(),
    "row": np.copy,
    "column": lambda bound: bound[:, None],
    "number": lambda bound: bound.item(0),
}


def for_trial(
    parameters: Values, form: Form, problem: ProblemHandle, seed: int, function: Any
) -> dict[str, Any]:
    """A copy of the parameters, with all that they ask for."""
    pairs = np.column_stack([problem.lower, problem.upper])
    answers = dict.fromkeys([FUNCTION, *ORIENTED], function) | {
        "problem.lower": _BOUND_AS[form.bounds](problem.lower),
        "problem.upper": _BOUND_AS[form.bounds](problem.upper),
        "problem.bounds": list(map(tuple, pairs.tolist())) if form.bounds == "list" else pairs,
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
