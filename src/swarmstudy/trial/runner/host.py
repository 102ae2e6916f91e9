"""Python's side of a running trial: it owns the memory and answers compiled code's calls."""

import ctypes
import math
from contextlib import ExitStack
from functools import cache
from typing import Any

import numpy as np

from swarmstudy.functions.cec.competition import fixed_checkpoints
from swarmstudy.functions.kernels import Kernel
from swarmstudy.native.language import Matrix, Vector
from swarmstudy.native.structures import Span, data_address, span, structure
from swarmstudy.search import grid
from swarmstudy.search import problem as shared
from swarmstudy.search.random import Random, pool_length, seeded_state
from swarmstudy.trial.result import StopReason, optimum_slack
from swarmstudy.trial.runner.activity import Activity
from swarmstudy.trial.runner.objective import Buffers, Objective, aligned_zeros
from swarmstudy.trial.runner.steps import AllowedValues
from swarmstudy.trial.settings import ProblemSettings, Recording, Stop

# Coordinates in one call of a Python function: enough for it to get whole populations.
PYTHON_BLOCK = 2**18
STOP_REASONS: dict[int, StopReason] = {
    shared.RUNNING: "returned",
    shared.AT_ERROR: "error",
    shared.AT_EVALUATIONS: "evaluations",
    shared.AT_ITERATIONS: "iterations",
}


def _poll(_: int) -> int:
    """Entering Python is all it takes for signal handlers to run."""
    return 0


@cache
def _checkpoints(more: tuple[int, ...]) -> Vector:
    return np.array([*sorted({*grid.CHECKPOINTS, *more}), shared.NEVER], float)


@cache
def _interim_counts(budget: int | None, more: tuple[int, ...]) -> Vector:
    counts = {*(fixed_checkpoints(budget) if budget else ()), *more}
    return np.array([*sorted(counts), shared.NEVER], float)


class Host:
    def __init__(
        self,
        problem: ProblemSettings,
        stop: Stop,
        seed: int,
        objective: Kernel | Objective,
        recording: Recording,
        activity: Activity | None,
    ) -> None:
        d = problem.dimensions
        if isinstance(objective, Kernel):
            block_size, work_length = objective.block_size, objective.work_length
        else:
            block_size = work_length = 1 if objective.one_at_a_time else max(1, PYTHON_BLOCK // d)
        self._kept: list[Any] = []  # all that compiled code holds an address of
        self.cleanup = ExitStack()  # is closed after the search, and is not timed
        self.sign = problem.sign
        checkpoints = _checkpoints(recording.checkpoints)
        self._interim_counts = _interim_counts(stop.evaluations, recording.interim_counts)
        self._interim = np.full((2, len(self._interim_counts)), np.nan)
        self.best_x = np.zeros(d)
        self._trace = np.zeros((2, len(checkpoints) + len(grid.TARGETS) + 2))
        self.verdicts: Matrix = np.empty((0, 1))
        self.best_constraints: Vector = np.empty(0)
        self.buffers: Buffers | None = None  # of a function in Python
        self._allowed = AllowedValues.of(problem)
        if activity and not problem.built_in and d <= PYTHON_BLOCK:
            block, position = activity.block(block_size, d), activity.position
        else:
            block, position = aligned_zeros(block_size * d).reshape(block_size, d), None
        work = aligned_zeros(work_length)
        bounds = np.array([problem.lower, problem.upper], float)
        start = np.array([problem.start_lower, problem.start_upper], float)
        box = np.where(np.isfinite(bounds), bounds, start)

        self.state = structure(shared.Problem)(
            d,
            *(self._span(side) for sides in (bounds, start, box) for side in sides),
            best_value=math.inf,
            best_x=span(self.best_x),
            sign=self.sign,
            offset=self._span(np.array(problem.offset or (), float)),
            optimum=math.nan if problem.optimum is None else self.sign * problem.optimum,
            target_error=math.nan if stop.error is None else stop.error,
            optimum_slack=optimum_slack(problem.optimum or 0.0, stop.error),
            max_evaluations=min(shared.NEVER, stop.evaluations or shared.NEVER),
            max_iterations=shared.NEVER if stop.iterations is None else stop.iterations,
            checkpoints=span(checkpoints),
            trace_evaluations=span(self._trace[0]),
            trace_values=span(self._trace[1]),
            interim_counts=span(self._interim_counts),
            interim_values=span(self._interim[0]),
            interim_violations=span(self._interim[1]),
            block_size=block_size,
            block=self._span(block),
            work=self._span(work),
            watched_iteration=shared.NEVER,
            step_numerator=span(self._allowed.steps[0]),
            step_denominator=span(self._allowed.steps[1]),
            lowest_multiple=span(self._allowed.steps[2]),
            highest_multiple=span(self._allowed.steps[3]),
            choices=span(self._allowed.choices.reshape(-1)),
            constrained=problem.constrained,
            tolerance=problem.tolerance,
            best_violation=math.inf,
            best_true_value=math.inf,
            allocate=self.callback(lambda length: self._span(aligned_zeros(length)).address),
            poll=id(_poll),
        )
        if isinstance(objective, Kernel):
            work[0] = seed  # a noisy function draws from this; to the others it is scratch space
            self.state.kernel = objective.address
            self.state.kernel_data = self._span(objective.data)
            self._size_constraints(work, *objective.constraint_counts)
        else:
            self.buffers = Buffers(block, work, self._size_constraints, position)
            self.state.objective = self.callback(objective.bind(self.buffers))
        self.address = self.state.address = ctypes.addressof(self.state)

        pool = pool_length(d)
        arrays = seeded_state(seed), aligned_zeros(pool), aligned_zeros(pool)
        self.rng = structure(Random)(*map(self._span, arrays), pool, pool)

    def _size_constraints(self, values: Matrix, inequalities: int, equalities: int) -> None:
        """`values` is where the function leaves the values of its constraints."""
        state, count = self.state, inequalities + equalities
        self.verdicts = np.zeros((state.block_size, 1 + count))
        # If there is a best point already, its constraints failed: see `Buffers`.
        self.best_constraints = np.full(count, np.nan)
        state.inequalities, state.equalities = inequalities, equalities
        state.constraint_values = self._span(values).address
        state.verdicts = data_address(self.verdicts)
        state.best_constraints = data_address(self.best_constraints)

    def _span(self, array: Vector) -> Span:
        self._kept.append(array)
        return span(array)

    def callback(self, function: Any) -> int:
        self._kept.append(function)
        return id(function)

    def release(self) -> None:
        """Free the trial's memory now: callbacks make a cycle, which Python collects late."""
        self._kept.clear()
        self.buffers = None

    def rounded(self, points: Matrix) -> Matrix:
        return self._allowed.rounded(points)

    @property
    def stop_reason(self) -> StopReason:
        return STOP_REASONS[self.state.stopped]

    @property
    def best_value(self) -> float | None:
        """The true value of the best point, in the user's sign."""
        state = self.state
        value = state.best_true_value if state.constrained else state.best_value
        return self.sign * value if value < math.inf else None

    @property
    def violation(self) -> float:
        """Of the best point."""
        return float(self.state.best_violation) if self.state.constrained else 0.0

    @property
    def feasible(self) -> bool:
        return self.violation == 0

    @property
    def trace(self) -> list[tuple[int, float]]:
        entries = self._trace.T[: self.state.trace_length].tolist()
        return [(int(evaluations), self.sign * value) for evaluations, value in entries]

    @property
    def interim_results(self) -> list[tuple[int, float, float]]:
        """Return each interim count before the end, with the best value and violation by then."""
        results, best = [], (math.inf, math.inf if self.state.constrained else 0.0)
        for count, value, violation in np.vstack([self._interim_counts, self._interim]).T.tolist():
            if not math.isnan(value):
                best = self.sign * value, violation
            if count < self.state.evaluations:
                results.append((int(count), *best))
        return results
