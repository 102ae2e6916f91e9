"""The host: the Python object that owns a running trial's memory.

The evaluator, which counts evaluations and keeps the best point, is compiled code and cannot
allocate. `Host` builds the evaluator's C structure, arrays and callbacks into Python, and reads the
result afterwards. A *block* is the points passed to the objective function in one call. The *trace*
lists improvements of the best value. An *interim count* is a number of evaluations at which the
best result so far is recorded.
"""

import ctypes
import math
from contextlib import ExitStack
from functools import cache
from typing import Any

import numpy as np

from swarmstudy.functions.cec.competition import fixed_checkpoints
from swarmstudy.functions.kernels import Kernel
from swarmstudy.native.language import Matrix, Vector
from swarmstudy.native.structures import Span, ctypes_structure, data_address, span
from swarmstudy.search import grid
from swarmstudy.search import problem as shared
from swarmstudy.search.random import Random, pool_length, seeded_state
from swarmstudy.trial.result import StopReason, optimum_slack
from swarmstudy.trial.runner.activity import Activity
from swarmstudy.trial.runner.objective import Buffers, Objective, aligned_zeros
from swarmstudy.trial.runner.steps import AllowedValues
from swarmstudy.trial.settings import ProblemSettings, Recording, Stop

# The most coordinates in one block of points for a Python function: enough for whole populations.
PYTHON_BLOCK = 2**18
# Why a finished trial ended, by the evaluator's last state.
STOP_REASONS: dict[int, StopReason] = {
    shared.RUNNING: "returned",  # the algorithm ended by itself, before any stop rule was met
    shared.AT_ERROR: "error",  # a success: the stop rule `error` was met
    shared.AT_EVALUATIONS: "evaluations",
    shared.AT_ITERATIONS: "iterations",
}


def _poll(_: int) -> int:
    """Do nothing. Compiled code calls this so that Python can run its signal handlers."""
    return 0


@cache
def _checkpoints(extra_counts: tuple[int, ...]) -> Vector:
    """Return the standard checkpoints and `extra_counts`, sorted, and then NEVER.

    To stay short, the trace omits most improvements. It keeps the last one before each checkpoint
    (an evaluation count), and the first that reaches each of a fixed list of errors (the error
    targets). NEVER is a count that no trial reaches, which marks the end for compiled code.
    """
    return np.array([*sorted({*grid.CHECKPOINTS, *extra_counts}), shared.NEVER], float)


@cache
def _interim_counts(budget: int | None, extra_counts: tuple[int, ...]) -> Vector:
    """Return the sorted interim counts, then NEVER.

    Unlike checkpoints, they record the constraint violation too. They are at the fractions of the
    budget that the CEC competitions report, and at `extra_counts`.
    """
    counts = {*(fixed_checkpoints(budget) if budget else ()), *extra_counts}
    return np.array([*sorted(counts), shared.NEVER], float)


class Host:
    """The memory of one trial. Its `state` is the C structure that compiled code works on."""

    def __init__(
        self,
        problem: ProblemSettings,
        stop: Stop,
        seed: int,
        objective: Kernel | Objective,
        recording: Recording,
        activity: Activity | None,
    ) -> None:
        """Allocate the trial's arrays, and fill in `state`.

        `objective` is compiled code (a `Kernel`) or a wrapper of a Python function. `activity` is
        shared memory in which a supervising process can see the points that are being evaluated.
        """
        d = problem.dimensions
        if isinstance(objective, Kernel):
            block_size, work_length = objective.block_size, objective.work_length
        else:
            block_size = work_length = 1 if objective.one_at_a_time else max(1, PYTHON_BLOCK // d)
        self._kept_alive: list[Any] = []  # objects whose addresses compiled code holds
        self.cleanup = ExitStack()  # closed after the search, outside the timed part
        self.sign = problem.sign  # -1 if maximising; compiled code minimises sign × value
        checkpoints = _checkpoints(recording.checkpoints)
        self._interim_counts = _interim_counts(stop.evaluations, recording.interim_counts)
        self._interim = np.full((2, len(self._interim_counts)), np.nan)  # values and violations
        self.best_x = np.zeros(d)
        # Rows for evaluation counts and values. There is room for an improvement at each checkpoint
        # and each error target, with two columns to spare.
        self._trace = np.zeros((2, len(checkpoints) + len(grid.TARGETS) + 2))
        # A row for each point of the last block: its value, then its violation of each constraint.
        self.verdicts: Matrix = np.empty((0, 1))
        self.best_constraints: Vector = np.empty(0)
        self.buffers: Buffers | None = None  # only for a function in Python
        self._allowed_values = AllowedValues.from_problem(problem)
        # A user's function gets its points in shared memory, if they fit, so that they can be
        # reported after a crash or a hang. `position` says which rows are being evaluated.
        if activity and not problem.built_in and d <= PYTHON_BLOCK:
            block, position = activity.block(block_size, d), activity.position
        else:
            block, position = aligned_zeros(block_size * d).reshape(block_size, d), None
        work = aligned_zeros(work_length)  # a kernel's scratch space, or a Python function's values
        bounds = np.array([problem.lower, problem.upper], float)
        start_range = np.array([problem.start_lower, problem.start_upper], float)
        finite_bounds = np.where(np.isfinite(bounds), bounds, start_range)

        self.state = ctypes_structure(shared.Problem)(
            d,
            *(self._span(side) for sides in (bounds, start_range, finite_bounds) for side in sides),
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
            step_numerator=span(self._allowed_values.steps[0]),
            step_denominator=span(self._allowed_values.steps[1]),
            lowest_multiple=span(self._allowed_values.steps[2]),
            highest_multiple=span(self._allowed_values.steps[3]),
            choices=span(self._allowed_values.choices.reshape(-1)),
            constrained=problem.constrained,
            tolerance=problem.tolerance,
            best_violation=math.inf,
            best_true_value=math.inf,
            allocate=self.callback(lambda length: self._span(aligned_zeros(length)).address),
            poll=id(_poll),
        )
        if isinstance(objective, Kernel):
            work[0] = seed  # seeds a noisy function; for other functions it is scratch space
            self.state.kernel = objective.address
            self.state.kernel_data = self._span(objective.data)
            self._allocate_constraints(work, *objective.constraint_counts)
        else:
            self.buffers = Buffers(block, work, self._allocate_constraints, position)
            self.state.objective = self.callback(objective.bind(self.buffers))
        self.address = self.state.address = ctypes.addressof(self.state)

        # The random generator for built-in algorithms: its state, and pools of uniform and normal
        # numbers. Both pools start as used up, so that the first draw fills them.
        pool_size = pool_length(d)
        arrays = seeded_state(seed), aligned_zeros(pool_size), aligned_zeros(pool_size)
        self.rng = ctypes_structure(Random)(*map(self._span, arrays), pool_size, pool_size)

    def _allocate_constraints(self, values: Matrix, inequalities: int, equalities: int) -> None:
        """Allocate the arrays for this many constraints, and point `state` at them.

        `values` is the array in which the function leaves the values of its constraints. For a
        Python function this is called during the trial, once a result shows how many there are.
        """
        state, count = self.state, inequalities + equalities
        self.verdicts = np.zeros((state.block_size, 1 + count))
        # Any point that was evaluated before this call gave no constraint values, hence NaN.
        self.best_constraints = np.full(count, np.nan)
        state.inequalities, state.equalities = inequalities, equalities
        state.constraint_values = self._span(values).address
        state.verdicts = data_address(self.verdicts)
        state.best_constraints = data_address(self.best_constraints)

    def _span(self, array: Vector) -> Span:
        """Keep the array alive for the trial, and return its address and length."""
        self._kept_alive.append(array)
        return span(array)

    def callback(self, function: Any) -> int:
        """Keep the function alive for the trial, and return its id for compiled code to call."""
        self._kept_alive.append(function)
        return id(function)

    def release(self) -> None:
        """Free the trial's memory now, by breaking the reference cycle through the callbacks."""
        self._kept_alive.clear()
        self.buffers = None

    def rounded(self, points: Matrix) -> Matrix:
        """Return the points with discrete coordinates rounded, as the function sees them."""
        return self._allowed_values.rounded(points)

    @property
    def stop_reason(self) -> StopReason:
        """Return why the trial ended, as its file records it."""
        return STOP_REASONS[self.state.stopped]

    @property
    def best_value(self) -> float | None:
        """Return the best point's value, in the user's sign and without any constraint penalty.

        The result is None if no value was finite.
        """
        state = self.state
        value = state.best_true_value if state.constrained else state.best_value
        return self.sign * value if value < math.inf else None

    @property
    def violation(self) -> float:
        """Return the total constraint violation of the best point."""
        return float(self.state.best_violation) if self.state.constrained else 0.0

    @property
    def feasible(self) -> bool:
        return self.violation == 0

    @property
    def trace(self) -> list[tuple[int, float]]:
        """Return (evaluations, best value) for each recorded improvement."""
        entries = self._trace.T[: self.state.trace_length].tolist()
        return [(int(evaluations), self.sign * value) for evaluations, value in entries]

    @property
    def interim_results(self) -> list[tuple[int, float, float]]:
        """Return (evaluations, best value, violation) at each interim count before the trial ended.

        The value is inf until there is a best point, even when maximising.
        """
        results, best = [], (math.inf, math.inf if self.state.constrained else 0.0)
        for count, value, violation in np.vstack([self._interim_counts, self._interim]).T.tolist():
            if not math.isnan(value):  # NaN means no change since the previous count
                best = self.sign * value, violation
            if count < self.state.evaluations:
                results.append((int(count), *best))
        return results
