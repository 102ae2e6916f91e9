"""Load a CEC function for a trial.

All CEC functions share one compiled kernel. What differs is the plan: a vector of numbers that
holds the function's structure, shifts and rotations.
"""

from types import ModuleType

import numpy as np

from swarmstudy.functions.cec import files, kernel, tables
from swarmstudy.functions.cec.kernel import evaluate
from swarmstudy.functions.cec.plan import make_plan
from swarmstudy.functions.kernels import Kernel
from swarmstudy.native import library
from swarmstudy.native.language import array_at

BLOCK_SIZE = 128  # the most points in one call of the kernel


def load(year: int, number: int, dimensions: int) -> Kernel:
    """Return the compiled kernel, with the plan for this CEC function in this many dimensions."""
    data = files.read(year, number, dimensions)
    plan = make_plan(tables.RECIPES[year][number], tables.optimum(year, number), data)
    code = library.load(SOURCE)
    work_length = kernel.work_length(dimensions)
    return Kernel(code.address("cec"), code.function("cec", arity=6), plan, BLOCK_SIZE, work_length)


def cec_entries(_: ModuleType) -> library.EntryPoints:
    """Return the entry point to compile, by name: a wrapper that turns addresses into arrays.

    `library` passes the kernel's module as the argument, which is not needed here.
    """

    def entry(points: int, values: int, work: int, data: int, count: int, dimensions: int) -> None:
        # The first four arguments are addresses; `work` is scratch space and `data` is the plan.
        # Compiled code does not check indices, so those two arrays can be given a length of 0.
        evaluate(
            array_at(points, count * dimensions, np.float64),
            array_at(values, count, np.float64),
            array_at(work, 0, np.float64),
            array_at(data, 0, np.float64),
            dimensions,
        )

    return {"cec": entry}


SOURCE = library.LibrarySource(cec_entries, kernel.__name__)
