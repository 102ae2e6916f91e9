"""The 24 functions of the BBOB benchmark suite, computed by COCO's own package, cocoex."""

from collections.abc import Callable
from typing import Any

from swarmstudy.functions.definition import Function
from swarmstudy.native.language import Matrix

# An instance is a numbered variant of a function, with its own shift and rotation. This is the
# highest instance that we use. COCO multiplies the instance by 10,000 in a C int, which must not
# overflow.
BBOB_INSTANCES = 200_000


def _member(number: int) -> Function:
    """Return the definition of the BBOB function with this number."""
    return Function(
        f"bbob.f{number}",
        f"function {number} of BBOB",
        (-5, 5),  # the bounds of every coordinate
        dimensions=range(2, 41),
        has_instances=True,
        extra="bbob",  # the optional extra that installs cocoex
        sources=(__name__,),  # the modules whose code affects the function's values
    )


MEMBERS = [_member(number) for number in range(1, 25)]  # the functions of the suite


def instance_of(seed: int, fixed: int | None) -> int:
    """Return the instance that a trial uses: `fixed` if given, else one derived from the seed."""
    return fixed or seed % BBOB_INSTANCES + 1


def instantiate(name: str, dimensions: int, instance: int) -> tuple[Callable[[Matrix], Any], float]:
    """Return a callable that evaluates a matrix of points, and the instance's optimal value.

    `name` is the function's full name, such as "bbob.f3".
    """
    import cocoex

    problem = cocoex.BareProblem("bbob", int(name.removeprefix("bbob.f")), dimensions, instance)
    return problem, problem.best_value()
