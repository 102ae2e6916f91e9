"""One way of calling an algorithm, tried in a short run on the dummy objective."""

from dataclasses import dataclass, replace

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.errors import PointsInMatrixError
from swarmstudy.trial.own.count_search import with_count
from swarmstudy.trial.own.dummy_objective import run_on_dummy
from swarmstudy.trial.own.fit_budget import parameter_to_fit
from swarmstudy.trial.settings import AlgorithmSettings, ProblemSettings, Stop, TrialSettings

EVALUATIONS = 1500
SHORT_COUNT, LONG_COUNT = 20, 2000  # for `fit_budget`
FIRST_POINTS = 20
NEARLY_ALL = 0.9


@dataclass(frozen=True)
class Attempt:
    way: AlgorithmSettings  # with the orientation of its matrices, if it gave any
    evaluations: int
    error: BaseException | None
    is_sound: bool  # it raised no error, and its first points show that it understood the box


def attempt(way: AlgorithmSettings, settings: TrialSettings, is_short: bool) -> Attempt:
    """A short schedule takes the code through all its phases. A long one has the real budget."""
    settings = replace(settings, algorithm=way)
    if not is_short:
        return _run(settings, LONG_COUNT)
    short = Stop(min(EVALUATIONS, settings.stop.evaluations or EVALUATIONS))
    return _run(replace(settings, stop=short), SHORT_COUNT)


def _run(settings: TrialSettings, count: int) -> Attempt:
    way, name = settings.algorithm, parameter_to_fit(settings)
    first_points: list[Vector] = []

    def watch(points: Matrix, _: Vector) -> None:
        first_points.extend(points[: FIRST_POINTS - len(first_points)].copy())

    counted = with_count(settings, name, count) if name else settings
    run = run_on_dummy(counted, evaluations=EVALUATIONS, watch=watch)
    if error := run.error:
        points = error.points if isinstance(error, PointsInMatrixError) else None
        if points and way.form and not way.form.points:
            oriented = replace(way, form=replace(way.form, points=points))
            return _run(replace(settings, algorithm=oriented), count)
        with_value = f" with {name}={count}," if name else ""
        error.add_note(
            f"This was a short run{with_value} on a bowl-shaped function in "
            f"{settings.problem.dimensions} dimensions, to find how the code is to be called."
        )
        return Attempt(way, run.evaluations, error, is_sound=False)
    is_sound = _are_spread_in_box(np.array(first_points), settings.problem)
    return Attempt(way, run.evaluations, None, is_sound)


def _are_spread_in_box(points: Matrix, problem: ProblemSettings) -> bool:
    """Bounds that were misread give points that had to be clipped, or that lie on the diagonal."""
    on_a_bound = ((points <= problem.lower) | (points >= problem.upper)).any(axis=1)
    on_diagonal = (points == points[:, :1]).all(axis=1) & (problem.dimensions > 1)
    return bool(np.mean(on_a_bound | on_diagonal) < NEARLY_ALL)
