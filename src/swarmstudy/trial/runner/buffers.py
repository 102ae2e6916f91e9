"""The memory through which a function gets its points and gives its results."""

import math
from collections.abc import Callable

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.errors import UnusableValueError


def aligned_zeros(length: int) -> Vector:
    """Starts on a cache line, which a vector load then never straddles."""
    padded = np.zeros(length + 8)
    return padded[-padded.ctypes.data % 64 // 8 :][:length]


class Buffers:
    """Room for one block of points. The function's answers tell how many constraints there are."""

    def __init__(
        self,
        points: Matrix,
        values: Vector,
        on_sized: Callable[[Matrix, int, int], None] | None = None,
    ) -> None:
        self.points, self.values = points, values
        self.counts = 0, 0  # of inequalities and of equalities
        # A row for each point: its inequalities, and then its equalities.
        self.constraints: Matrix = np.empty((len(points), 0))
        self._on_sized = on_sized
        self._sure_counts: list[int | None] = [None, None]
        # The constraints that have given nothing but 0 and 1, and whether each has given a 1.
        self._gave_one: dict[int, bool] = {}

    def size_constraints(self, inequalities: int, equalities: int) -> None:
        self.counts = inequalities, equalities
        # If there were fewer before, all points so far have failed, and so stay NaN.
        self.constraints = np.full((len(self.points), inequalities + equalities), np.nan)
        self._gave_one = dict.fromkeys(range(inequalities + equalities), False)
        if self._on_sized:
            self._on_sized(self.constraints, inequalities, equalities)

    def store_constraints(self, first: int, inequalities: Matrix, equalities: Matrix) -> None:
        """What the user's functions gave for the points from the row `first` on."""
        if self._sure_counts != [inequalities.shape[1], equalities.shape[1]]:
            self._settle_counts(inequalities, equalities)
        rows = self.constraints[first : first + len(inequalities)]
        rows[:, : self.counts[0]], rows[:, self.counts[0] :] = inequalities, equalities
        for column in list(self._gave_one):
            given = {value for value in rows[:, column].tolist() if not math.isnan(value)}
            self._gave_one[column] |= 1 in given
            if not given <= {0, 1}:
                del self._gave_one[column]

    @property
    def zero_or_one(self) -> list[int]:
        """The constraints that may be true and false, which NumPy has made into numbers."""
        return [column for column, gave_one in self._gave_one.items() if gave_one]

    def _settle_counts(self, *sides: Matrix) -> None:
        """A lone NaN or inf is a failed simulation, and stands for any number of constraints.

        Until a function has returned something else, it is taken to have one.
        """
        for side, (key, rows) in enumerate(zip(("constraints", "equalities"), sides, strict=True)):
            sure, given = self._sure_counts[side], rows.shape[1]
            if given == 1 and sure != 0 and not (rows < np.inf).any():
                continue
            if sure not in (None, given):
                raise UnusableValueError(
                    f"the function under `{key}` must return equally many values for every "
                    f"point; it returned {sure} and then {given}"
                )
            self._sure_counts[side] = given
        counts = tuple(1 if sure is None else sure for sure in self._sure_counts)
        if counts != self.counts:
            self.size_constraints(*counts)
