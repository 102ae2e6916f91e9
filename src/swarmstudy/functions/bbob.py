"""The 24 functions of BBOB, computed by COCO's own code."""

from collections.abc import Callable
from typing import Any

from swarmstudy.functions.definition import Function
from swarmstudy.native.language import Matrix

# COCO multiplies an instance by 10,000 in a C int.
BBOB_INSTANCES = 200_000


def _member(number: int) -> Function:
    return Function(
        f"bbob.f{number}",
        f"function {number} of BBOB",
        (-5, 5),
        dimensions=range(2, 41),
        instances=True,
        extra="bbob",
        sources=(__name__,),
    )


MEMBERS = [_member(number) for number in range(1, 25)]


def instance_of(seed: int, fixed: int | None) -> int:
    """The one that a trial runs. `fixed` is its problem's `instance`."""
    return fixed or seed % BBOB_INSTANCES + 1


def instantiate(name: str, dimensions: int, instance: int) -> tuple[Callable[[Matrix], Any], float]:
    """A BBOB function of a matrix of points, and the optimum of that instance."""
    import cocoex

    problem = cocoex.BareProblem("bbob", int(name.removeprefix("bbob.f")), dimensions, instance)
    return problem, problem.best_value()
