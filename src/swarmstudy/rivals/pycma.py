"""Hansen's own CMA-ES, with restarts: of one population size, IPOP, or BIPOP."""

from typing import Any

import numpy as np

from swarmstudy.rivals._convergence import cma_options
from swarmstudy.rivals._interface import Library, Search, Task

LIBRARY = Library(
    "cma",
    "cma",
    takes_start=True,
    restated=lambda _: {"popsize": "4 + ⌊3 ln D⌋", "CMA_active": True},
    units=(("sigma", "of the start range's width"),),
)

_RESTARTS: dict[str, dict[str, Any]] = {
    "cma": {},
    "ipop": {"restarts": 9},
    "bipop": {"restarts": 9, "bipop": True},
}
SIGMA = 0.3  # of the width of the start range
_OPTIONS = (
    *("popsize", "popsize_factor", "CMA_active", "CMA_cmean", "CMA_diagonal", "CMA_elitist"),
    *("CMA_diagonal_decoding", "CMA_mirrors", "CMA_mu", "CMA_on", "CMA_rankmu", "CMA_rankone"),
    "CSA_dampfac",
)
_COUNTS_AND_SWITCHES = ("popsize", "CMA_mu", "CMA_diagonal", "CMA_active", "CMA_elitist")


def names() -> list[str]:
    import cma  # noqa: F401

    return list(_RESTARTS)


def defaults(name: str) -> dict[str, Any]:
    growth = {"incpopsize": 2} if _RESTARTS[name] else {}
    return {"sigma": SIGMA, **growth, **dict.fromkeys(_OPTIONS)}


def real_parameters(name: str) -> set[str]:
    return {"incpopsize", *_OPTIONS} - {*_COUNTS_AND_SWITCHES}


def prepare(name: str, task: Task, parameters: dict[str, Any]) -> Search:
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
        "CMA_stds": np.where(width > 0, width, 1.0),
        # Its own seeding takes 0 for the clock, and adds 1 at a restart: the next trial's seed.
        "seed": np.nan,
        "verbose": -9,
        "signals_filename": "",
        **cma_options(len(width), parameters),
    }

    def search() -> None:
        np.random.seed(task.seed)
        cma.fmin2(
            None,
            lambda: rng.uniform(task.start_lower, task.start_upper),
            sigma,
            options,
            parallel_objective=lambda points: task.evaluate(points).tolist(),
            incpopsize=growth,
            **_RESTARTS[name],
        )

    return search
