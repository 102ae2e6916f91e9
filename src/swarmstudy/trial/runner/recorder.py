"""Record a trial's history by iteration, samples of its points and their diversity, for figures."""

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

WINDOW = 50  # the number of consecutive points over which one spread is measured
MAX_WINDOWS = 400  # beyond this, only every second window is kept, then every fourth...
# Every iteration is recorded up to this one. After it, each recorded iteration is 2% later than the
# one before.
DENSE_UNTIL = 200
MAX_SAMPLES = 5000  # beyond this, only every second sampled point is kept, then every fourth...


class DiversityRecorder:
    """A recorder of how widely the evaluated points are spread as the search goes on.

    It measures windows of consecutive points, since the algorithm's population is not visible.
    """

    def __init__(self, problem: ProblemSettings) -> None:
        width = np.subtract(problem.upper, problem.lower)
        if not np.isfinite(width).all():
            width = np.subtract(problem.start_upper, problem.start_lower)
        self._has_width = width > 0
        self._width = width[self._has_width]
        self._pending_points: list[Matrix] = []
        self._seen, self._stride = 0, 1  # points so far, and the step between recorded windows
        self._record: Diversity = {"evaluations": [], "spread": []}

    def add(self, points: Matrix) -> None:
        """Add newly evaluated points, and record the spread of each window that they complete."""
        while len(points):
            window, already_in_window = divmod(self._seen, WINDOW)
            missing = WINDOW - already_in_window
            part, points = points[:missing], points[missing:]
            self._seen += len(part)
            if window % self._stride == 0:
                self._pending_points.append(part)
                if self._seen % WINDOW == 0:
                    self._end_window()

    def finish(self) -> Diversity:
        """Return the recorded spreads. A trial shorter than one window still gets one value."""
        if self._pending_points and not self._record["spread"]:
            self._end_window()
        return self._record

    def _end_window(self) -> None:
        """Record the spread of the pending points, and thin the record if it is too long.

        The spread is the mean distance of a coordinate from its median, relative to its range.
        """
        points, record = np.concatenate(self._pending_points)[:, self._has_width], self._record
        self._pending_points.clear()
        with np.errstate(all="ignore"):  # an algorithm without bounds may try any number
            distances = np.abs(points - np.median(points, axis=0)) / self._width
            spread = float(distances.mean()) if distances.size else 0.0
        record["evaluations"].append(self._seen)
        record["spread"].append(spread if math.isfinite(spread) else None)
        if len(record["spread"]) > MAX_WINDOWS:
            del record["evaluations"][1::2], record["spread"][1::2]
            self._stride *= 2


def _read_doubles(address: int, length: int) -> Vector:
    """Return a copy of the `length` doubles at a memory address."""
    return np.frombuffer(ctypes.string_at(address, 8 * length))


class Recorder:
    """A recorder that the compiled evaluator calls with each block of points it has evaluated."""

    def __init__(
        self, host: Host, settings: TrialSettings, keep_samples: bool, always_sample: bool
    ) -> None:
        """Register with the host, the object that holds the trial's state.

        With `keep_samples`, evaluated points are sampled in the iterations that the history
        records. With `always_sample` as well, they are sampled in all iterations.
        """
        recording = settings.recording
        self.diversity = DiversityRecorder(settings.problem) if recording.diversity else None
        self._always_sample = keep_samples and always_sample
        self._host = host
        self._required_iterations = sorted([*recording.iterations, host.state.max_iterations])
        self._scheduled = 0  # the next iteration in the regular schedule
        # Statistics of the finite values of feasible points in the current iteration.
        self._sum, self._count, self._minimum = 0.0, 0, math.inf
        self._seen, self._stride = 0, 1  # points seen for sampling, and the step between samples
        self.seconds = self.cpu_seconds = 0.0  # spent on recording, to subtract from the search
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
        host.state.watch = host.callback(self._on_block)
        host.state.watched_iteration = 0

    def _next_recorded(self, iteration: int) -> int:
        """Return the first iteration from this one on that is to be recorded.

        Those are the iterations in the regular schedule (see DENSE_UNTIL), and the required ones.
        """
        while self._scheduled < iteration:
            self._scheduled += 1 if self._scheduled < DENSE_UNTIL else self._scheduled // 50
        index = bisect.bisect_left(self._required_iterations, iteration)
        return min([self._scheduled, *self._required_iterations[index : index + 1]])

    def _on_block(self, points_address: int, values_address: int, length: int) -> int:
        """Record a block of `length` points, given the addresses of its points and values.

        Compiled code calls this, and takes the return value 0 to mean success.
        """
        started, cpu_started, state = time.perf_counter(), time.process_time(), self._host.state
        next_recorded = self._next_recorded(state.iterations)
        # The evaluator skips this callback while `state.iterations` is below `watched_iteration`.
        # Diversity needs every point, so for that the threshold is left at 0. The current iteration
        # would not do, since `state.iterations` is reset if the algorithm starts to count its own.
        if not self.diversity:
            state.watched_iteration = state.iterations if self._always_sample else next_recorded
        if next_recorded == state.iterations:
            # Leave out values that are not finite, and the huge ones that mark infeasible points.
            usable_below = INFEASIBLE if state.constrained else math.inf
            values = _read_doubles(values_address, length).tolist()
            self._update_history([value for value in values if value < usable_below])
        if self.samples is not None and (self._always_sample or next_recorded == state.iterations):
            self._sample(self.samples, _read_doubles(points_address, length * state.dimensions))
        if self.diversity:
            coordinates = _read_doubles(points_address, length * state.dimensions)
            self.diversity.add(self._host.rounded(coordinates.reshape(-1, state.dimensions)))
        self.cpu_seconds += time.process_time() - cpu_started
        self.seconds += time.perf_counter() - started
        return 0

    def _update_history(self, values: list[float]) -> None:
        """Update the current iteration's row of the history with these objective values.

        An iteration may arrive in several blocks, so its statistics are accumulated.
        """
        host, state = self._host, self._host.state
        if self.history["iteration"][-1:] != [state.iterations]:
            self._sum, self._count, self._minimum = 0.0, 0, math.inf
            for column in self.history.values():
                column.append(None)  # type: ignore[attr-defined]
        for value in values:  # not `sum`, which rounds differently from Python 3.12 on
            self._sum += value
        self._count += len(values)
        self._minimum = min([self._minimum, *values])
        mean = self._sum / self._count if self._count else math.nan
        row = {
            "iteration": state.iterations,
            "evaluations": state.evaluations,
            "best_value": host.best_value if host.feasible else None,
            "generation_mean": host.sign * mean if math.isfinite(mean) else None,
            "generation_best": host.sign * self._minimum if self._count else None,
            "best_x": None if host.best_value is None else host.best_x.tolist(),
        }
        for name, column in self.history.items():
            column[-1] = row[name]  # type: ignore[index]

    def _sample(self, samples: Samples, coordinates: Vector) -> None:
        """Add these points to the samples, thinning the samples whenever there are too many."""
        points = self._host.rounded(coordinates.reshape(-1, self._host.state.dimensions)).tolist()
        for index, point in zip(count(self._seen), points):
            if index % self._stride == 0 and all(map(math.isfinite, point)):
                samples["iteration"].append(self._host.state.iterations)
                samples["x"].append(point)
            if len(samples["x"]) > MAX_SAMPLES:
                del samples["iteration"][1::2], samples["x"][1::2]
                self._stride *= 2
        self._seen += len(points)

    def finish(self) -> History:
        """Record the trial's last iteration, and return the history."""
        self._update_history([])
        return self.history
