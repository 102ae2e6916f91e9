"""Find the form in which an algorithm takes its bounds and gives its points, by trying each.

The dummy objective has another size than any of its parameters. In 30 dimensions, a population of
30 would let a wrong form pass, and would not show whether its points are rows or columns.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.by_name import own_problem
from swarmstudy.trial.by_name.arguments import BOUNDS, DIMENSIONS, asks_in
from swarmstudy.trial.by_name.definitions import where_set
from swarmstudy.trial.by_name.proposal import proposal
from swarmstudy.trial.errors import PointsInMatrixError, WrongShapeError
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own.dummy_objective import (
    USUAL_BOUND,
    begin_alike,
    first_values,
    in_box,
    once,
    run_on_dummy,
)
from swarmstudy.trial.own.fit_budget import parameter_to_fit, with_any_count
from swarmstudy.trial.settings import (
    AlgorithmSettings,
    Form,
    ProblemSettings,
    Stop,
    TrialSettings,
    flattened,
    name_of,
)

EVALUATIONS = 1500
SHORT_COUNT, LONG_COUNT = 20, 2000  # for `fit_budget`
FIRST_POINTS = 20
NEARLY_ALL = 0.9
UNUSUAL_SIZES = (13, 17, 19, 23, 29, 31, 37)
SHIFT = 10.0  # from each coordinate's range to the next, in a box that is no cube
SAME_POINTS = 200  # that must agree, if two forms of the bounds are to count as the same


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

    run = run_on_dummy(with_any_count(settings, count), evaluations=EVALUATIONS, watch=watch)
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
    widths = np.subtract(problem.start_upper, problem.start_lower)
    shares = (points - problem.start_lower) / np.where(widths > 0, widths, 1)
    on_diagonal = (np.ptp(shares, axis=1) < 1e-12) & (problem.dimensions > 1)
    return bool(np.mean(on_a_bound | on_diagonal) < NEARLY_ALL)


def as_called(settings: TrialSettings) -> TrialSettings:
    """With all that its arguments get, and in which form. Most algorithms need no rehearsal."""
    if not _ways(settings):
        return settings
    return replace(settings, algorithm=once(_way_on_problem, settings))


def _ways(settings: TrialSettings) -> list[AlgorithmSettings]:
    return kind_of(settings.algorithm.type).ways_to_call(settings)


def _way_on_problem(settings: TrialSettings) -> AlgorithmSettings:
    try:
        way = _working_way(settings)
    except (Exception, SystemExit) as error:
        _explain(error, settings)
        raise
    own_problem.check_that_it_searches(replace(settings, algorithm=way))
    return way


def _working_way(settings: TrialSettings) -> AlgorithmSettings:
    """What runs as `f(problem, rng)` keeps that meaning, so that is tried first, as it stands."""
    ways = _ways(settings)
    as_given = [attempt(way, settings, is_short=False) for way in ways if not way.form]
    if as_given and not (as_given[0].error and ways[-1].form):
        return as_given[0].way
    try:
        own_problem.check_objective(settings)
        return own_problem.checked(replace(settings, algorithm=_way_by_name(settings)))
    except (Exception, SystemExit):
        if as_given and as_given[0].evaluations:  # it may only dislike the dummy objective
            return as_given[0].way
        raise


def _explain(error: BaseException, settings: TrialSettings) -> None:
    """Add what the entry has set in the code, and what it may have forgotten."""
    code, given = settings.algorithm.type, settings.algorithm.parameters
    kind, filled = kind_of(code), _ways(settings)[-1].parameters
    if overrides := kind.overrides(given):
        error.add_note(where_set(overrides))
    if isinstance(error, WrongShapeError) and DIMENSIONS not in asks_in(filled):
        error.add_note("If the code has a size of its own, set that name to `problem.dimensions`.")
    if lines := proposal(name_of(code), kind.code_names(), given, filled):
        error.add_note(lines.lstrip())
    if others := kind.other_entry_points():
        error.add_note(others)


def _way_by_name(settings: TrialSettings) -> AlgorithmSettings:
    unusual = _at_size(settings, UNUSUAL_SIZES, _is_cube(settings))
    way = once(_sound_way, unusual)
    if not _is_cube(settings) and (scaled := _scaled_way(settings, way)):
        return scaled
    if way:
        return way
    # Only a way can be shared between jobs, so the others are tried again here for their errors.
    tried = list(_attempts(unusual))
    # The code may need a size that something divides, or the entry may suit only the problem's own
    # size, as with a first point. But there, a matrix of the wrong shape might pass.
    multiples = [k * settings.problem.dimensions for k in (2, 3, 5)]
    for other in (_at_size(settings, multiples, _is_cube(settings)), settings):
        if all(each.error and not isinstance(each.error, PointsInMatrixError) for each in tried):
            tried += _attempts(other)
    best = _furthest(tried)
    if best.error:
        raise best.error
    # With a size of its own, a column of bounds can pass by making one point into a matrix.
    is_suspect = best.way.form == Form("column", "columns") and not best.is_sound
    if is_suspect and tried[0].error and kind_of(best.way.type).is_adapted(best.way.parameters):
        raise tried[0].error
    # It may also have passed only because its own size was among those tried.
    error = _error_of(best.way, settings)
    if isinstance(error, WrongShapeError):
        raise error
    return best.way


def _error_of(way: AlgorithmSettings, settings: TrialSettings) -> BaseException | None:
    """Return the error of a long run, if a short one fails too."""
    return attempt(way, settings, True).error and attempt(way, settings, False).error


def _sound_way(settings: TrialSettings) -> AlgorithmSettings | None:
    return next((each.way for each in _attempts(settings) if each.is_sound), None)


def _attempts(settings: TrialSettings, only_numbers: bool = False) -> Iterator[Attempt]:
    """Some code cannot take a short schedule, so if every way fails, each gets a long one."""
    ways = [
        way
        for way in _ways(settings)
        if way.form and (_is_cube(settings) if way.form.bounds == "number" else not only_numbers)
    ]
    if _is_written_for_numbers(settings):
        ways.sort(key=lambda way: bool(way.form and way.form.bounds != "number"))
    for is_short in (True, False):
        all_failed = True
        for way in ways:
            yield (tried := attempt(way, settings, is_short))
            all_failed &= bool(tried.error)
        if not all_failed:
            return


def _is_written_for_numbers(settings: TrialSettings) -> bool:
    """Tell whether the entry sets bounds that the code itself gives as one number each."""
    given = settings.algorithm.parameters
    overrides = kind_of(settings.algorithm.type).overrides(given)
    own = [each.definition for each in overrides if flattened(given)[each.key] in BOUNDS]
    return bool(own) and all(each.number is not None for each in own)


def _scaled_way(
    settings: TrialSettings, with_vectors: AlgorithmSettings | None
) -> AlgorithmSettings | None:
    """Return the way on scaled variables, if the code only understands one number for each bound.

    Code that was written for numbers may run with vectors too, but compute something else.
    """
    if with_vectors and not _is_written_for_numbers(settings):
        return None
    cube = _at_size(settings, UNUSUAL_SIZES, is_cube=True)
    way = next((each.way for each in _attempts(cube, only_numbers=True) if each.is_sound), None)
    if way is None or (with_vectors and _search_alike(cube, way, with_vectors)):
        return None
    assert way.form
    scaled = replace(way, form=replace(way.form, bounds="scaled"))
    if error := _error_of(scaled, settings):
        error.add_note("The code takes one number for each bound, so it was given 0 and 1.")
        raise error
    return scaled


def _search_alike(settings: TrialSettings, *ways: AlgorithmSettings) -> bool:
    runs = (with_any_count(replace(settings, algorithm=way)) for way in ways)
    try:
        return begin_alike(*(first_values(each, 0, SAME_POINTS) for each in runs))
    except Exception:
        return False


def _furthest(tried: Sequence[Attempt]) -> Attempt:
    """Of equals, the first."""
    return max(
        tried, key=lambda each: (each.is_sound, each.evaluations if each.error else math.inf)
    )


def _is_cube(settings: TrialSettings) -> bool:
    return len(set(zip(settings.problem.lower, settings.problem.upper, strict=True))) == 1


def _at_size(settings: TrialSettings, sizes: Sequence[int], is_cube: bool) -> TrialSettings:
    """The first of the sizes that is not the value of a parameter."""
    taken = list(flattened(settings.algorithm.parameters).values())
    size = next((size for size in sizes if size not in taken), sizes[0])
    centres = [0 if is_cube else j * SHIFT for j in range(size)]
    lower, upper = (tuple(c + end for c in centres) for end in (-USUAL_BOUND, USUAL_BOUND))
    return in_box(settings, lower, upper)
