"""The `problem` object through which the user's algorithm evaluates points.

The object passes the points to the compiled evaluator, as built-in algorithms do. The evaluator
counts them and applies the stop rules. When the trial (one run) is over, a call raises TrialOver to
end the algorithm. A `Host` holds the evaluator's state for one trial.
"""

import ctypes
import os
import sys
import threading
import weakref
from collections.abc import Callable
from functools import cache
from types import FrameType
from typing import Any, NoReturn, Self

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from swarmstudy.native import library
from swarmstudy.native.language import Matrix, Vector
from swarmstudy.native.python_call import as_builtin
from swarmstudy.search import entry_points
from swarmstudy.search.evaluator import progress
from swarmstudy.system import portable
from swarmstudy.trial.errors import MisuseError, PointsInMatrixError, WrongShapeError
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import TrialSettings, name_of

# A bare `except:` in a loop can swallow TrialOver for ever. After this many calls past the trial's
# end, the algorithm is stopped by force.
MAX_CALLS_AFTER_END = 100

# Error messages.
OTHER_PROCESS = (
    "`problem` cannot be pickled, or called from another process: those evaluations would not be "
    "counted. Pass a matrix with a point in each row, problem(points), and use one worker. To "
    "evaluate in parallel, start the processes inside a function with `vectorized: true`"
)
AFTER_TRIAL = (
    "this `problem` belongs to a trial that has ended; use the one that this call was given"
)
NEVER_CALLED = (
    "the algorithm returned, but never called `problem`. `type` must name the function or the "
    "method that runs the search, as in `hive.py:Hive.evolve`"
)


class TrialOver(BaseException):
    """Raised to end a user's algorithm. As a BaseException, it gets past `except Exception`."""


def load_evaluator_library() -> library.LoadedLibrary:
    """Load and return the compiled library that has the evaluator's entry points."""
    return library.load(entry_points.SOURCE)


@cache
def _entry_point(name: str, arity: int) -> Callable[..., int]:
    """Return the evaluator's compiled entry point `name`, which takes `arity` arguments."""
    return load_evaluator_library().function(name, arity)


class ProblemHandle:
    """The `problem` that a user's algorithm is given. Its values are always to be minimised."""

    def __init__(self, host: Host, settings: TrialSettings) -> None:
        problem = settings.problem
        # An algorithm that expects a plain function often prints the function's `__name__`.
        self.__name__ = name_of(problem.function)
        self.dimensions = problem.dimensions
        self.budget = settings.stop.evaluations
        self.lower, self.upper = np.array(problem.lower, float), np.array(problem.upper, float)
        self.start_lower = np.array(problem.start_lower, float)
        self.start_upper = np.array(problem.start_upper, float)

        self._host, self._evaluate_rows = host, _entry_point("rows", 6)  # 6 arguments
        # The fast path for one point. Compiled code checks that the array has `float_dtype`, copies
        # it into this buffer, and writes the point's value after the coordinates.
        self._point = np.zeros(self.dimensions + 1)
        self._last_value: Any = memoryview(self._point[-1:])  # type: ignore[arg-type]
        host.state.point, host.state.float_dtype = self._point.ctypes.data, id(self._point.dtype)
        self._evaluate_point = as_builtin(load_evaluator_library().address("point"), host.address)

        self._lock = threading.Lock()  # the evaluator serves one thread at a time
        self._accepts_calls = True  # False once `_closed`, after a failure, and in a fork
        self._closed = False  # whether `run_algorithm` has finished with this object
        self._process, self._thread = os.getpid(), threading.get_ident()
        self._calls_after_end = 0
        self._failure: BaseException | None = None
        _HANDLES.add(self)

    @property
    def evaluations(self) -> int:
        """Return the number of evaluations spent so far."""
        return int(self._host.state.evaluations)

    @property
    def progress(self) -> float:
        """Return the fraction of the budget that is spent, from 0 to 1."""
        return progress(self._host.state)

    def next_iteration(self) -> bool:
        """Begin a new iteration of the algorithm, and return whether the stop rules allow it.

        Once this has returned False, no more points are evaluated.
        """
        with self._lock:
            if not self._accepts_calls:
                self._end_algorithm()
            return not _entry_point("generation", 1)(self._host.address)

    def __call__(self, x: ArrayLike, *more: Any) -> Any:
        """Return the value of the point `x`, or of each row if `x` is a matrix.

        If there are `more` arguments, `_point_among` finds the point. Raise TrialOver if the trial
        is over.
        """
        if more:
            x = _point_among(x, *more)
        with self._lock:
            if self._accepts_calls and type(x) is ndarray:
                try:
                    if not self._evaluate_point(x):  # non-zero: wrong array format, or trial over
                        return self._last_value[0]
                except BaseException as error:
                    self._fail(error)
            return self._evaluate_if_open(self._values_of, x)

    def evaluate(self, x: ArrayLike) -> Any:
        """Return `problem(x)`, for code that expects the interface of the opfunu benchmarks."""
        return self(x)

    def with_constraints(self, x: ArrayLike) -> tuple[Any, Vector]:
        """Return a point's objective value without any penalty, and each constraint's violation.

        For a matrix, return a vector of values and a matrix of violations, with a row for each
        point.
        """
        with self._lock:
            answer: tuple[Any, Vector] = self._evaluate_if_open(self._values_and_violations, x)
            return answer

    def _evaluate_if_open(self, evaluate: Callable[[Matrix, bool], Any], x: ArrayLike) -> Any:
        """Return `evaluate(rows, is_single_point)` for `x`.

        If the trial is over before or after that call, or the call fails, end the algorithm
        instead.
        """
        if not self._accepts_calls or self._host.state.stopped:
            self._end_algorithm()
        try:
            answer = evaluate(*self._as_rows(x))
        except BaseException as error:
            self._fail(error)
        if self._host.state.stopped:
            self._end_algorithm()
        return answer

    def _as_rows(self, x: ArrayLike) -> tuple[Matrix, bool]:
        """Return `x` as a new matrix with a point in each row, and whether it was a single point.

        The matrix is a copy because the evaluator clips it in place. A wrong shape raises an error.
        """
        array, d = np.array(x, dtype=np.float64, order="C"), self.dimensions
        if array.ndim not in (1, 2) or array.shape[-1] != d or not array.size:
            points_in_columns = array.ndim == 2 and len(array) == d
            raise (PointsInMatrixError if points_in_columns else WrongShapeError)(
                f"problem(x) takes a point of shape ({d},) or a matrix of shape (n, {d}), n > 0; "
                f"the algorithm gave shape {array.shape}"
            )
        return array.reshape(-1, d), array.ndim == 1

    def _values_of(self, points: Matrix, single: bool, begins: int = 1, ends: int = 1) -> Any:
        """Evaluate the points, and return their values, or one number if `single`.

        One call of `problem` may be evaluated in parts. The flags `begins` and `ends` say whether
        these points are its first part and its last.
        """
        values = np.empty(len(points))
        addresses = self._host.address, points.ctypes.data, values.ctypes.data
        self._evaluate_rows(*addresses, len(points), begins, ends)
        return values.item(0) if single else values

    def _values_and_violations(self, points: Matrix, single: bool) -> tuple[Any, Vector]:
        """Evaluate the points, and return what `with_constraints` describes."""
        host, block_size, parts = self._host, self._host.state.block_size, []
        # Go block by block, since `host.verdicts` covers only the last block of points. Each of its
        # rows has a point's value followed by its constraint violations.
        for first in range(0, len(points), block_size):
            block = points[first : first + block_size]
            # Evaluate a matrix, not a single point, and flag the first and the last block.
            values = self._values_of(block, False, first == 0, first + block_size >= len(points))
            rows = host.verdicts[: len(block)] if host.state.constrained else values[:, None]
            parts.append(rows.copy())
        # Early blocks may be narrower: the number of constraints is unknown until the constraint
        # function has succeeded once.
        table = np.concatenate([_pad_violations(part, parts[-1].shape[1]) for part in parts])
        return (table.item(0), table[0, 1:]) if single else (table[:, 0], table[:, 1:])

    def _fail(self, error: BaseException) -> NoReturn:
        """Record the error, unless there is an earlier one, and end the algorithm.

        `run_algorithm` raises the recorded error afterwards, so that no `except` in the algorithm
        can hide it.
        """
        self._failure, self._accepts_calls = self._failure or error, False
        self._end_algorithm()

    def _end_algorithm(self) -> NoReturn:
        """Raise TrialOver, and stop the algorithm by force if it keeps catching that exception.

        Raise MisuseError instead if `run_algorithm` has finished, or if this is a forked process. A
        fork's first call also signals the trial's own process.
        """
        if os.getpid() != self._process:
            if not self._calls_after_end:
                portable.alert(self._process)
            self._calls_after_end += 1
            raise MisuseError(OTHER_PROCESS)
        if self._closed:
            raise MisuseError(AFTER_TRIAL)
        self._calls_after_end += 1
        if self._calls_after_end > MAX_CALLS_AFTER_END:
            if threading.get_ident() == self._thread:
                _raise_in_callers()
            elif self._calls_after_end % MAX_CALLS_AFTER_END == 1:  # now and then, not every time
                _raise_in_thread(self._thread, TrialOver)
        raise TrialOver

    def _end_for_other_process(self) -> None:
        """End the trial with an error, because a forked process has called `problem`.

        This runs in the trial's own process, when the fork signals it with `portable.alert`. The
        exception in the fork is not enough: it may be swallowed, or leave the algorithm waiting.
        """
        if self._accepts_calls and os.getpid() == self._process:
            self._failure, self._accepts_calls = MisuseError(OTHER_PROCESS), False
            raise TrialOver

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _: Any) -> Self:
        """Return this same object, since a real copy would give the algorithm a second budget."""
        return self

    def __reduce__(self) -> NoReturn:
        """Refuse pickling and fail the trial, since another process's calls are not counted."""
        self._failure, self._accepts_calls = self._failure or MisuseError(OTHER_PROCESS), False
        raise MisuseError(OTHER_PROCESS)


class ScaledHandle(ProblemHandle):
    """A `problem` whose bounds are 0 and 1, and which maps each point into the real bounds.

    It serves an algorithm that takes only scalar bounds, when the coordinates' real bounds differ.
    """

    def __init__(self, host: Host, settings: TrialSettings) -> None:
        super().__init__(host, settings)
        self._lower, self._upper, self._width = self.lower, self.upper, self.upper - self.lower
        divisor = np.where(self._width > 0, self._width, 1.0)
        self.start_lower = (self.start_lower - self._lower) / divisor
        self.start_upper = (self.start_upper - self._lower) / divisor
        self.lower, self.upper = np.zeros(self.dimensions), np.ones(self.dimensions)

    def __call__(self, x: ArrayLike, *more: Any) -> Any:
        return super().__call__(self._unscaled(_point_among(x, *more) if more else x))

    def with_constraints(self, x: ArrayLike) -> tuple[Any, Vector]:
        return super().with_constraints(self._unscaled(x))

    def _unscaled(self, x: ArrayLike) -> ArrayLike:
        """Map points from the unit cube into the problem's real bounds."""
        fractions = np.asarray(x, float)
        if fractions.shape[-1:] != (self.dimensions,):
            return x  # the base class rejects this shape
        points: Matrix = self._lower + fractions * self._width
        # Rounding must not put a point of the cube outside the real bounds.
        np.minimum(points, self._upper, out=points, where=fractions <= 1)
        return points


def handle_for(host: Host, settings: TrialSettings) -> ProblemHandle:
    """Return a trial's `problem`: a `ScaledHandle` if the algorithm needs one, else a plain one."""
    form = settings.algorithm.form
    return (ScaledHandle if form and form.bounds == "scaled" else ProblemHandle)(host, settings)


def _point_among(*arguments: Any) -> Any:
    """Return the point in a call with several arguments.

    That is the first array or sequence, as in `f(size, x)`, or else all arguments, as in `f(x, y)`.
    """
    return next(
        (argument for argument in arguments if isinstance(argument, ndarray | list | tuple)),
        arguments,
    )


def _pad_violations(verdicts: Matrix, width: int) -> Matrix:
    """Return rows of a value and its constraint violations, widened to `width` columns.

    Rows that are narrower keep their value, and all their violations become infinite.
    """
    if verdicts.shape[1] == width:
        return verdicts
    return np.column_stack([verdicts[:, 0], np.full((len(verdicts), width - 1), np.inf)])


_HANDLES: weakref.WeakSet[ProblemHandle] = weakref.WeakSet()  # every `problem` that still exists


def _disable_handles_after_fork() -> None:
    """Disable every `problem` in a newly forked process, and replace its lock."""
    for handle in _HANDLES:
        handle._accepts_calls, handle._lock, handle._calls_after_end = False, threading.Lock(), 0


portable.after_fork(_disable_handles_after_fork)


def _raise_in_callers() -> None:
    """Break out of a loop in the algorithm whose bare `except:` swallows TrialOver.

    A trace function, set on each of the algorithm's frames, raises TrialOver again on the next line
    that runs. That line is inside the `except` block, so the same `try` cannot catch the exception.
    """

    def on_line(frame: FrameType, event: str, _: Any) -> Any:
        if event == "line":
            raise TrialOver
        return on_line

    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code is not run_algorithm.__code__:
        if frame.f_globals is not globals():
            frame.f_trace = on_line
        frame = frame.f_back
    sys.settrace(lambda *_: None)  # a frame's `f_trace` works only while tracing is on


def _raise_in_thread(thread: int, error_type: type[BaseException] | None) -> None:
    """Raise `error_type` in a thread. None cancels an exception that is still pending there.

    This stops an algorithm that keeps starting new threads to call `problem`, and whose own thread
    therefore never sees TrialOver.
    """
    exception = None if error_type is None else ctypes.py_object(error_type)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), exception)


def run_algorithm(search: Callable[[], object], problem: ProblemHandle) -> None:
    """Call `search`, the algorithm that was given `problem`, and close `problem` when it ends.

    Raise any error that `problem` recorded, or MisuseError if nothing was evaluated. The
    algorithm's own errors propagate, unless `problem` has already tried to end the algorithm.
    """
    tracer = sys.gettrace()
    try:
        try:
            with portable.on_alert(problem._end_for_other_process):
                search()
        finally:
            problem._accepts_calls = False
            with problem._lock:  # a thread may still be in the evaluator
                problem._closed = True
                # Cancel a pending exception only if there may be one: under a debugger, this call
                # sends Python 3.11 into an endless loop.
                if problem._calls_after_end > MAX_CALLS_AFTER_END:
                    _raise_in_thread(problem._thread, None)
    except TrialOver:
        problem._closed = True
    except Exception:
        # Ignore an error after the trial's end: a library may turn TrialOver into its own error.
        if not (problem._calls_after_end or problem._failure):
            raise
    finally:
        sys.settrace(tracer)
    if problem._failure:
        raise problem._failure
    if not problem.evaluations:
        raise MisuseError(NEVER_CALLED)
