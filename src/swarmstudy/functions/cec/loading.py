"""The compiled kernel together with one function's plan, as a trial takes it."""

from types import ModuleType

import numpy as np

from swarmstudy.functions.cec import files, kernel, tables
from swarmstudy.functions.cec.kernel import evaluate
from swarmstudy.functions.cec.plan import make_plan
from swarmstudy.functions.kernels import Kernel
from swarmstudy.native import library
from swarmstudy.native.language import array_at

BLOCK_SIZE = 128


def load(year: int, number: int, dimensions: int) -> Kernel:
    data = files.read(year, number, dimensions)
    plan = make_plan(tables.RECIPES[year][number], tables.optimum(year, number), data)
    code = library.load(SOURCE)
    work_length = kernel.work_length(dimensions)
    return Kernel(code.address("cec"), code.function("cec", 6), plan, BLOCK_SIZE, work_length)


def cec_entries(_: ModuleType) -> library.Entries:
    def entry(points: int, values: int, work: int, data: int, count: int, dimensions: int) -> None:
        # Indices are not checked, so the lengths of work and plan need not be known.
        evaluate(
            array_at(points, count * dimensions, np.float64),
            array_at(values, count, np.float64),
            array_at(work, 0, np.float64),
            array_at(data, 0, np.float64),
            dimensions,
        )

    return {"cec": entry}


SOURCE = library.Source(cec_entries, kernel.__name__)
