"""One run of an algorithm on a landscape, with every point that it tries."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.probes.landscapes import DIMENSIONS, Landscape
from swarmstudy.trial.own.dummy_objective import in_box, run_on_dummy
from swarmstudy.trial.settings import TrialSettings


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
