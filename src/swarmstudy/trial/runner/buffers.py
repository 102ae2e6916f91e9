"""The memory through which a function gets its points and gives its results."""

from collections.abc import Callable

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.errors import UnusableValueError


def aligned_zeros(length: int) -> Vector:
    """Starts on a cache line, which a vector load then never straddles."""
    padded = np.zeros(length + 8)
    return padded[-padded.ctypes.data % 64 // 8 :][:length]


class Buffers:
    """Room for one block of points. The first call tells how many constraints there are."""

    def __init__(
        self,
        points: Matrix,
        values: Vector,
        on_sized: Callable[[Matrix, int, int], None] | None = None,
    ) -> None:
        self.points, self.values = points, values
        self.counts: tuple[int, int] | None = None  # of inequalities and of equalities
        self.constraints: Matrix = np.empty((len(points), 0))
        self._on_sized = on_sized

    def constraint_rows(self, inequalities: int, equalities: int) -> Matrix:
        """A row for each point: its inequalities, and then its equalities."""
        if self.counts is None:
            self.counts = inequalities, equalities
            self.constraints = np.zeros((len(self.points), inequalities + equalities))
            if self._on_sized:
                self._on_sized(self.constraints, inequalities, equalities)
        elif self.counts != (inequalities, equalities):
            key, before, now = "constraints", self.counts[0], inequalities
            if before == now:
                key, before, now = "equalities", self.counts[1], equalities
            raise UnusableValueError(
                f"the function under `{key}` must return equally many values for every point; "
                f"it returned {before} and then {now}"
            )
        return self.constraints
