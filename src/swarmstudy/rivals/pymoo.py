"""pymoo's algorithms for one objective."""

import importlib
from typing import Any

from swarmstudy.rivals._convergence import NO_TOLERANCES, cma_options
from swarmstudy.rivals._interface import (
    Library,
    Search,
    Task,
    no_unseeded_generators,
    plain_defaults,
)

# By default it has no tolerances, no restarts of its own, and no handling of noise.
_IDLE_IN_CMAES = (
    *("tolfun", "tolx", "restarts", "restart_from_best", "incpopsize", "bipop", "eval_initial_x"),
    *("noise_change_sigma_exponent", "noise_kappa_exponent"),
)
LIBRARY = Library(
    "pymoo",
    "pymoo",
    schedule="max_iteration",
    never_ending=("NelderMead", "PatternSearch"),
    restated=lambda name: dict.fromkeys(_IDLE_IN_CMAES if name == "CMAES" else ()),
)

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
# Where a class passes its other arguments on.
_PASSED_TO = {
    "DE": [("de", "Variant")],
    "SRES": [("es", "ES")],
    "ISRES": [("sres", "SRES"), ("es", "ES")],
}
# Stop rules, seeds, output, objects, and what `variant` sets.
_NOT_SETTABLE = (
    *("maxfevals", "seed", "x0", "output", "display", "verbose", "cmaes_verbose", "verb_log"),
    *("callback", "archive", "save_history", "evaluator", "return_least_infeasible", "survival"),
    *("noise_handler", "selection", "n_diffs", "crossover", "parallelize"),
)


def _class(module: str, name: str) -> Any:
    return getattr(importlib.import_module(f"pymoo.algorithms.soo.nonconvex.{module}"), name)


def names() -> list[str]:
    importlib.import_module("pymoo.optimize")
    return list(_MODULES)


def defaults(name: str) -> dict[str, Any]:
    classes = [_class(*place) for place in [*_PASSED_TO.get(name, []), (_MODULES[name], name)]]
    own = {k: v for kind in classes for k, v in plain_defaults(kind, _NOT_SETTABLE).items()}
    return own | {key: value for key, value in NO_TOLERANCES.items() if key in own}


def real_parameters(name: str) -> tuple[str, ...]:
    return "incpopsize", "noise_change_sigma_exponent", "noise_kappa_exponent"


def prepare(name: str, task: Task, parameters: dict[str, Any]) -> Search:
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Posed(Problem):  # type: ignore[misc]
        def _evaluate(self, points: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = task.evaluate(points)

    problem = Posed(n_var=len(task.lower), n_obj=1, xl=task.lower, xu=task.upper)
    iterations = parameters.get("max_iteration")
    end = ("n_gen", iterations) if iterations else ("n_eval", task.budget)
    options = cma_options(len(task.lower), parameters) if name == "CMAES" else parameters
    algorithm = _class(_MODULES[name], name)(**options)
    # Its CMA-ES hands the seed to pycma, for which 0 means the clock.
    seed = task.seed + 1 if name == "CMAES" else task.seed

    def search() -> None:
        with no_unseeded_generators(task.seed):  # as in PatternSearch
            minimize(problem, algorithm, end, seed=seed, callback=lambda _: task.next_iteration())

    return search
