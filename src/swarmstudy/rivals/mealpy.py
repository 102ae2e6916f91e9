"""mealpy's metaheuristics, by the names of their classes."""

# The adapter that runs mealpy's algorithms in a trial. See `_interface.Adapter`.

import re
from functools import cache
from typing import Any

from swarmstudy.rivals._interface import (
    LibraryInfo,
    LibraryTask,
    Search,
    no_unseeded_generators,
    plain_defaults,
)

MAX_EPOCHS = 100_000  # the largest `epoch` that mealpy's constructors accept


@cache
def _classes() -> dict[str, Any]:
    """Return mealpy's optimiser classes, by name."""
    import mealpy

    return dict(mealpy.get_all_optimizers(verbose=False))


def _full_name(name: str) -> str:
    """Return an algorithm's descriptive name, from the first line of its class's docstring.

    For "The original version of: Sparrow Search Algorithm", that is the part after the colon.
    """
    title = (_classes()[name].__doc__ or "").strip().partition("\n")[0]
    return " ".join(re.sub(r"^The original version( of)?:", "", title).split())


LIBRARY = LibraryInfo("mealpy", "mealpy", schedule_parameter="epoch", full_name=_full_name)


def names() -> list[str]:
    """Return the names of the algorithms that a study can use."""
    return sorted(_classes())


def defaults(name: str) -> dict[str, Any]:
    """Return the parameters that a study may set for an algorithm, with their defaults."""
    return plain_defaults(_classes()[name])


def real_parameters(name: str) -> set[str]:
    """Return the parameters that accept fractions.

    mealpy's constructors convert each parameter to int or float as needed, so these are the ones
    that an instance holds as floats.
    """
    model = _classes()[name]()
    return {key for key in defaults(name) if isinstance(getattr(model, key, None), float)}


def prepare(name: str, task: LibraryTask, parameters: dict[str, Any]) -> Search:
    """Set up the algorithm for the task, and return a function that runs the search.

    Raise ValueError if a parameter is a fraction that mealpy would truncate to a whole number.
    """
    from mealpy import FloatVar

    # Set `epoch`, the number of iterations, after construction: mealpy's constructors refuse a
    # large one, and a few refuse the defaults of other parameters if `epoch` is small.
    model = _classes()[name](**parameters | {"epoch": MAX_EPOCHS})
    model.epoch = parameters["epoch"]
    for key, value in parameters.items():
        if isinstance(value, float) and getattr(model, key, value) == int(value) != value:
            raise ValueError(f"{key} must be a whole number")  # mealpy truncated the fraction
    evolve = model.evolve

    def evolve_and_count(epoch: int) -> None:
        task.next_iteration()
        evolve(epoch)

    model.evolve = evolve_and_count
    bounds = FloatVar(lb=task.lower, ub=task.upper)
    problem = {"obj_func": task.evaluate, "bounds": bounds, "minmax": "min", "log_to": None}

    def search() -> None:
        with no_unseeded_generators(task.seed):  # OriginalPSS, for one, calls default_rng()
            model.solve(problem, seed=task.seed)

    return search
