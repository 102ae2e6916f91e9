"""Python's side of a running trial: it owns the memory and answers compiled code's calls."""

import ctypes
import math
from typing import Any

import numpy as np

from swarmstudy.native.language import Matrix, Vector, structure
from swarmstudy.search import state as shared
from swarmstudy.search.evaluator import TRACE_ROOM
from swarmstudy.search.random import seeded_state
from swarmstudy.trial.objective import Fill
from swarmstudy.trial.result import StopReason
from swarmstudy.trial.settings import ProblemSettings, Stop

# Coordinates per call of the objective: a compiled function's passes should stay in the
# first-level cache, and a Python function should get whole populations.
COMPILED_BLOCK, PYTHON_BLOCK = 1024, 2**18
STOP_REASONS: dict[int, StopReason] = {
    shared.RUNNING: "returned",
    shared.AT_ERROR: "error",
    shared.AT_EVALUATIONS: "evaluations",
    shared.AT_ITERATIONS: "iterations",
}


def aligned_zeros(length: int) -> Vector:
    """Starts on a cache line, which a vector load then never straddles."""
    padded = np.zeros(length + 8)
    return padded[-padded.ctypes.data % 64 // 8 :][:length]


def _poll(_: int) -> int:
    """Entering Python is all it takes for signal handlers to run."""
    return 0


class Host:
    """`objective` is the address of a compiled kernel, or a Python function over a block."""

    def __init__(
        self, problem: ProblemSettings, stop: Stop, seed: int, objective: int | Fill, work_rows: int
    ) -> None:
        d = problem.dimensions
        block_size = max(1, (COMPILED_BLOCK if isinstance(objective, int) else PYTHON_BLOCK) // d)
        self._kept: list[Any] = []  # all that compiled code holds an address of
        self.sign = -1.0 if problem.maximize else 1.0
        self.best_x, self._trace = np.zeros(d), np.zeros((TRACE_ROOM, 2))
        block = aligned_zeros(block_size * d).reshape(block_size, d)
        work = aligned_zeros(work_rows * block.size)

        self.state = structure(shared.State)(
            dimensions=d,
            sign=self.sign,
            optimum=math.nan if problem.optimum is None else self.sign * problem.optimum,
            target_error=math.nan if stop.error is None else stop.error,
            max_evaluations=min(shared.NEVER, stop.evaluations or shared.NEVER),
            max_iterations=shared.NEVER if stop.iterations is None else stop.iterations,
            block_size=block_size,
            best_value=math.inf,
            watched_iteration=shared.NEVER,
            limits=self._address(_limits(problem)),
            offset=self._address(np.array(problem.offset, float)) if problem.offset else 0,
            best_x=self._address(self.best_x),
            block=self._address(block),
            work=self._address(work),
            trace=self._address(self._trace),
            random_state=self._address(seeded_state(seed)),
            poll=id(_poll),
        )
        self.address = ctypes.addressof(self.state)
        self.state.allocate = self.callback(lambda length: self._address(aligned_zeros(length)))
        if isinstance(objective, int):
            self.state.kernel = objective
        else:
            self.state.objective = self.callback(lambda n: objective(block[:n], work[:n]) or 0)

    def _address(self, array: Any) -> int:
        self._kept.append(array)
        return int(array.ctypes.data)

    def callback(self, function: Any) -> int:
        self._kept.append(function)
        return id(function)

    def release(self) -> None:
        """Free the trial's memory now: callbacks make a cycle, which Python collects late."""
        self._kept.clear()

    @property
    def stop_reason(self) -> StopReason:
        return STOP_REASONS[self.state.stopped]

    @property
    def best_value(self) -> float | None:
        """In the user's sign."""
        return self.sign * self.state.best_value if self.state.trace_length else None

    @property
    def trace(self) -> list[tuple[int, float]]:
        entries = self._trace[: self.state.trace_length].tolist()
        return [(int(evaluations), self.sign * value) for evaluations, value in entries]


def _limits(problem: ProblemSettings) -> Matrix:
    """The rows of `state.Problem`."""
    bounds = np.array([problem.lower, problem.upper], float)
    start = np.array([problem.start_lower, problem.start_upper], float)
    return np.concatenate([bounds, start, np.where(np.isfinite(bounds), bounds, start)])
