"""Run a user's own algorithm through the same evaluator as the built-in ones."""

import copy
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from types import FrameType
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from swarmstudy.native import library
from swarmstudy.native.language import Vector
from swarmstudy.search.entries import evaluator_entries
from swarmstudy.trial.host import Host
from swarmstudy.trial.settings import TrialSettings

# Calls after the end that are put down to a loop with a bare `except:`.
PATIENCE = 100


class TrialOver(BaseException):
    """Ends a user's algorithm. Not an Exception, so that `except Exception` lets it pass."""


def evaluator() -> Callable[..., int]:
    return library.load(evaluator_entries, "swarmstudy.search.evaluator").function("iterate", 4)


class Problem:
    """What a user's algorithm sees: always a minimisation."""

    def __init__(self, host: Host, settings: TrialSettings) -> None:
        problem = settings.problem
        self.dimensions = problem.dimensions
        self.budget = settings.stop.evaluations
        self.lower, self.upper = np.array(problem.lower, float), np.array(problem.upper, float)
        self.start_lower = np.array(problem.start_lower, float)
        self.start_upper = np.array(problem.start_upper, float)
        self._host, self._iterate = host, evaluator()
        self._calls_after_end = 0
        self._failure: BaseException | None = None
        self._make_room(1)

    def _make_room(self, count: int) -> None:
        self._points, self._values = np.empty((count, self.dimensions)), np.empty(count)
        self._addresses = self._host.address, self._points.ctypes.data, self._values.ctypes.data

    @property
    def evaluations(self) -> int:
        """Spent so far."""
        return int(self._host.state.evaluations)

    def __call__(self, x: ArrayLike) -> float | Vector:
        """The value of a point, or of each row of a matrix. One call is one iteration."""
        state = self._host.state
        if state.stopped or self._failure:
            self._end()
        try:
            values = self._evaluate(x)
        except BaseException as error:
            # Kept until the algorithm has unwound, so that it cannot swallow a fault.
            self._failure = error
            self._end()
        if state.stopped:
            self._end()
        return values

    def _evaluate(self, x: ArrayLike) -> float | Vector:
        given, d = np.asarray(x, dtype=np.float64), self.dimensions
        if given.ndim not in (1, 2) or given.shape[-1] != d or not given.size:
            raise ValueError(
                f"problem(x) takes a point of shape ({d},) or a matrix of shape (n, {d}), n > 0; "
                f"the algorithm gave shape {given.shape}"
            )
        count = given.size // d
        if count > len(self._values):
            self._make_room(count)
        self._points[:count] = given
        self._iterate(*self._addresses, count)
        return self._values.item(0) if given.ndim == 1 else self._values[:count].copy()

    def _end(self) -> NoReturn:
        self._calls_after_end += 1
        if self._calls_after_end > PATIENCE:
            _raise_in_callers()
        raise TrialOver


def _raise_in_callers() -> None:
    """Make the algorithm's next line raise too. That line is its handler, so this gets out."""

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


def run(
    algorithm: Callable[..., Any], problem: Problem, seed: int, parameters: Mapping[str, Any]
) -> None:
    tracer = sys.gettrace()
    try:
        with suppress(TrialOver):
            algorithm(problem, np.random.default_rng(seed), **copy.deepcopy(dict(parameters)))
    except Exception:
        # A library may answer TrialOver with an error of its own.
        if not problem._calls_after_end:
            raise
    finally:
        sys.settrace(tracer)
    if problem._failure:
        raise problem._failure
