"""One trial from Python, checked and run as in a study."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from swarmstudy.study_file.named_code import Surroundings, check_imports, find_algorithm
from swarmstudy.study_file.schema import CallSection, StopSection
from swarmstudy.study_file.sections.algorithms.fair_terms import check_fair_terms
from swarmstudy.study_file.sections.algorithms.parameters import signature_of
from swarmstudy.study_file.sections.problems.expansion import ProblemReader
from swarmstudy.study_file.sections.problems.notices import notices_on
from swarmstudy.study_file.validation import parse
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults
from swarmstudy.trial.child.matlab import interpreter
from swarmstudy.trial.own import loading
from swarmstudy.trial.runner.run_trial import run_trial
from swarmstudy.trial.settings import TrialSettings


class Outcome(dict[str, Any]):
    """What a trial's JSON file holds, by attribute or by key."""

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
        shown = ", ".join(f"{name}={self[name]!r}" for name in Outcome.__annotations__)
        return f"Outcome({shown})"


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
    """Run one trial, with the result that a study gives for the same settings and seed.

    The arguments from `dimensions` on are the keys of a problem in a study file, and None stands
    for a key that is left out. Files are looked for from the working directory.

    Parameters
    ----------
    algorithm : str or callable
        A built-in's name, such as "de"; another library's, such as "scipy.dual_annealing"; or your
        own, as "file.py:name", as "file.m" (run in Octave) or as a callable. It is called as
        ``f(problem, rng, **parameters)``, or by its arguments' names, as ``f(fobj, lb, ub, dim)``.
    function : str or callable
        A built-in's name, such as "sphere" or "cec2017.f5"; or your own, as "file.py:name", as
        "file.m" or as a callable from a point to a number.
    stop : dict
        At least one of "evaluations", "evaluations_per_dimension" and "iterations", and perhaps
        "error", which needs a known optimum. The first rule that is met ends the trial.
    seed : int, default 0
        From 0 to 2**32 - 1.
    parameters : dict, optional
        The algorithm's, such as ``{"F": 0.5}``.
    dimensions : int, optional
        Needed unless the function has only one size, or an argument such as `bounds` shows it.
    bounds : array_like or "none", optional
        ``[lower, upper]``, or such a pair for each coordinate. Your own function needs them, or
        "none" together with `start`.
    start : array_like, optional
        The range that first points are drawn from, written like `bounds`. By default, the bounds.
    shift, offset : float or array_like, optional
        Move the function, by a fraction of the box's width or by a distance. Give one at most.
        A `shift` of "scattered" moves each coordinate by a fraction of its own.
    maximize : bool, optional
        By default your own function is minimised, and a built-in keeps its own direction.
    optimum : float, optional
        The best value, from which `error` is measured. Most built-ins know their own.
    instance : int, optional
        For a BBOB function. By default it is ``seed + 1``.
    vectorized : bool, default False
        Whether your functions take a matrix with a point in each row.
    constraints, equalities : str or callable, optional
        For your own function: from a point to a vector. Each value of `constraints` must be at
        most 0, and each of `equalities` within `tolerance` of 0.
    tolerance : float, optional
        Of the equalities; 1e-4 by default.
    integer : bool or array_like of bool, optional
        Which coordinates are whole numbers.
    step : float or array_like, optional
        A coordinate takes only multiples of its step. 0 leaves it continuous.
    data : str or list of str, optional
        Files or folders that your function reads. Their content goes into the result's `key`.

    Returns
    -------
    Outcome
        What a trial's file holds, by attribute or by key. The main entries are `best_value` and
        `best_x`, which are None if no finite value was met; `error`, which is None if the optimum
        is unknown or clearly beaten, or the point infeasible; `success`, whether the stop rule
        "error" was met; `feasible`; `evaluations`, `iterations`, `seconds` and `stop_reason`.

    Raises
    ------
    StudyError
        If the settings cannot run. It is raised before the trial begins.

    Examples
    --------
    >>> optimize("de", "sphere", dimensions=5, stop={"evaluations": 50_000, "error": 1e-8}).success
    True
    """
    loading.forget_edited()
    faults, here = Faults(), Surroundings(Path.cwd())
    own = {"seed": seed, "parameters": parameters, "dimensions": dimensions}
    call = parse(CallSection, _plain(own), (), faults)
    entry = {
        "function": function,
        "dimensions": call.dimensions,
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
    given = {key: _plain(value) for key, value in entry.items() if value is not None}
    problems = ProblemReader(here, (call.seed,), StopSection(), faults).expand("trial", given, ())
    code = find_algorithm(algorithm, here, ("algorithm",), faults)
    if code is None:
        raise faults.error()
    signature = signature_of(code, limits.MEMORY_MB, faults)
    values = signature.read(call.parameters or {}, ("parameters",))
    faults.raise_if_any()
    problem = problems[0].problem
    settings = signature.resolve(values, problem.settings.dimensions, ("parameters",))
    trial = TrialSettings(settings, problem.settings, problem.stop, data=problems[0].data)
    check_fair_terms(trial, problem.label, ("algorithm",), faults)
    check_imports(trial.plugins, ("algorithm",), faults)
    faults.raise_if_any()
    for notice in notices_on(problem):
        warnings.warn(notice, stacklevel=2)
    try:
        return Outcome(run_trial(trial, call.seed))
    finally:
        interpreter.close_idle()


def _plain(value: Any) -> Any:
    """Arrays, tuples and NumPy's scalars as the lists and numbers of a study file."""
    if callable(value):
        return value
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
