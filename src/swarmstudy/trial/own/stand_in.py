"""Try an algorithm outside any trial, on a bowl-shaped function in place of the problem's own.

The algorithm sees the trial's box and stop rules, so it acts as it would in the trial.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.runner.run_search import run_search
from swarmstudy.trial.settings import Coordinates, ProblemSettings, Recording, TrialSettings

USUAL_BOUND = 100.0


class SeenEnough(BaseException):
    """Ends a run early, without a stop rule that the algorithm could see."""


def in_box(settings: TrialSettings, lower: Coordinates, upper: Coordinates) -> TrialSettings:
    """Only for a stand-in, since the problem's own function may not take that box."""
    ends = {"lower": lower, "upper": upper, "start_lower": lower, "start_upper": upper}
    problem = replace(settings.problem, dimensions=len(lower), **ends)  # type: ignore[arg-type]
    return replace(settings, problem=problem)


def on_stand_in(
    settings: TrialSettings, watch: Callable[[Matrix, Vector], None] = lambda *_: None
) -> TrialSettings:
    """`watch` is given all points and their values, as they are evaluated."""
    problem = settings.problem
    lower, upper = np.array(problem.start_lower), np.array(problem.start_upper)
    centre, width = 0.3 * lower + 0.7 * upper, np.where(upper > lower, upper - lower, 1.0)

    def bowl(points: Matrix) -> Vector:
        values: Vector = (((points - centre) / width) ** 2).sum(axis=1)
        watch(points, values)
        return values

    def always_met(points: Matrix) -> Matrix:
        return -np.ones((len(points), 1))

    stand_in = ProblemSettings(
        bowl,
        problem.dimensions,
        problem.lower,
        problem.upper,
        problem.start_lower,
        problem.start_upper,
        vectorized=True,
        constraints=always_met if problem.constrained else None,
    )
    stop = replace(settings.stop, error=None)
    return replace(settings, problem=stand_in, stop=stop, recording=Recording())


def first_values(
    settings: TrialSettings,
    seed: int,
    most: int,
    seconds: float = math.inf,
    after_each: Callable[[], None] = lambda: None,
) -> Vector:
    """The values that a run meets on the stand-in, until it has `most` or its time is up.

    Two runs that meet the same values have tried the same points.
    """
    met: list[float] = []
    deadline = math.inf

    def watch(_: Matrix, values: Vector) -> None:
        nonlocal deadline
        if not met:  # importing and compiling do not count
            deadline = time.monotonic() + seconds
        met.extend(values.tolist())
        after_each()
        if len(met) >= most or time.monotonic() > deadline:
            raise SeenEnough

    with suppress(SeenEnough):
        run_search(on_stand_in(settings, watch), seed)
    return np.array(met[:most])


def shared_start(first: Vector, second: Vector) -> int:
    """How many values two runs met alike, before they first differ or one of them ends."""
    length = min(len(first), len(second))
    same = np.isclose(first[:length], second[:length], rtol=0, atol=0, equal_nan=True)
    return length if same.all() else int(same.argmin())


def begin_alike(first: Vector, second: Vector) -> bool:
    """Whether two runs met the same values, as far as both went."""
    return shared_start(first, second) == min(len(first), len(second))
