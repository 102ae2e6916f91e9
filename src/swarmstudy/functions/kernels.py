"""Load the compiled code (the kernel) of a built-in benchmark function, and call it.

Compiled code is called through entry points: wrappers that take only integers, and turn addresses
back into arrays. `native.library` compiles and caches them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from types import ModuleType

import numpy as np

from swarmstudy.functions.definition import WORK_ROWS, Function
from swarmstudy.native import library
from swarmstudy.native.language import Matrix, Vector, array_at
from swarmstudy.native.library import EntryPoints, LibrarySource

# The most coordinates to pass in one call, so that a kernel's arrays stay in the CPU's L1 cache.
BLOCK_COORDINATES = 1024


def family_entries(family: ModuleType) -> EntryPoints:
    """Return, by name, the entry point of each `Function` with a kernel in the module `family`."""
    functions = [value for value in vars(family).values() if isinstance(value, Function)]
    return {
        function.name: _make_entry(function.kernel) for function in functions if function.kernel
    }


def source_of(function: Function) -> LibrarySource:
    """Return the source from which `native.library` compiles only this function's entry point."""
    return LibrarySource(family_entries, function.kernel.__module__, function.name)


def _make_entry(kernel: Callable[..., None]) -> Callable[..., None]:
    """Return an entry point that calls the kernel with the arrays at the given addresses.

    `Kernel` describes the arguments. `data` is unused here, but all kernels are called alike.
    """

    def entry(points: int, values: int, work: int, data: int, count: int, dimensions: int) -> None:
        kernel(
            array_at(points, (count, dimensions), np.float64),
            array_at(values, count, np.float64),
            array_at(work, (WORK_ROWS, count * dimensions), np.float64),
        )

    return entry


def path_entries(robot: ModuleType) -> EntryPoints:
    """Return {"path": an entry point} that simulates the line-following robot and records its path.

    `robot` is the `line_follower` module. The entry point takes the addresses of two arrays: the
    controller's four settings (speed, Kp, Ki, Kd), and one to fill with (x, y) for each step.
    """
    drive, steps = robot.drive, robot.STEPS

    def entry(gains: int, path: int) -> None:
        drive(array_at(gains, 4, np.float64), array_at(path, (steps, 2), np.float64))

    return {"path": entry}


@dataclass(frozen=True)
class Kernel:
    """A compiled function, loaded for one number of dimensions.

    Its entry point takes the addresses of the arrays points, values, work (scratch space) and data,
    and then the numbers of points and of dimensions.
    """

    address: int  # the entry point's address, for calls from compiled code
    call: Callable[..., int]  # the entry point, for calls from Python
    data: Vector  # such as shifts and rotations; empty for most functions
    block_size: int  # the most points that one call may be given
    work_length: int  # the length of the `work` array that a call with that many points needs
    # The numbers of inequalities and equalities. A call leaves the constraints' values at the
    # start of `work`, point by point.
    constraint_counts: tuple[int, int] = (0, 0)

    def evaluate(self, points: Matrix) -> tuple[Vector, Matrix]:
        """Return the points' values, and a matrix with a row of constraint values per point."""
        values, work = np.empty(len(points)), np.zeros(self.work_length)
        constraints = np.empty((len(points), sum(self.constraint_counts)))
        for first in range(0, len(points), self.block_size):
            block, constraint_rows = (
                a[first : first + self.block_size] for a in (points, constraints)
            )
            arrays = block, values[first:], work, self.data
            self.call(*(array.ctypes.data for array in arrays), *block.shape)
            constraint_rows[:] = work[: constraint_rows.size].reshape(constraint_rows.shape)
        return values, constraints


@cache
def load_kernel(function: Function, dimensions: int) -> Kernel:
    """Return the function's kernel for this number of dimensions, compiling it if needed."""
    if function.load:  # a function with data files or an external library has its own loader
        kernel: Kernel = function.load(dimensions)
        return kernel
    code = library.load(source_of(function))
    block_size = max(1, BLOCK_COORDINATES // dimensions)
    # `work` serves both as scratch space and for the constraint values, so it must fit either.
    return Kernel(
        code.address(function.name),
        code.function(function.name, arity=6),
        np.empty(0),
        block_size,
        block_size * max(WORK_ROWS * dimensions, sum(function.constraint_counts)),
        function.constraint_counts,
    )
