"""Load a compiled built-in function, with its entry points and the numbers that it reads."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from types import ModuleType

import numpy as np

from swarmstudy.functions.definition import WORK_ROWS, Function
from swarmstudy.native import library
from swarmstudy.native.language import Matrix, Vector, array_at
from swarmstudy.native.library import Entries, Source

# Coordinates in one call, few enough that a function's passes stay in the first-level cache.
BLOCK_COORDINATES = 1024


def family_entries(family: ModuleType) -> Entries:
    functions = [value for value in vars(family).values() if isinstance(value, Function)]
    return {function.name: _entry(function.kernel) for function in functions if function.kernel}


def source_of(function: Function) -> Source:
    """Return what a function's kernel is compiled from. The others of its family are left out."""
    return Source(family_entries, function.kernel.__module__, function.name)


def _entry(kernel: Callable[..., None]) -> Callable[..., None]:
    def entry(points: int, values: int, work: int, data: int, count: int, dimensions: int) -> None:
        kernel(
            array_at(points, (count, dimensions), np.float64),
            array_at(values, count, np.float64),
            array_at(work, (WORK_ROWS, count * dimensions), np.float64),
        )

    return entry


def path_entries(robot: ModuleType) -> Entries:
    drive, steps = robot.drive, robot.STEPS

    def entry(gains: int, path: int) -> None:
        drive(array_at(gains, 4, np.float64), array_at(path, (steps, 2), np.float64))

    return {"path": entry}


@dataclass(frozen=True)
class Kernel:
    """A compiled function in one number of dimensions.

    Its entry point takes the addresses of points, values, work and data, and then the number of
    points and of dimensions.
    """

    address: int
    call: Callable[..., int]
    data: Vector  # such as shifts and rotations; empty for most functions
    block_size: int  # the most points that one call may be given
    work_length: int  # the scratch space that such a call needs
    # Of inequalities and equalities. It leaves their values at the start of `work`, point by point.
    constraint_counts: tuple[int, int] = (0, 0)

    def evaluate(self, points: Matrix) -> tuple[Vector, Matrix]:
        """The values, and a row of constraint values for each point."""
        values, work = np.empty(len(points)), np.zeros(self.work_length)
        constraints = np.empty((len(points), sum(self.constraint_counts)))
        for first in range(0, len(points), self.block_size):
            block, rows = (a[first : first + self.block_size] for a in (points, constraints))
            arrays = block, values[first:], work, self.data
            self.call(*(array.ctypes.data for array in arrays), *block.shape)
            rows[:] = work[: rows.size].reshape(rows.shape)
        return values, constraints


@cache
def load_kernel(function: Function, dimensions: int) -> Kernel:
    if function.load:
        kernel: Kernel = function.load(dimensions)
        return kernel
    code = library.load(source_of(function))
    block_size = max(1, BLOCK_COORDINATES // dimensions)
    return Kernel(
        code.address(function.name),
        code.function(function.name, 6),
        np.empty(0),
        block_size,
        block_size * max(WORK_ROWS * dimensions, sum(function.constraint_counts)),
        function.constraint_counts,
    )
