"""The spread of the points that a trial tries, window by window.

A black box shows no population, so this is of evaluated points, whatever the algorithm keeps.
"""

import math

import numpy as np

from swarmstudy.native.language import Matrix
from swarmstudy.trial.result import Diversity
from swarmstudy.trial.settings import ProblemSettings

WINDOW = 50  # points that were tried one after another
MOST_WINDOWS = 400  # beyond these, only every second one is kept, then every fourth, and so on


class DiversityRecorder:
    def __init__(self, problem: ProblemSettings) -> None:
        width = np.subtract(problem.upper, problem.lower)
        if not np.isfinite(width).all():
            width = np.subtract(problem.start_upper, problem.start_lower)
        self._free = width > 0
        self._width = width[self._free]
        self._waiting: list[Matrix] = []
        self._seen, self._stride = 0, 1
        self._record: Diversity = {"evaluations": [], "spread": []}

    def add(self, points: Matrix) -> None:
        while len(points):
            window, filled = divmod(self._seen, WINDOW)
            part, points = points[: WINDOW - filled], points[WINDOW - filled :]
            self._seen += len(part)
            if window % self._stride == 0:
                self._waiting.append(part)
                if self._seen % WINDOW == 0:
                    self._end_window()

    def finish(self) -> Diversity:
        """A trial that is shorter than a window has one all the same."""
        if self._waiting and not self._record["spread"]:
            self._end_window()
        return self._record

    def _end_window(self) -> None:
        points, record = np.concatenate(self._waiting)[:, self._free], self._record
        self._waiting.clear()
        with np.errstate(all="ignore"):  # an algorithm without bounds may try any number
            distances = np.abs(points - np.median(points, axis=0)) / self._width
            spread = float(distances.mean()) if distances.size else 0.0
        record["evaluations"].append(self._seen)
        record["spread"].append(spread if math.isfinite(spread) else None)
        if len(record["spread"]) > MOST_WINDOWS:
            del record["evaluations"][1::2], record["spread"][1::2]
            self._stride *= 2
