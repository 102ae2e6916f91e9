"""`swarmstudy.evaluate`: evaluate a built-in problem at one point, such as a published design."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from swarmstudy import functions
from swarmstudy.study_file.named_code import CodeContext, find_function, names_matlab_file
from swarmstudy.study_file.schema import StopSection
from swarmstudy.study_file.sections.problems.expansion import ProblemReader
from swarmstudy.text.faults import Faults, StudyError
from swarmstudy.trial.runner.steps import AllowedValues
from swarmstudy.trial.settings import ProblemSettings
from swarmstudy.trial.single_points import evaluate_points


@dataclass(frozen=True)
class Evaluation:
    """A problem's value and constraints at one point. `evaluate` describes the fields."""

    value: float
    violation: float
    feasible: bool
    constraints: list[float]
    equalities: list[float]
    broken: list[str]


def evaluate(function: str, x: ArrayLike, *, instance: int | None = None) -> Evaluation:
    """Evaluate a built-in problem at one point, exactly as given: neither clipped nor rounded.

    Parameters
    ----------
    function : str
        A built-in's name, such as "welded_beam" or "cec2017.f5".
    x : array_like
        The point, with a number for each coordinate.
    instance : int, optional
        The instance of a BBOB function; 1 if left out.

    Returns
    -------
    Evaluation
        `value` is the function's value. `constraints` holds the values of the inequalities, which
        are met at or below 0, and `equalities` those of the equalities. `violation` is the total by
        which both kinds exceed their limits, plus each coordinate's distance from the nearest value
        that its bounds and any discrete steps allow. `feasible` is whether `violation` is 0, and
        `broken` describes each violation in words.

    Raises
    ------
    StudyError
        If there is no such built-in or instance, or `x` is not a finite point of a valid length.

    Examples
    --------
    >>> point = evaluate("pressure_vessel", [0.8125, 0.4345, 42.089181, 176.758731])
    >>> round(point.value, 2), point.feasible, point.broken
    (6051.56, False, ['x2 = 0.4345 is not allowed; the nearest allowed value is 0.4375'])
    """
    try:
        point = np.array(x, dtype=float)
    except (TypeError, ValueError):
        point = np.empty(0)
    if point.ndim != 1 or not point.size or not np.isfinite(point).all():
        raise StudyError(f"x: found {x!r:.80}; allowed: one point, as a list of finite numbers")
    problem = _built_in_problem(function, point.size, instance)
    evaluated = evaluate_points(problem, point)
    g, h = evaluated.inequalities[0].tolist(), evaluated.equalities[0].tolist()
    clipped = np.clip(point, problem.lower, problem.upper)
    nearest = AllowedValues.from_problem(problem).rounded(clipped[None])[0]
    violation = float(evaluated.violations(problem.tolerance)[0] + np.abs(point - nearest).sum())
    broken = [
        *(
            f"x{j + 1} = {point[j]:.12g} is not allowed; the nearest allowed value is "
            f"{nearest[j]:.12g}"
            for j in np.flatnonzero(point != nearest)
        ),
        *(f"g{k} = {v:.3g} is not at most 0" for k, v in enumerate(g, 1) if not v <= 0),
        *(
            f"h{k} = {v:.6g} is not within {problem.tolerance:g} of 0"
            for k, v in enumerate(h, 1)
            if not abs(v) <= problem.tolerance
        ),
    ]
    return Evaluation(evaluated.values.item(), violation, violation == 0, g, h, broken)


def _built_in_problem(function: str, dimensions: int, instance: int | None) -> ProblemSettings:
    """Return the settings of the named built-in problem, or raise StudyError if invalid."""
    faults, code_context = Faults(), CodeContext(Path.cwd())
    # A name with ":" refers to the user's own code.
    if not isinstance(function, str) or ":" in function or names_matlab_file(function):
        faults.refuse(("function",), function, "the name of a built-in function")
    elif isinstance(name := find_function(function, code_context, ("function",), faults), str):
        allowed_dimensions = functions.lookup(name).dimensions
        if len(allowed_dimensions) == 1 and dimensions not in allowed_dimensions:
            faults.add(
                ("x",), f"found {dimensions} coordinates; {name} has {allowed_dimensions[0]}"
            )
    faults.raise_if_any()
    # Read it as a study file's problem. The budget, the seed (0) and the label "x" are dummies.
    entry = {"function": function, "dimensions": dimensions, "stop": {"evaluations": 1}}
    entry |= {} if instance is None else {"instance": instance}
    problems = ProblemReader(code_context, (0,), StopSection(), faults).expand("x", entry, ())
    faults.raise_if_any()
    return problems[0].problem.settings
