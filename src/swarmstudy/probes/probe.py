"""What a probe is: its landscapes, its runs with every point that they try, and its finding."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.study_file.sections.problems.space import scattered
from swarmstudy.trial.own.dummy_objective import USUAL_BOUND, in_box, run_on_dummy
from swarmstudy.trial.settings import TrialSettings

DIMENSIONS, BUDGET = 10, 3000
WIDTH = 2 * USUAL_BOUND
_TO_RASTRIGINS_BOX = 5.12 / USUAL_BOUND
# Rounded values are multiples of this. So adding a power of two to them loses no digit, and an
# algorithm cannot tell two such functions apart by rounding alone. Only the probe that adds one
# rounds them, since rounding is noise to an algorithm that estimates gradients.
_VALUE_STEP = 2.0**-36

Shape = Literal["bowl", "rastrigin", "ellipsoid", "rotated ellipsoid"]


@dataclass(frozen=True)
class Landscape:
    """A function with its least value, 0, at `optimum` in the box ±100, and then changed."""

    shape: Shape
    optimum: tuple[float, ...] = tuple(WIDTH * share for share in scattered(DIMENSIONS))
    moved_by: float = 0.0  # the box and the function together, in every coordinate
    stretched_by: float = 1.0  # likewise
    value_offset: float = 0.0
    value_scale: float = 1.0
    is_rounded: bool = False

    def bound(self, side: int) -> tuple[float, ...]:
        return (side * USUAL_BOUND * self.stretched_by + self.moved_by,) * DIMENSIONS

    def unchanged_points(self, points: Matrix) -> Matrix:
        return (points - self.moved_by) / self.stretched_by

    def unchanged_value(self, value: float) -> float:
        return (value - self.value_offset) / self.value_scale

    def errors(self, unchanged_points: Matrix) -> Vector:
        z = (unchanged_points - self.optimum) * _TO_RASTRIGINS_BOX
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
        return errors * self.value_scale + self.value_offset


BOWL, RASTRIGIN = Landscape("bowl"), Landscape("rastrigin")
_ELLIPSOID_WEIGHTS = np.logspace(0, 6, DIMENSIONS)


def on_or_off_diagonal(seed: int, is_on: bool) -> Landscape:
    """With the optimum at (a, a, a, …) or at (a, −a, a, …), which are as far from the centre.

    Each seed has an `a` of its own, so that even an algorithm without chance gives a sample.
    """
    a = WIDTH * scattered(seed + 1)[-1]
    return replace(
        RASTRIGIN, optimum=tuple(a if is_on or j % 2 == 0 else -a for j in range(DIMENSIONS))
    )


def ellipsoid(seed: int, is_rotated: bool) -> Landscape:
    optimum = tuple(WIDTH * share for share in scattered(DIMENSIONS + seed)[seed:])
    return Landscape("rotated ellipsoid" if is_rotated else "ellipsoid", optimum)


@cache
def _rotation() -> Matrix:
    normal = np.random.default_rng(0).standard_normal((DIMENSIONS, DIMENSIONS))
    return np.asarray(np.linalg.qr(normal)[0])


class Run(NamedTuple):
    landscape: Landscape
    seed: int
    is_repeat: bool = False  # it is made in another process than the first, after another run


@dataclass(frozen=True)
class Watched:
    """In terms of the unchanged landscape, so that two runs can be compared."""

    points: Matrix
    errors: Vector
    result: float  # the error of the algorithm's answer
    clipped: int  # points that it asked for outside the box
    calls: int  # of the function, each with one point or many


@dataclass(frozen=True)
class Failed:
    reason: str  # a line, and then any traceback
    is_hung: bool = False


def watch(settings: TrialSettings, run: Run, on_call: Callable[[], object]) -> Watched:
    landscape = run.landscape
    points: list[Matrix] = [np.empty((0, DIMENSIONS))]
    errors: list[Vector] = [np.empty(0)]

    def function(x: Matrix) -> Vector:
        on_call()
        points.append(landscape.unchanged_points(x))
        errors.append(landscape.errors(points[-1]))
        return landscape.values(errors[-1])

    settings = in_box(settings, landscape.bound(-1), landscape.bound(1))
    finished = run_on_dummy(settings, run.seed, objective=function)
    if not (host := finished.host):
        raise finished.error or AssertionError
    best, spent = host.best_value, host.state.evaluations
    return Watched(
        np.concatenate(points)[:spent],
        np.concatenate(errors)[:spent],
        np.inf if best is None else landscape.unchanged_value(best),
        int(host.state.clipped),
        len(points) - 1,
    )


Seen = Mapping[Run, Watched]


@dataclass(frozen=True)
class Plot:
    """Curves by evaluations, or samples of final errors, each with its name."""

    kind: Literal["distances", "shares", "samples"]
    series: dict[str, Vector]
    evaluations: Vector | None = None  # of the curves


@dataclass(frozen=True)
class Finding:
    found: bool | None  # None if the probe could not be made
    saw: str  # or why it could not be made
    evidence: Plot | None = None
    traceback: str = ""


@dataclass(frozen=True)
class Probe:
    title: str
    meaning: str  # for a comparison
    cause: str  # in the code, usually
    runs: tuple[Run, ...]
    judge: Callable[[Seen], Finding]
    caption: str = ""  # of the picture, if its findings have evidence
    needs_repeatable: bool = False  # it compares two runs with one seed, point by point
