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
    """Return the compiled kernel, with the plan of this function and number of dimensions."""
    data = files.read(year, number, dimensions)
    plan = make_plan(tables.RECIPES[year][number], tables.optimum(year, number), data)
    code = library.load(SOURCE)
    work_length = kernel.work_length(dimensions)
    return Kernel(code.address("cec"), code.function("cec", arity=6), plan, BLOCK_SIZE, work_length)


def cec_entries(_: ModuleType) -> library.EntryPoints:
    """Return the entry point to compile, by name: a wrapper that turns addresses into arrays."""

    def entry(points: int, values: int, work: int, data: int, count: int, dimensions: int) -> None:
        # Indices are not checked, so `work` and the plan in `data` can be given a length of 0.
        evaluate(
            array_at(points, count * dimensions, np.float64),
            array_at(values, count, np.float64),
            array_at(work, 0, np.float64),
            array_at(data, 0, np.float64),
            dimensions,
        )

    return {"cec": entry}


SOURCE = library.LibrarySource(cec_entries, kernel.__name__)
