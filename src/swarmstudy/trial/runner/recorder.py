"""Record what a trial does iteration by iteration, for the figures that ask for it."""

import bisect
import ctypes
import math
import time
from itertools import count

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.search.feasibility import INFEASIBLE
from swarmstudy.trial.result import Diversity, History, Samples
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import ProblemSettings, TrialSettings

WINDOW = 50  # points that were tried one after another
MOST_WINDOWS = 400  # beyond these, only every second one is kept, then every fourth, and so on
# Every iteration is recorded up to this one. After it, each recorded iteration is 2% later than the
# one before.
DENSE_UNTIL = 200
MOST_SAMPLES = 5000


class DiversityRecorder:
    """Records the spread of evaluated points by window, as a black box shows no population."""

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


def _read(address: int, length: int) -> Vector:
    return np.frombuffer(ctypes.string_at(address, 8 * length))


class Recorder:
    def __init__(
        self, host: Host, settings: TrialSettings, keep_samples: bool, in_every_call: bool
    ) -> None:
        """With `in_every_call`, samples are also taken where the history skips an iteration."""
        recording = settings.recording
        self.diversity = DiversityRecorder(settings.problem) if recording.diversity else None
        self._in_every_call = keep_samples and in_every_call
        self._host, self._wanted = host, sorted([*recording.iterations, host.state.max_iterations])
        self._scheduled = 0
        self._sum, self._count, self._least = 0.0, 0, math.inf
        self._seen, self._stride = 0, 1
        self.seconds = self.cpu_seconds = 0.0  # spent here, which is not the search's time
        self.samples: Samples | None = {"iteration": [], "x": []} if keep_samples else None
        self.history: History = {
            "iteration": [],
            "evaluations": [],
            "best_value": [],
            "generation_mean": [],
            "generation_best": [],
        }
        if recording.coordinates:
            self.history["best_x"] = []
        host.state.watch = host.callback(self._watch)
        host.state.watched_iteration = 0

    def _next_recorded(self, iteration: int) -> int:
        """The first iteration from this one on that is to be recorded."""
        while self._scheduled < iteration:
            self._scheduled += 1 if self._scheduled < DENSE_UNTIL else self._scheduled // 50
        wanted = self._wanted[bisect.bisect_left(self._wanted, iteration) :]
        return min([self._scheduled, *wanted[:1]])

    def _watch(self, points: int, values: int, length: int) -> int:
        started, cpu_started, state = time.perf_counter(), time.process_time(), self._host.state
        recorded = self._next_recorded(state.iterations)
        # The spread needs every point, even when a first `next_iteration` sets the count back to 0.
        if not self.diversity:
            state.watched_iteration = state.iterations if self._in_every_call else recorded
        if recorded == state.iterations:
            unusable = INFEASIBLE if state.constrained else math.inf
            self._record([v for v in _read(values, length).tolist() if v < unusable])
        if self.samples is not None and (self._in_every_call or recorded == state.iterations):
            self._sample(self.samples, _read(points, length * state.dimensions))
        if self.diversity:
            tried = _read(points, length * state.dimensions).reshape(-1, state.dimensions)
            self.diversity.add(self._host.rounded(tried))
        self.cpu_seconds += time.process_time() - cpu_started
        self.seconds += time.perf_counter() - started
        return 0

    def _record(self, finite: list[float]) -> None:
        """Bring the current iteration's row up to date: it may come in several blocks."""
        host, state = self._host, self._host.state
        if self.history["iteration"][-1:] != [state.iterations]:
            self._sum, self._count, self._least = 0.0, 0, math.inf
            for column in self.history.values():
                column.append(None)  # type: ignore[attr-defined]
        for value in finite:  # not `sum`, which rounds in another way from Python 3.12 on
            self._sum += value
        self._count += len(finite)
        self._least = min([self._least, *finite])
        mean = self._sum / self._count if self._count else math.nan
        row = {
            "iteration": state.iterations,
            "evaluations": state.evaluations,
            "best_value": host.best_value if host.feasible else None,
            "generation_mean": host.sign * mean if math.isfinite(mean) else None,
            "generation_best": host.sign * self._least if self._count else None,
            "best_x": None if host.best_value is None else host.best_x.tolist(),
        }
        for name, column in self.history.items():
            column[-1] = row[name]  # type: ignore[index]

    def _sample(self, samples: Samples, coordinates: Vector) -> None:
        points = self._host.rounded(coordinates.reshape(-1, self._host.state.dimensions)).tolist()
        for index, point in zip(count(self._seen), points):
            if index % self._stride == 0 and all(map(math.isfinite, point)):
                samples["iteration"].append(self._host.state.iterations)
                samples["x"].append(point)
            if len(samples["x"]) > MOST_SAMPLES:
                del samples["iteration"][1::2], samples["x"][1::2]
                self._stride *= 2
        self._seen += len(points)

    def finish(self) -> History:
        """The history, ending with the trial's last iteration."""
        self._record([])
        return self.history
