"""SciPy's global optimisers, and three of its local ones from random points."""

from functools import partial
from typing import Any

import numpy as np

from swarmstudy.rivals._interface import Library, Search, Task, plain_defaults

LIBRARY = Library("scipy", "scipy")

_GLOBAL = {
    "differential_evolution": "strategy popsize mutation recombination init updating",
    "dual_annealing": "initial_temp restart_temp_ratio visit accept no_local_search",
    "direct": "eps locally_biased",
}
# The method of `minimize`, its parameters, and the options that keep it going while it can gain.
_LOCAL: dict[str, tuple[str, dict[str, Any], dict[str, float]]] = {
    "nelder_mead": ("Nelder-Mead", {"adaptive": False}, {"xatol": 1e-12, "fatol": np.inf}),
    "powell": ("Powell", {}, {"xtol": 1e-12, "ftol": 0}),
    "l_bfgs_b": ("L-BFGS-B", {"maxcor": 10, "eps": 1e-8, "maxls": 20}, {"ftol": 0, "gtol": 0}),
}
TINY_BOX = 1e-3


def names() -> list[str]:
    return [*_GLOBAL, *_LOCAL]


def defaults(name: str) -> dict[str, Any]:
    from scipy import optimize

    if name in _LOCAL:
        return _LOCAL[name][1]
    declared = plain_defaults(getattr(optimize, name))
    return {key: declared[key] for key in _GLOBAL[name].split()}


def real_parameters(name: str) -> tuple[str, ...]:
    return ("mutation",)


def prepare(name: str, task: Task, parameters: dict[str, Any]) -> Search:
    from scipy import optimize

    rng, budget = np.random.default_rng(task.seed), task.budget
    if name in _LOCAL:
        method, _, tolerances = _LOCAL[name]
        if "xatol" in tolerances:  # it is absolute, and would end a search in a tiny box at once
            narrowest = float((task.upper - task.lower).min())
            tolerances = tolerances | {"xatol": tolerances["xatol"] * min(1, narrowest / TINY_BOX)}
        limits = {"maxiter": budget, "maxfun" if name == "l_bfgs_b" else "maxfev": budget}
        local: dict[str, Any] = {"method": method, "options": tolerances | limits | parameters}
        start = rng.uniform(task.lower, task.upper)
        return partial(optimize.minimize, task.evaluate, start, bounds=task.bounds, **local)

    def after_generation(intermediate_result: object) -> None:
        task.next_iteration()

    whole_budget: dict[str, dict[str, Any]] = {
        # With atol at 0 it would still stop once all members have one value.
        "differential_evolution": {
            **{"tol": 0, "atol": -1, "polish": False},
            **{"rng": rng, "callback": after_generation},
        },
        "dual_annealing": {"maxfun": budget, "rng": rng},
        "direct": {"maxfun": budget, "vol_tol": 0, "len_tol": 0},
    }
    settings = whole_budget[name] | parameters
    return partial(getattr(optimize, name), task.evaluate, task.bounds, maxiter=budget, **settings)
