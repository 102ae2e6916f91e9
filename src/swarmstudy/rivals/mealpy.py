"""mealpy's metaheuristics, by the names of their classes."""

import re
from functools import cache
from typing import Any

from swarmstudy.rivals._interface import (
    Library,
    Search,
    Task,
    no_unseeded_generators,
    plain_defaults,
)

MOST_EPOCHS = 100_000  # that its constructors accept


@cache
def _classes() -> dict[str, Any]:
    import mealpy

    return dict(mealpy.get_all_optimizers(verbose=False))


def _full_name(name: str) -> str:
    """From a docstring that begins like "The original version of: Sparrow Search Algorithm"."""
    title = (_classes()[name].__doc__ or "").strip().partition("\n")[0]
    return " ".join(re.sub(r"^The original version( of)?:", "", title).split())


LIBRARY = Library("mealpy", "mealpy", schedule="epoch", full_name=_full_name)


def names() -> list[str]:
    return sorted(_classes())


def defaults(name: str) -> dict[str, Any]:
    return plain_defaults(_classes()[name])


def real_parameters(name: str) -> set[str]:
    """Its constructors turn each number into the type that they want."""
    model = _classes()[name]()
    return {key for key in defaults(name) if isinstance(getattr(model, key, None), float)}


def prepare(name: str, task: Task, parameters: dict[str, Any]) -> Search:
    from mealpy import FloatVar

    # Its constructors cap `epoch`, and a few refuse their own defaults if it is small.
    model = _classes()[name](**parameters | {"epoch": MOST_EPOCHS})
    model.epoch = parameters["epoch"]
    for key, given in parameters.items():
        if isinstance(given, float) and getattr(model, key, given) == int(given) != given:
            raise ValueError(f"{key} must be a whole number")  # mealpy has rounded it down
    evolve = model.evolve

    def one_epoch(epoch: int) -> None:
        task.next_iteration()
        evolve(epoch)

    model.evolve = one_epoch
    bounds = FloatVar(lb=task.lower, ub=task.upper)
    problem = {"obj_func": task.evaluate, "bounds": bounds, "minmax": "min", "log_to": None}

    def search() -> None:
        with no_unseeded_generators(task.seed):  # as in OriginalPSS
            model.solve(problem, seed=task.seed)

    return search
