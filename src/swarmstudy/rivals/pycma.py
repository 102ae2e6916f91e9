"""Hansen's own CMA-ES, with restarts: of one population size, IPOP, or BIPOP."""

# The adapter that runs the `cma` package (pycma) in a trial. See `_interface.Adapter`.

from typing import Any

import numpy as np

from swarmstudy.rivals._convergence import cma_options
from swarmstudy.rivals._interface import LibraryInfo, LibraryTask, Search

LIBRARY = LibraryInfo(
    "cma",  # the name to import
    "cma",  # the name to install
    supports_start_range=True,
    reported_defaults=lambda _: {"popsize": "4 + ⌊3 ln D⌋", "CMA_active": True},
    units=(("sigma", "of the start range's width"),),
)

# The restart arguments of `cma.fmin2`, by algorithm name.
_RESTARTS: dict[str, dict[str, Any]] = {
    "cma": {},
    "ipop": {"restarts": 9},
    "bipop": {"restarts": 9, "bipop": True},
}
SIGMA = 0.3  # the default initial step size, as a fraction of the start range's width
# The options of `cma` that a study may set.
_OPTIONS = (
    *("popsize", "popsize_factor", "CMA_active", "CMA_cmean", "CMA_diagonal", "CMA_elitist"),
    *("CMA_diagonal_decoding", "CMA_mirrors", "CMA_mu", "CMA_on", "CMA_rankmu", "CMA_rankone"),
    "CSA_dampfac",
)
# The options that take only whole numbers, or true or false.
_COUNTS_AND_SWITCHES = ("popsize", "CMA_mu", "CMA_diagonal", "CMA_active", "CMA_elitist")


def names() -> list[str]:
    """Return the names of the algorithms, or raise ImportError if `cma` cannot be imported."""
    import cma  # noqa: F401

    return list(_RESTARTS)


def defaults(name: str) -> dict[str, Any]:
    """Return the parameters that a study may set, with their defaults (None if unknown)."""
    restart_defaults = {"incpopsize": 2} if _RESTARTS[name] else {}
    return {"sigma": SIGMA, **restart_defaults, **dict.fromkeys(_OPTIONS)}


def real_parameters(name: str) -> set[str]:
    """Return the parameters that accept fractions even if their default is not a float."""
    return {"incpopsize", *_OPTIONS} - {*_COUNTS_AND_SWITCHES}


def prepare(name: str, task: LibraryTask, parameters: dict[str, Any]) -> Search:
    """Set up the algorithm for the task, and return a function that runs the search.

    This removes "sigma" and "incpopsize" from `parameters`, and passes the rest to `cma` as
    options. Raise ValueError if a parameter is not a number or boolean, or sigma is not positive.
    """
    import cma

    for key, value in parameters.items():
        if not isinstance(value, int | float):  # pycma would run text as Python
            raise ValueError(f"{key} must be a number, true or false")
    sigma, growth = parameters.pop("sigma", SIGMA), parameters.pop("incpopsize", 2)
    if sigma <= 0:
        raise ValueError("sigma must be above 0")
    rng, width = np.random.default_rng(task.seed), task.start_upper - task.start_lower
    options = {
        "bounds": [task.lower.tolist(), task.upper.tolist()],
        "CMA_stds": np.where(width > 0, width, 1.0),  # multiplies sigma in each coordinate
        # NaN turns off cma's own seeding, and `search` seeds NumPy instead. cma would replace a
        # seed of 0 with the time, and would restart with seed + 1, which is another trial's seed.
        "seed": np.nan,
        "verbose": -9,  # print nothing, and write no log files
        "signals_filename": "",  # read no options from a file during the search
        **cma_options(len(width), parameters),
    }

    def search() -> None:
        np.random.seed(task.seed)
        cma.fmin2(
            None,  # no objective of one point, since `parallel_objective` is given
            lambda: rng.uniform(task.start_lower, task.start_upper),  # a new start for each restart
            sigma,
            options,
            parallel_objective=lambda points: task.evaluate(points).tolist(),
            incpopsize=growth,
            **_RESTARTS[name],
        )

    return search
