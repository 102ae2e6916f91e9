"""minionpy's C++ ports of competition winners, such as RDEX and NL-SHADE-LBC."""

# The adapter that runs minionpy's algorithms in a trial. See `_interface.Adapter`.

import ast
import re
from contextlib import suppress
from typing import Any

import numpy as np

from swarmstudy.rivals._interface import LibraryInfo, LibraryTask, Search

LIBRARY = LibraryInfo(
    "minionpy",
    "minionpy",
    warning_pattern="Problem when accessing|not recogni[sz]ed",
    endless_searches=("NelderMead", "CMAES", "ACMAES"),
    # A default size of 0 means that minionpy chooses the size, so the report says "automatic".
    reported_defaults=lambda name: {
        size: "automatic"
        for size in ("population_size", "memory_size")
        if defaults(name).get(size) == 0
    },
)

# Options that a study may not set, since the trial's own stop rules apply.
_STOP_RULES = ("maxiters", "max_restarts", "x_tol", "f_tol")
_NEED_START_POINT = ("NelderMead", "Dual_Annealing")
# The first two are base classes. The others are gradient methods, which swallow every exception
# from the objective, including the one that ends a trial.
_EXCLUDED_CLASSES = ("Minimizer", "MinimizerBase", "L_BFGS", "L_BFGS_B", "GradientDescent")
_CLASS_NAMES = {"DE": "Differential_Evolution"}  # algorithm name: class name, where they differ
# Real-valued options for which minionpy's docstrings give no float default.
_REAL_OPTIONS = ("inertia_weight", "local_coefficient", "global_coefficient", "velocity_clamp")
MIN_POPULATION = 4  # with fewer, minionpy loops forever drawing distinct members


def names() -> list[str]:
    """Return the names of the algorithms that a study can use."""
    from minionpy import minionpycpp

    classes = {name: cls for name, cls in vars(minionpycpp).items() if isinstance(cls, type)}
    minimisers = {
        name for name, cls in classes.items() if issubclass(cls, minionpycpp.MinimizerBase)
    }
    return sorted(minimisers - {*_EXCLUDED_CLASSES, *_CLASS_NAMES.values()} | set(_CLASS_NAMES))


def _documented_options(name: str) -> dict[str, Any]:
    """Return an algorithm's options and their defaults (None if unknown), from its docstrings.

    minionpy lists its options nowhere else, and silently ignores an unknown one.
    """
    import minionpy

    cls = getattr(minionpy, _CLASS_NAMES.get(name, name), None)
    if cls is None:  # it has no Python class, and so no docstring: assume only the common options
        return {"population_size": 0, "bound_strategy": None}
    text = f"{cls.__doc__}\n{cls.__init__.__doc__}"
    # Options appear as list items (- **name** or - ``name``), or in a dict ("name": default).
    options: dict[str, Any] = dict.fromkeys(re.findall(r"- (?:\*\*|``)(\w+)(?:\*\*|``)", text))
    for option, default in re.findall(r'"(\w+)"\s*:\s*([^,\n]*)', text):
        options[option] = None
        with suppress(SyntaxError, ValueError):
            options[option] = ast.literal_eval(default)
    return options


def defaults(name: str) -> dict[str, Any]:
    """Return the parameters that a study may set for an algorithm, with their defaults."""
    return {
        key: value for key, value in _documented_options(name).items() if key not in _STOP_RULES
    }


def real_parameters(name: str) -> set[str]:
    """Return the options that take floats: those with a float default or in `_REAL_OPTIONS`.

    minionpy rejects an int for any of them, so `prepare` converts ints to floats.
    """
    options = _documented_options(name).items()
    return {key for key, default in options if isinstance(default, float) or key in _REAL_OPTIONS}


def prepare(name: str, task: LibraryTask, parameters: dict[str, Any]) -> Search:
    """Set up the algorithm for the task, and return a function that runs the search.

    Ints given for real-valued options become floats in `parameters` itself. Raise ValueError if a
    population size is too small (0 means automatic).
    """
    import minionpy

    for key in ("population_size", "minimum_population_size"):
        if (size := parameters.get(key)) and size < MIN_POPULATION:
            raise ValueError(f"{key} must be at least {MIN_POPULATION}")
    reals = real_parameters(name)
    parameters |= {k: float(v) for k, v in parameters.items() if k in reals and type(v) is int}
    # A negative tolerance turns off a convergence test. Keep the tests if the algorithm uses them
    # to trigger its own restarts.
    tolerances = (
        {} if "max_restarts" in _documented_options(name) else {"x_tol": -1.0, "f_tol": -1.0}
    )
    start = np.random.default_rng(task.seed).uniform(task.lower, task.upper).tolist()
    search: Search = minionpy.Minimizer(
        lambda points: task.evaluate(points).tolist() if points else [],
        task.bounds,
        x0=[start] if name in _NEED_START_POINT else None,
        algo=name,
        maxevals=min(task.budget, 2**31 - 1),
        seed=task.seed,
        options=tolerances | parameters,
    ).optimize
    return search
