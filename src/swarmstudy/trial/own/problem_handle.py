"""Run a user's own algorithm through the same evaluator as the built-in ones."""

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
from swarmstudy.search import calls
from swarmstudy.search.evaluator import progress
from swarmstudy.system import portable
from swarmstudy.trial.errors import MisuseError, PointsInMatrixError, WrongShapeError
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.settings import TrialSettings, name_of

# A bare `except:` in a loop can swallow TrialOver for ever. After this many calls past the trial's
# end, the algorithm is stopped by force.
PATIENCE = 100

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
    """Ends a user's algorithm. Not an Exception, so that `except Exception` lets it pass."""


def calls_library() -> library.Library:
    return library.load(calls.SOURCE)


@cache
def _entry(name: str, arity: int) -> Callable[..., int]:
    return calls_library().function(name, arity)


class ProblemHandle:
    """The `problem` that a user's algorithm is given: always a minimisation."""

    def __init__(self, host: Host, settings: TrialSettings) -> None:
        problem = settings.problem
        # Code that was written for a plain function often prints its name.
        self.__name__ = name_of(problem.function)
        self.dimensions = problem.dimensions
        self.budget = settings.stop.evaluations
        self.lower, self.upper = np.array(problem.lower, float), np.array(problem.upper, float)
        self.start_lower = np.array(problem.start_lower, float)
        self.start_upper = np.array(problem.start_upper, float)

        self._host, self._rows = host, _entry("rows", 6)
        self._point = np.zeros(self.dimensions + 1)
        self._last_value: Any = memoryview(self._point[-1:])  # type: ignore[arg-type]
        host.state.point, host.state.float_dtype = self._point.ctypes.data, id(self._point.dtype)
        self._evaluate_point = as_builtin(calls_library().address("point"), host.address)

        self._lock = threading.Lock()  # the evaluator serves one thread at a time
        self._open = True  # until the trial ends or fails, or this is a copy in a forked process
        self._closed = False
        self._process, self._thread = os.getpid(), threading.get_ident()
        self._calls_after_end = 0
        self._failure: BaseException | None = None
        _HANDLES.add(self)

    @property
    def evaluations(self) -> int:
        """Spent so far."""
        return int(self._host.state.evaluations)

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        return progress(self._host.state)

    def next_iteration(self) -> bool:
        """Begin a generation. If the stop rules allow none: False, and no more is evaluated."""
        with self._lock:
            if not self._open:
                self._end()
            return not _entry("generation", 1)(self._host.address)

    def __call__(self, x: ArrayLike, *more: Any) -> Any:
        """Return the value of a point, or of each row of a matrix."""
        if more:
            x = _point_among(x, *more)
        with self._lock:
            if self._open and type(x) is ndarray:
                try:
                    if not self._evaluate_point(x):
                        return self._last_value[0]
                except BaseException as error:
                    self._fail(error)
            return self._guarded(self._values_of, x)

    def evaluate(self, x: ArrayLike) -> Any:
        """Return the same as a call, for code that was written for opfunu's functions."""
        return self(x)

    def with_constraints(self, x: ArrayLike) -> tuple[Any, Vector]:
        """The true value of a point and its violation of each constraint, or of each row."""
        with self._lock:
            answer: tuple[Any, Vector] = self._guarded(self._verdicts_of, x)
            return answer

    def _guarded(self, evaluate: Callable[[Matrix, bool], Any], x: ArrayLike) -> Any:
        if not self._open or self._host.state.stopped:
            self._end()
        try:
            answer = evaluate(*self._as_rows(x))
        except BaseException as error:
            self._fail(error)
        if self._host.state.stopped:
            self._end()
        return answer

    def _as_rows(self, x: ArrayLike) -> tuple[Matrix, bool]:
        """A copy that may be clipped, and whether a single point was given."""
        given, d = np.array(x, dtype=np.float64, order="C"), self.dimensions
        if given.ndim not in (1, 2) or given.shape[-1] != d or not given.size:
            in_columns = given.ndim == 2 and len(given) == d
            raise (PointsInMatrixError if in_columns else WrongShapeError)(
                f"problem(x) takes a point of shape ({d},) or a matrix of shape (n, {d}), n > 0; "
                f"the algorithm gave shape {given.shape}"
            )
        return given.reshape(-1, d), given.ndim == 1

    def _values_of(self, points: Matrix, single: bool, begins: int = 1, ends: int = 1) -> Any:
        values = np.empty(len(points))
        addresses = self._host.address, points.ctypes.data, values.ctypes.data
        self._rows(*addresses, len(points), begins, ends)
        return values.item(0) if single else values

    def _verdicts_of(self, points: Matrix, single: bool) -> tuple[Any, Vector]:
        host, size, parts = self._host, self._host.state.block_size, []
        # Block by block, since the evaluator keeps the verdicts of the last one only.
        for first in range(0, len(points), size):
            block = points[first : first + size]
            values = self._values_of(block, False, first == 0, first + size >= len(points))
            rows = host.verdicts[: len(block)] if host.state.constrained else values[:, None]
            parts.append(rows.copy())
        # The number of constraints is known only once a point's have not failed.
        verdicts = np.concatenate([_widened(part, parts[-1].shape[1]) for part in parts])
        return (verdicts.item(0), verdicts[0, 1:]) if single else (verdicts[:, 0], verdicts[:, 1:])

    def _fail(self, error: BaseException) -> NoReturn:
        # `run` raises it again once the algorithm has ended, so no `except` there can hide it.
        self._failure, self._open = self._failure or error, False
        self._end()

    def _end(self) -> NoReturn:
        if os.getpid() != self._process:
            if not self._calls_after_end:
                portable.alert(self._process)
            self._calls_after_end += 1
            raise MisuseError(OTHER_PROCESS)
        if self._closed:
            raise MisuseError(AFTER_TRIAL)
        self._calls_after_end += 1
        if self._calls_after_end > PATIENCE:
            if threading.get_ident() == self._thread:
                _raise_in_callers()
            elif self._calls_after_end % PATIENCE == 1:
                _raise_in_thread(self._thread, TrialOver)
        raise TrialOver

    def _end_for_other_process(self) -> None:
        """End the trial, since a forked process has called `problem`.

        The exception in that process is not enough: it may be swallowed, or leave the algorithm
        waiting.
        """
        if self._open and os.getpid() == self._process:
            self._failure, self._open = MisuseError(OTHER_PROCESS), False
            raise TrialOver

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, _: Any) -> Self:
        """A real copy would have a budget of its own, which would be unfair to other algorithms."""
        return self

    def __reduce__(self) -> NoReturn:
        self._failure, self._open = self._failure or MisuseError(OTHER_PROCESS), False
        raise MisuseError(OTHER_PROCESS)


class ScaledHandle(ProblemHandle):
    """The `problem` for code that takes one number for each bound. Its box is the unit cube."""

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
        shares = np.asarray(x, float)
        if shares.shape[-1:] != (self.dimensions,):
            return x  # which is then refused
        points: Matrix = self._lower + shares * self._width
        # Rounding must not put a point of the cube outside the box.
        np.minimum(points, self._upper, out=points, where=shares <= 1)
        return points


def handle_for(host: Host, settings: TrialSettings) -> ProblemHandle:
    """Return the `problem` that suits the form in which the algorithm takes its bounds."""
    form = settings.algorithm.form
    return (ScaledHandle if form and form.bounds == "scaled" else ProblemHandle)(host, settings)


def _point_among(*arguments: Any) -> Any:
    """Return the first array of a call such as `f(size, x)`, or else all, as for `f(x, y)`."""
    return next((each for each in arguments if isinstance(each, ndarray | list | tuple)), arguments)


def _widened(verdicts: Matrix, width: int) -> Matrix:
    if verdicts.shape[1] == width:
        return verdicts
    return np.column_stack([verdicts[:, 0], np.full((len(verdicts), width - 1), np.inf)])


_HANDLES: weakref.WeakSet[ProblemHandle] = weakref.WeakSet()


def _shut_handles_in_child() -> None:
    for handle in _HANDLES:
        handle._open, handle._lock, handle._calls_after_end = False, threading.Lock(), 0


portable.after_fork(_shut_handles_in_child)


def _raise_in_callers() -> None:
    """Get out of a loop whose bare `except:` swallows TrialOver.

    A trace function raises it again on the algorithm's next line. That line is inside the `except`
    block, so the same block cannot catch it.
    """

    def on_line(frame: FrameType, event: str, _: Any) -> Any:
        if event == "line":
            raise TrialOver
        return on_line

    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code is not run.__code__:
        if frame.f_globals is not globals():
            frame.f_trace = on_line
        frame = frame.f_back
    sys.settrace(lambda *_: None)


def _raise_in_thread(thread: int, kind: type[BaseException] | None) -> None:
    """For an algorithm that starts thread after thread, and never sees their exceptions.

    None takes back an exception that has not been raised yet.
    """
    exception = None if kind is None else ctypes.py_object(kind)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), exception)


def run(search: Callable[[], object], problem: ProblemHandle) -> None:
    """Call the algorithm, which has been given this `problem`, and see that it kept the rules."""
    tracer = sys.gettrace()
    try:
        try:
            with portable.on_alert(problem._end_for_other_process):
                search()
        finally:
            problem._open = False
            with problem._lock:  # a thread may still be in the evaluator
                problem._closed = True
                # Only if need be: under a debugger, this call leaves Python 3.11 in a loop.
                if problem._calls_after_end > PATIENCE:
                    _raise_in_thread(problem._thread, None)
    except TrialOver:
        problem._closed = True
    except Exception:
        # A library may answer TrialOver with an error of its own.
        if not (problem._calls_after_end or problem._failure):
            raise
    finally:
        sys.settrace(tracer)
    if problem._failure:
        raise problem._failure
    if not problem.evaluations:
        raise MisuseError(NEVER_CALLED)
