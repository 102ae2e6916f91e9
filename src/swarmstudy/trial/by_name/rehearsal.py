"""Find the form in which an algorithm takes its bounds and gives its points, by trying each.

It is tried on a stand-in of another size than any of its parameters. In 30 dimensions, a population
of 30 would let a wrong form pass, and would not show whether its points are rows or columns.
"""

import itertools
from contextlib import suppress
from dataclasses import dataclass, replace

from swarmstudy.native.language import Vector
from swarmstudy.trial.by_name.arguments import ArgumentError
from swarmstudy.trial.errors import PointsInMatrixError
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own.count_search import with_count
from swarmstudy.trial.own.fit_budget import parameter_to_fit
from swarmstudy.trial.own.shared_answers import once
from swarmstudy.trial.own.stand_in import USUAL_BOUND, in_box, on_stand_in
from swarmstudy.trial.runner.run_search import run_search
from swarmstudy.trial.settings import AlgorithmSettings, Stop, TrialSettings

EVALUATIONS = 1500
UNUSUAL_SIZES = (13, 17, 19, 23, 29, 31, 37)
# For `fit_budget`. The first takes a schedule through all its phases, but some code needs more.
COUNTS = (20, 2000)
ONLY_NUMBERS = (
    "the code works only with one number for each bound, and this problem's coordinates have "
    "bounds of their own. Scale its variables to one range, or mend the line that fails"
)


@dataclass
class _FailedError(Exception):
    way: AlgorithmSettings
    evaluations: int  # before it failed
    cause: BaseException


def as_called(settings: TrialSettings) -> TrialSettings:
    """With all that its arguments get, and in which form. Most algorithms need no rehearsal."""
    if not kind_of(settings.algorithm.type).ways_to_call(settings):
        return settings
    return replace(settings, algorithm=once(_way_on_problem, settings))


def _way_on_problem(settings: TrialSettings) -> AlgorithmSettings:
    try:
        return once(_working_way, _at_unusual_size(settings, _is_cube(settings)))
    except _FailedError as failure:
        furthest = failure
    if not _is_cube(settings) and _works_with_numbers(settings):
        raise ArgumentError(f"{ONLY_NUMBERS}:\n{furthest.cause}")
    # The entry may suit only the problem's size, as with a first point. But in that size, a matrix
    # of the wrong shape might pass.
    if not isinstance(furthest.cause, PointsInMatrixError):
        try:
            return _working_way(settings)
        except _FailedError as failure:
            furthest = max(failure, furthest, key=lambda each: each.evaluations)
    if furthest.way.form is None and furthest.evaluations:
        return furthest.way  # `f(problem, rng)` has begun well, and may only dislike the stand-in
    raise furthest.cause


def _works_with_numbers(settings: TrialSettings) -> bool:
    with suppress(_FailedError):
        form = once(_working_way, _at_unusual_size(settings, is_cube=True)).form
        return bool(form and form.bounds == "number")
    return False


def _is_cube(settings: TrialSettings) -> bool:
    return len(set(zip(settings.problem.lower, settings.problem.upper, strict=True))) == 1


def _at_unusual_size(settings: TrialSettings, is_cube: bool) -> TrialSettings:
    taken = list(settings.algorithm.parameters.values())
    size = next((size for size in UNUSUAL_SIZES if size not in taken), UNUSUAL_SIZES[0])
    upper = tuple(USUAL_BOUND + (0 if is_cube else j) for j in range(size))
    return in_box(settings, tuple(-bound for bound in upper), upper)


def _working_way(settings: TrialSettings) -> AlgorithmSettings:
    """The first that works. Otherwise this raises the failure of the one that got furthest."""
    ways = [
        way
        for way in kind_of(settings.algorithm.type).ways_to_call(settings)
        if _is_cube(settings) or not way.form or way.form.bounds != "number"
    ]
    failures = []
    for count, way in itertools.product(COUNTS if parameter_to_fit(settings) else [0], ways):
        try:
            return _tried(way, settings, count)
        except _FailedError as failure:
            failures.append(failure)
    # Of equals, a way by name explains more than the generator in the place of a bound does.
    raise max(failures, key=lambda failure: (failure.evaluations, failure.way.form is not None))


def _tried(way: AlgorithmSettings, settings: TrialSettings, count: int) -> AlgorithmSettings:
    """Returns the way, with the orientation of its matrices if it gave any."""
    evaluations = 0

    def watch(values: Vector) -> None:
        nonlocal evaluations
        evaluations += len(values)

    stop = Stop(min(EVALUATIONS, settings.stop.evaluations or EVALUATIONS))
    run = on_stand_in(replace(settings, algorithm=way, stop=stop), watch)
    name = parameter_to_fit(run)
    try:
        run_search(with_count(run, name, count) if name else run, seed=0)
    except (Exception, SystemExit) as error:
        points = error.points if isinstance(error, PointsInMatrixError) else None
        if points and way.form and not way.form.points:
            return _tried(replace(way, form=replace(way.form, points=points)), settings, count)
        with_value = f" with {name}={count}," if name else ""
        error.add_note(
            f"This was a short run{with_value} on a bowl-shaped function in "
            f"{settings.problem.dimensions} dimensions, to find how the code is to be called."
        )
        raise _FailedError(way, evaluations, error) from None
    return way
