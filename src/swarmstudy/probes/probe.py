"""Define the building blocks of the probes that `swarmstudy check` runs.

A probe looks for one trait of an algorithm, such as ignoring the seed. It lists runs on small test
functions (landscapes). Every point that those runs evaluate is recorded, and the probe's `judge`
turns the records into a finding. A point's error is its untransformed value (see `Landscape`),
which is 0 at the optimum.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.study_file.sections.problems.space import scattered_shift
from swarmstudy.trial.own.dummy_objective import STANDARD_BOUND, run_on_dummy, with_bounds
from swarmstudy.trial.settings import TrialSettings

DIMENSIONS, BUDGET = 10, 3000  # the budget is the number of evaluations in each run
WIDTH = 2 * STANDARD_BOUND  # of the search box, which is ±100 in every coordinate
_SCALE_TO_RASTRIGIN_BOX = 5.12 / STANDARD_BOUND
# A landscape with `is_rounded` has values that are multiples of this step, so adding a power of two
# as its `value_offset` causes no floating-point error. Other landscapes are not rounded, since
# rounding acts as noise on an algorithm that estimates gradients.
_VALUE_STEP = 2.0**-36

Shape = Literal["bowl", "rastrigin", "ellipsoid", "rotated ellipsoid"]


@dataclass(frozen=True)
class Landscape:
    """A test function with a minimum of 0 at `optimum` in the box ±100, and a transformation.

    The transformation moves or stretches the box together with the function, or shifts or scales
    the values. The algorithm sees only the transformed function.
    """

    shape: Shape
    # By default a fixed point away from the centre, whose coordinates all differ.
    optimum: tuple[float, ...] = tuple(WIDTH * share for share in scattered_shift(DIMENSIONS))
    moved_by: float = 0.0  # added to every coordinate
    stretched_by: float = 1.0  # multiplies every coordinate
    value_offset: float = 0.0
    value_scale: float = 1.0
    is_rounded: bool = False  # see `_VALUE_STEP`

    def bound(self, side: int) -> tuple[float, ...]:
        """Return the transformed box's lower bounds if `side` is -1, or upper bounds if it is 1."""
        return (side * STANDARD_BOUND * self.stretched_by + self.moved_by,) * DIMENSIONS

    def untransform_points(self, points: Matrix) -> Matrix:
        """Map points of the transformed box back to the box ±100."""
        return (points - self.moved_by) / self.stretched_by

    def untransform_value(self, value: float) -> float:
        """Map a value of the transformed function back to an error."""
        return (value - self.value_offset) / self.value_scale

    def errors(self, points: Matrix) -> Vector:
        """Return the error at each of the points, which must be in the untransformed box."""
        z = (points - self.optimum) * _SCALE_TO_RASTRIGIN_BOX
        if self.shape == "rotated ellipsoid":
            z = z @ _rotation()
        terms = z * z
        if self.shape == "rastrigin":
            terms += 10 - 10 * np.cos(2 * np.pi * z)
        elif self.shape != "bowl":
            terms *= _ELLIPSOID_WEIGHTS
        errors = np.asarray(terms.sum(axis=1))
        return np.rint(errors / _VALUE_STEP) * _VALUE_STEP if self.is_rounded else errors

    def values(self, errors: Vector) -> Vector:
        """Return the values that the algorithm sees for these errors."""
        return errors * self.value_scale + self.value_offset


BOWL, RASTRIGIN = Landscape("bowl"), Landscape("rastrigin")
_ELLIPSOID_WEIGHTS = np.logspace(0, 6, DIMENSIONS)


def diagonal_rastrigin(seed: int, is_on: bool) -> Landscape:
    """Return Rastrigin's function with its optimum on or off the diagonal of the box.

    The optimum is (a, a, a, …) if `is_on`, or else (a, −a, a, …), which is as far from the centre.
    Each seed has a different `a`, so that even a deterministic algorithm gives varied results.
    """
    a = WIDTH * scattered_shift(seed + 1)[-1]
    return replace(
        RASTRIGIN, optimum=tuple(a if is_on or j % 2 == 0 else -a for j in range(DIMENSIONS))
    )


def ellipsoid(seed: int, is_rotated: bool) -> Landscape:
    """Return an ill-conditioned ellipsoid, rotated or not, whose optimum depends on the seed."""
    optimum = tuple(WIDTH * share for share in scattered_shift(DIMENSIONS + seed)[seed:])
    return Landscape("rotated ellipsoid" if is_rotated else "ellipsoid", optimum)


@cache
def _rotation() -> Matrix:
    """Return a fixed random orthogonal matrix."""
    normal = np.random.default_rng(0).standard_normal((DIMENSIONS, DIMENSIONS))
    return np.asarray(np.linalg.qr(normal)[0])


class ProbeRun(NamedTuple):
    """A run that a probe needs: the landscape and the algorithm's seed."""

    landscape: Landscape
    seed: int
    # Whether this repeats a run with the same landscape and seed. A repeat is made in a different
    # process from the original, after that process has made other runs.
    is_repeat: bool = False


@dataclass(frozen=True)
class RunRecord:
    """The record of a finished run, in untransformed terms so that two runs can be compared."""

    points: Matrix  # every point that was evaluated, in order
    errors: Vector  # at those points
    result: float  # the run's best error; infinite if it has no best value
    clipped: int  # the number of points that the algorithm asked for outside the box
    calls: int  # the number of calls of the objective function, each with one point or many


@dataclass(frozen=True)
class ProbeRunFailure:
    """The outcome of a run that raised an exception, crashed or hung."""

    reason: str  # one line, followed by the traceback if there is one
    is_hung: bool = False


def record_run(settings: TrialSettings, run: ProbeRun, on_call: Callable[[], object]) -> RunRecord:
    """Run the algorithm in `settings` on the run's landscape, and return the record.

    `on_call` is called whenever the algorithm calls the objective function. If the algorithm fails,
    its exception is raised.
    """
    landscape = run.landscape
    points: list[Matrix] = [np.empty((0, DIMENSIONS))]
    errors: list[Vector] = [np.empty(0)]

    def function(x: Matrix) -> Vector:
        on_call()
        points.append(landscape.untransform_points(x))
        errors.append(landscape.errors(points[-1]))
        return landscape.values(errors[-1])

    settings = with_bounds(settings, landscape.bound(-1), landscape.bound(1))
    finished = run_on_dummy(settings, run.seed, objective=function)
    if not (host := finished.host):  # the run's final state; None if the run failed
        raise finished.error or AssertionError
    best, evaluation_count = host.best_value, host.state.evaluations
    return RunRecord(
        np.concatenate(points)[:evaluation_count],
        np.concatenate(errors)[:evaluation_count],
        np.inf if best is None else landscape.untransform_value(best),
        int(host.state.clipped),
        len(points) - 1,  # one array for each call, after the initial empty one
    )


RunRecords = Mapping[ProbeRun, RunRecord]


@dataclass(frozen=True)
class Plot:
    """The evidence to draw for a finding: curves over evaluations, or samples of final errors."""

    # "distances" is a curve of how far apart two runs' points are, and "shares" is a curve of the
    # fraction of the points so far that meet some condition.
    kind: Literal["distances", "shares", "samples"]
    series: dict[str, Vector]  # the samples by name, or a single curve named ""
    evaluations: Vector | None = None  # the x values of the curves


@dataclass(frozen=True)
class Finding:
    """What one probe found out about one algorithm."""

    found: bool | None  # whether the algorithm has the trait; None if the probe was inconclusive
    observation: str  # a sentence on what was observed, or on why the probe was inconclusive
    evidence: Plot | None = None
    traceback: str = ""  # of the algorithm's exception, if a run failed


@dataclass(frozen=True)
class Probe:
    """A test for one trait: the runs to make, how to judge them, and the text for the user."""

    title: str
    meaning: str  # what the trait means for a comparison of algorithms
    cause: str  # what usually causes it in the algorithm's code
    runs: tuple[ProbeRun, ...]
    judge: Callable[[RunRecords], Finding]
    caption: str = ""  # of the plot, if the probe's findings have one
    # Whether the probe compares two runs point by point, so that a seed must reproduce its run.
    needs_repeatable: bool = False
