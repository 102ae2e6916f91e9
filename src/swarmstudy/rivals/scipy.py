"""SciPy's global optimisers, and three of its local ones from random points."""

# The adapter that runs SciPy's optimisers in a trial. See `_interface.Adapter`.

from functools import partial
from typing import Any

import numpy as np

from swarmstudy.rivals._interface import LibraryInfo, LibraryTask, Search, plain_defaults

LIBRARY = LibraryInfo("scipy", "scipy")

# The global optimisers, and the parameters of each that a study may set.
_GLOBAL = {
    "differential_evolution": "strategy popsize mutation recombination init updating",
    "dual_annealing": "initial_temp restart_temp_ratio visit accept no_local_search",
    "direct": "eps locally_biased",
}
# The local optimisers: the `method` of `minimize`, the parameters that a study may set with their
# defaults, and tolerances that keep the search going for as long as it improves.
_LOCAL: dict[str, tuple[str, dict[str, Any], dict[str, float]]] = {
    "nelder_mead": ("Nelder-Mead", {"adaptive": False}, {"xatol": 1e-12, "fatol": np.inf}),
    "powell": ("Powell", {}, {"xtol": 1e-12, "ftol": 0}),
    "l_bfgs_b": ("L-BFGS-B", {"maxcor": 10, "eps": 1e-8, "maxls": 20}, {"ftol": 0, "gtol": 0}),
}
TINY_BOX = 1e-3  # if any variable's range is narrower, Nelder-Mead's `xatol` is scaled down


def names() -> list[str]:
    """Return the names of the algorithms that a study can use."""
    return [*_GLOBAL, *_LOCAL]


def defaults(name: str) -> dict[str, Any]:
    """Return the parameters that a study may set for an algorithm, with their defaults."""
    from scipy import optimize

    if name in _LOCAL:
        _, local_defaults, _ = _LOCAL[name]
        return local_defaults
    declared = plain_defaults(getattr(optimize, name))
    return {key: declared[key] for key in _GLOBAL[name].split()}


def real_parameters(name: str) -> tuple[str, ...]:
    """Return the parameters that accept fractions even if their default is not a float."""
    return ("mutation",)


def prepare(name: str, task: LibraryTask, parameters: dict[str, Any]) -> Search:
    """Set up the algorithm for the task, and return a function that runs the search."""
    from scipy import optimize

    rng, budget = np.random.default_rng(task.seed), task.budget
    if name in _LOCAL:
        method, _, tolerances = _LOCAL[name]
        if "xatol" in tolerances:  # an absolute distance, so shrink it for tiny bounds
            narrowest = float((task.upper - task.lower).min())
            tolerances = tolerances | {"xatol": tolerances["xatol"] * min(1, narrowest / TINY_BOX)}
        limits = {"maxiter": budget, "maxfun" if name == "l_bfgs_b" else "maxfev": budget}
        arguments: dict[str, Any] = {"method": method, "options": tolerances | limits | parameters}
        start = rng.uniform(task.lower, task.upper)
        return partial(optimize.minimize, task.evaluate, start, bounds=task.bounds, **arguments)

    def after_generation(intermediate_result: object) -> None:
        """Count a generation of differential evolution. SciPy inspects the parameter's name."""
        task.next_iteration()

    # The options that seed each global optimiser, where it is random, and let it use the budget.
    fixed_options: dict[str, dict[str, Any]] = {
        # With atol=0, the search would still stop once the whole population had the same value.
        "differential_evolution": {
            **{"tol": 0, "atol": -1, "polish": False},
            **{"rng": rng, "callback": after_generation},
        },
        "dual_annealing": {"maxfun": budget, "rng": rng},
        "direct": {"maxfun": budget, "vol_tol": 0, "len_tol": 0},
    }
    settings = fixed_options[name] | parameters
    return partial(getattr(optimize, name), task.evaluate, task.bounds, maxiter=budget, **settings)
