"""`swarmstudy.optimize`: run one trial (one algorithm, problem and seed) from Python.

The arguments are validated by the same code that reads a study file.
"""

import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from swarmstudy.study_file.named_code import CodeContext, check_imports, find_algorithm
from swarmstudy.study_file.schema import CallSection, StopSection, parse_section
from swarmstudy.study_file.sections.algorithms.fair_terms import check_problem_suits_algorithm
from swarmstudy.study_file.sections.algorithms.parameters import parameter_checker
from swarmstudy.study_file.sections.problems.expansion import ProblemReader
from swarmstudy.study_file.sections.problems.notices import problem_notices
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults
from swarmstudy.trial.child.matlab import interpreter
from swarmstudy.trial.own import loading
from swarmstudy.trial.runner.run_trial import run_trial
from swarmstudy.trial.settings import TrialSettings


class Outcome(dict[str, Any]):
    """A trial's result: what a study stores in a trial's JSON file, by attribute or by key."""

    best_value: float | None
    best_x: list[float] | None
    error: float | None
    success: bool
    evaluations: int
    iterations: int
    seconds: float
    stop_reason: str

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"a trial has no {name!r}; it has {', '.join(self)}") from None

    def __repr__(self) -> str:
        main_fields = ", ".join(f"{name}={self[name]!r}" for name in Outcome.__annotations__)
        return f"Outcome({main_fields})"


def optimize(
    algorithm: str | Callable[..., Any],
    function: str | Callable[..., Any],
    *,
    stop: Mapping[str, float],
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    dimensions: int | None = None,
    bounds: ArrayLike | Literal["none"] | None = None,
    start: ArrayLike | None = None,
    shift: ArrayLike | str | None = None,
    offset: ArrayLike | None = None,
    maximize: bool | None = None,
    optimum: float | None = None,
    instance: int | None = None,
    vectorized: bool = False,
    constraints: str | Callable[..., Any] | None = None,
    equalities: str | Callable[..., Any] | None = None,
    tolerance: float | None = None,
    integer: ArrayLike | None = None,
    step: ArrayLike | None = None,
    data: str | Sequence[str] | None = None,
) -> Outcome:
    """Run one trial, and return the result that a study gives for the same settings and seed.

    The arguments from `dimensions` on are the keys of a problem in a study file, and None stands
    for a key that is left out. Files are looked for from the working directory.

    Parameters
    ----------
    algorithm : str or callable
        A built-in's name, such as "de"; another library's, such as "scipy.dual_annealing"; or your
        own, as "file.py:name", as "file.m" (run in Octave) or as a callable. Your own is called as
        ``f(problem, rng, **parameters)``, unless its arguments are recognised by their names, as in
        ``f(fobj, lb, ub, dim)``.
    function : str or callable
        A built-in's name, such as "sphere" or "cec2017.f5"; or your own, as "file.py:name", as
        "file.m" or as a callable from a point to a number.
    stop : dict
        At least one of "evaluations", "evaluations_per_dimension" and "iterations", and optionally
        "error" (a target for the distance from the optimal value, which must be known). The first
        rule that is met ends the trial.
    seed : int, default 0
        From 0 to 2**32 - 1.
    parameters : dict, optional
        The algorithm's parameters, such as ``{"F": 0.5}``.
    dimensions : int, optional
        The number of coordinates. Needed unless the function has a fixed number of them, or an
        argument such as `bounds` implies it.
    bounds : array_like or "none", optional
        ``[lower, upper]``, or such a pair for each coordinate. Your own function needs bounds, or
        "none" together with `start`.
    start : array_like, optional
        The range that first points are drawn from, written like `bounds`. By default, the bounds.
    shift, offset : float or array_like, optional
        Move the function by a fraction of the bounds' width (`shift`) or by a distance (`offset`),
        but not both. A `shift` of "scattered" moves each coordinate by a different fraction.
    maximize : bool, optional
        By default your own function is minimised, and a built-in keeps its own direction.
    optimum : float, optional
        The optimal value, from which `error` is measured. It is known for most built-ins.
    instance : int, optional
        The instance of a BBOB function. By default it is ``seed + 1``.
    vectorized : bool, default False
        Whether your functions take a matrix with a point in each row.
    constraints, equalities : str or callable, optional
        Functions from a point to a vector, for use with your own `function`. Each value of
        `constraints` must be at most 0, and each value of `equalities` within `tolerance` of 0.
    tolerance : float, optional
        How far an equality may be from 0; 1e-4 by default.
    integer : bool or array_like of bool, optional
        Which coordinates are whole numbers.
    step : float or array_like, optional
        A coordinate takes only multiples of its step. 0 leaves it continuous.
    data : str or list of str, optional
        Files or folders that your function reads. Their content goes into the result's `key`,
        which is a hash of the trial's code and settings.

    Returns
    -------
    Outcome
        The result, readable by attribute or by key. The main fields are `best_value` and `best_x`,
        which are None if no finite value was seen; `error`, which is None if the optimum is unknown
        or clearly beaten, or `best_x` is infeasible; `success`, whether the stop rule "error" was
        met; `feasible`; `evaluations`, `iterations`, `seconds` and `stop_reason`.

    Raises
    ------
    StudyError
        If the settings are invalid. It is raised before the trial begins.

    Examples
    --------
    >>> optimize("de", "sphere", dimensions=5, stop={"evaluations": 50_000, "error": 1e-8}).success
    True
    """
    loading.forget_edited()  # so that code edited since the last call is imported again
    # The checks below add their errors to `faults`. Their tuple arguments, such as ("algorithm",),
    # are the key paths under which the errors are reported.
    faults, code_context = Faults(), CodeContext(Path.cwd())
    call_arguments = {"seed": seed, "parameters": parameters, "dimensions": dimensions}
    checked_arguments = parse_section(CallSection, _to_builtin_types(call_arguments), (), faults)
    problem_arguments = {
        "function": function,
        "dimensions": checked_arguments.dimensions,
        "bounds": bounds,
        "start": start,
        "shift": shift,
        "offset": offset,
        "maximize": maximize,
        "optimum": optimum,
        "instance": instance,
        "vectorized": vectorized,
        "constraints": constraints,
        "equalities": equalities,
        "tolerance": tolerance,
        "integer": integer,
        "step": step,
        "data": data,
        "stop": stop,
    }
    problem_entry = {
        key: _to_builtin_types(value)
        for key, value in problem_arguments.items()
        if value is not None
    }
    problems = ProblemReader(code_context, (checked_arguments.seed,), StopSection(), faults).expand(
        "trial", problem_entry, ()
    )
    algorithm_code = find_algorithm(algorithm, code_context, ("algorithm",), faults)
    if algorithm_code is None:
        raise faults.error()
    checker = parameter_checker(algorithm_code, limits.MEMORY_MB, faults)
    parameter_values = checker.check_all(checked_arguments.parameters or {}, ("parameters",))
    faults.raise_if_any()
    problem = problems[0].problem
    algorithm_settings = checker.resolve(
        parameter_values, problem.settings.dimensions, ("parameters",)
    )
    trial = TrialSettings(algorithm_settings, problem.settings, problem.stop, data=problems[0].data)
    check_problem_suits_algorithm(trial, problem.label, ("algorithm",), faults)
    check_imports(trial.plugins, ("algorithm",), faults)
    faults.raise_if_any()
    for notice in problem_notices(problem):
        warnings.warn(notice, stacklevel=2)
    try:
        return Outcome(run_trial(trial, checked_arguments.seed))
    finally:
        interpreter.close_idle()  # end any Octave or MATLAB process that the trial left running


def _to_builtin_types(value: Any) -> Any:
    """Return the value with nested arrays, tuples and NumPy scalars as plain lists and numbers."""
    if callable(value):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _to_builtin_types(item) for key, item in value.items()}
    return [_to_builtin_types(item) for item in value] if isinstance(value, list | tuple) else value
