"""pymoo's algorithms for one objective."""

# The adapter that runs pymoo's algorithms in a trial. See `_interface.Adapter`.

import importlib
from typing import Any

from swarmstudy.rivals._convergence import NO_TOLERANCES, cma_options
from swarmstudy.rivals._interface import (
    LibraryInfo,
    LibraryTask,
    Search,
    no_unseeded_generators,
    plain_defaults,
)

# CMAES parameters whose defaults the report omits, because they have no effect: by default, CMAES
# runs here without absolute tolerances, restarts of its own, or noise handling.
_UNUSED_BY_CMAES = (
    *("tolfun", "tolx", "restarts", "restart_from_best", "incpopsize", "bipop", "eval_initial_x"),
    *("noise_change_sigma_exponent", "noise_kappa_exponent"),
)
LIBRARY = LibraryInfo(
    "pymoo",
    "pymoo",
    schedule_parameter="max_iteration",
    endless_searches=("NelderMead", "PatternSearch"),
    reported_defaults=lambda name: dict.fromkeys(_UNUSED_BY_CMAES if name == "CMAES" else ()),
)

# The module in `pymoo.algorithms.soo.nonconvex` that defines each algorithm.
_MODULES = {
    "BRKGA": "brkga",
    "CMAES": "cmaes",
    "DE": "de",
    "ES": "es",
    "G3PCX": "g3pcx",
    "GA": "ga",
    "ISRES": "isres",
    "NRBO": "nrbo",
    "NelderMead": "nelder",
    "PSO": "pso",
    "PatternSearch": "pattern",
    "SRES": "sres",
}
# The classes, as (module, name), to which an algorithm passes keyword arguments that its own
# constructor does not declare.
_FORWARDED_TO = {
    "DE": [("de", "Variant")],
    "SRES": [("es", "ES")],
    "ISRES": [("sres", "SRES"), ("es", "ES")],
}
# Arguments that a study may not set: stop rules, seeds, output, Python objects, and those that
# DE's `variant` determines.
_NOT_SETTABLE = (
    *("maxfevals", "seed", "x0", "output", "display", "verbose", "cmaes_verbose", "verb_log"),
    *("callback", "archive", "save_history", "evaluator", "return_least_infeasible", "survival"),
    *("noise_handler", "selection", "n_diffs", "crossover", "parallelize"),
)


def _class(module: str, name: str) -> Any:
    """Import and return one of pymoo's single-objective classes."""
    return getattr(importlib.import_module(f"pymoo.algorithms.soo.nonconvex.{module}"), name)


def names() -> list[str]:
    """Return the names of the algorithms, or raise an error if pymoo cannot be imported."""
    importlib.import_module("pymoo.optimize")
    return list(_MODULES)


def defaults(name: str) -> dict[str, Any]:
    """Return the parameters that a study may set for an algorithm, with their defaults."""
    classes = [
        _class(*location) for location in [*_FORWARDED_TO.get(name, []), (_MODULES[name], name)]
    ]
    declared = {k: v for cls in classes for k, v in plain_defaults(cls, _NOT_SETTABLE).items()}
    # Turn off CMAES's absolute tolerances, which stop it at once on a function with tiny values.
    return declared | {key: value for key, value in NO_TOLERANCES.items() if key in declared}


def real_parameters(name: str) -> tuple[str, ...]:
    """Return the parameters that accept fractions even if their default is not a float."""
    return "incpopsize", "noise_change_sigma_exponent", "noise_kappa_exponent"


def prepare(name: str, task: LibraryTask, parameters: dict[str, Any]) -> Search:
    """Set up the algorithm for the task, and return a function that runs the search."""
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class PymooProblem(Problem):  # type: ignore[misc]
        def _evaluate(self, points: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = task.evaluate(points)

    problem = PymooProblem(n_var=len(task.lower), n_obj=1, xl=task.lower, xu=task.upper)
    iterations = parameters.get("max_iteration")
    termination = ("n_gen", iterations) if iterations else ("n_eval", task.budget)
    options = cma_options(len(task.lower), parameters) if name == "CMAES" else parameters
    algorithm = _class(_MODULES[name], name)(**options)
    # pymoo's CMA-ES passes the seed to pycma, which treats 0 as "use the clock".
    seed = task.seed + 1 if name == "CMAES" else task.seed

    def search() -> None:
        with no_unseeded_generators(task.seed):  # PatternSearch, for one, calls default_rng()
            minimize(
                problem, algorithm, termination, seed=seed, callback=lambda _: task.next_iteration()
            )

    return search
