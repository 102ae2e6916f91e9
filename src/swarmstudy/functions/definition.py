"""`Function`, the definition of a built-in benchmark function, and decorators that declare one.

A function's kernel is the Numba code that computes its values for a block of points.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from swarmstudy.native.language import Matrix, Vector, address_of, array_at, compiled
from swarmstudy.system.errors import SwarmstudyError

Box = tuple[float, float]  # a lower and an upper bound
WORK_ROWS = 3  # the rows of scratch space that a kernel gets
TWO_OR_MORE = range(2, 100_001)  # the `dimensions` of a function that needs at least two


class DataError(SwarmstudyError):
    """A file that a built-in function reads is missing or damaged."""


@dataclass(frozen=True)
class Variable:
    """One coordinate of an engineering design problem."""

    symbol: str  # as written in papers; what follows an underscore is a subscript
    meaning: str
    lower: float
    upper: float
    step: float = 0.0  # if not 0, the variable takes only multiples of this
    choices: tuple[float, ...] = ()  # if given, it takes only these values, in rising order


@dataclass(frozen=True)
class Function:
    """The definition of a built-in benchmark function."""

    name: str
    formula: str  # the formula or a short description, as shown to the user
    bounds: Box | tuple[Box, ...]  # the default: one pair for all coordinates, or one for each
    dimensions: Sequence[int] = range(1, 100_001)  # the numbers of dimensions it is defined for
    # The numbers of dimensions in which this function is undefined although its benchmark suite is
    # usually run in them, each with the reason. The suite is then run without the function.
    missing_sizes: Mapping[int, str] = field(default_factory=dict, hash=False)
    maximize: bool = False
    # The optimal value and an optimal point, given the number of dimensions. None if unknown, or if
    # the function `has_instances`.
    optimum: Callable[[int], float] | None = None
    optimum_x: Callable[[int], Sequence[float]] | None = None
    better_outside: bool = False  # values that beat the optimum may exist outside `bounds`
    has_instances: bool = False  # for BBOB: it has numbered instances, each with its own optimum
    extra: str | None = None  # the optional extra of swarmstudy that it needs, such as "cec"
    group: str | None = None  # its category, such as "unimodal, separable"
    kernel: Callable[..., Any] | None = None  # None if another library computes the values
    variables: tuple[Variable, ...] = ()  # only for a design problem
    constraint_counts: tuple[int, int] = (0, 0)  # the numbers of inequalities and of equalities
    sources: tuple[str, ...] = ()  # modules that affect its values, beyond those the kernel imports
    # These two are for a function with its own data files or library, and take the number of
    # dimensions. `load` returns the function as a `kernels.Kernel`, ready to evaluate points.
    # `check_data` raises DataError if a file is missing or damaged.
    load: Callable[[int], Any] | None = None
    check_data: Callable[[int], object] | None = None

    @property
    def step(self) -> tuple[float, ...] | None:
        """Return each coordinate's `Variable.step`, or None if no coordinate has a step."""
        steps = tuple(float(variable.step) for variable in self.variables)
        return steps if any(steps) else None

    def choices(self, lower: Sequence[float], upper: Sequence[float]) -> dict[int, list[float]]:
        """Return each variable's `choices` that lie within the bounds, keyed by its index.

        Variables without `choices` are left out.
        """
        return {
            j: [value for value in variable.choices if lower[j] <= value <= upper[j]]
            for j, variable in enumerate(self.variables)
            if variable.choices
        }


def all_coordinates(coordinate: float) -> Callable[[int], Sequence[float]]:
    """Return an `optimum_x` for an optimal point whose coordinates all have this value."""
    return lambda dimensions: [coordinate] * dimensions


def function(formula: str, bounds: Any, **fields: Any) -> Callable[[Callable[..., Any]], Function]:
    """Return a decorator that turns `kernel(points, values, work)` into a `Function`.

    The `Function` gets the kernel's name. The kernel is compiled, and must fill `values` with the
    value of each row of `points`. `work` is its scratch space: WORK_ROWS rows of `points.size`
    numbers. `fields` sets other fields of `Function`; by default the optimum is 0 at the origin.
    """
    fields = {"optimum": lambda _: 0.0, "optimum_x": all_coordinates(0.0)} | fields
    return lambda kernel: Function(
        kernel.__name__, formula, bounds, kernel=compiled(kernel), **fields
    )


# A design problem's model(x, g) fills `g` with the constraint values at the point `x`, and returns
# the objective's value. The point is feasible if every constraint value is at most 0.
Model = Callable[[Vector, Vector], float]


def choice_variable(symbol: str, meaning: str, *choices: float) -> Variable:
    """Return a variable that takes only the given values, which must be in rising order."""
    return Variable(symbol, meaning, choices[0], choices[-1], choices=choices)


def design_problem(
    variant: str,
    *variables: Variable,
    constraints: int,
    best: float,
    at: tuple[float, ...],
    maximize: bool = False,
) -> Callable[[Model], Function]:
    """Return a decorator that turns a `Model` into a built-in engineering design problem.

    `variant` says what is optimised, and distinguishes this form of the problem from others of the
    same name. `constraints` is the number of constraints, `best` the best known value, and `at` the
    point with that value.
    """

    def declare(model: Model) -> Function:
        compiled_model = compiled(model)

        def kernel(points: Matrix, values: Vector, work: Matrix) -> None:
            # The caller reads the constraint values from the start of `work`.
            g = array_at(address_of(work), (len(points), constraints), np.float64)
            for i in range(len(points)):
                values[i] = compiled_model(points[i], g[i])

        # For compiling, the `Function` is looked up in `kernel.__module__`, so that must name the
        # module that declares the model.
        kernel.__module__ = model.__module__
        return Function(
            model.__name__,
            variant,
            tuple((variable.lower, variable.upper) for variable in variables),
            dimensions=(len(variables),),
            maximize=maximize,
            optimum=lambda _: best,
            optimum_x=lambda _: at,
            better_outside=True,
            kernel=compiled(kernel),
            variables=variables,
            constraint_counts=(constraints, 0),
        )

    return declare
