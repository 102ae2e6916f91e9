"""Find how the user's algorithm must be called, by short dummy runs before its trials.

The code takes either the plain call `f(problem, rng)`, or arguments such as `lb` and `dim` that are
filled in by name. A calling convention is an `AlgorithmSettings` with those arguments and a `Form`:
whether the bounds are arrays, lists or numbers, and whether points are rows or columns.

Each candidate is tried on a dummy objective whose size (number of dimensions) differs from every
parameter's value. In 30 dimensions, a population of 30 would let a wrong form pass, and would not
show whether points are rows or columns.

The "entry" is the algorithm's block in the study file. It can override variables in the code.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.trial.by_name.arguments import BOUNDS, DIMENSIONS, placeholders_in
from swarmstudy.trial.by_name.definitions import describe_overrides
from swarmstudy.trial.by_name.hard_coded_problem import (
    check_constructor_searches,
    check_objective,
    check_uses_problem,
)
from swarmstudy.trial.by_name.proposal import propose_entry
from swarmstudy.trial.errors import PointsInMatrixError, WrongShapeError
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own.dummy_objective import (
    STANDARD_BOUND,
    cached_call,
    first_values,
    have_same_start,
    run_on_dummy,
    with_bounds,
)
from swarmstudy.trial.own.fit_budget import parameter_to_fit, with_provisional_count
from swarmstudy.trial.settings import (
    AlgorithmSettings,
    Form,
    ProblemSettings,
    Stop,
    TrialSettings,
    flattened,
    name_of,
)

EVALUATIONS = 1500  # the limit for each attempt
SHORT_COUNT, LONG_COUNT = 20, 2000  # iteration counts for short and long runs
FIRST_POINTS = 20  # how many of a run's first points are checked for their spread
NEARLY_ALL = 0.9  # if this fraction of them is on a bound or the diagonal, the bounds were misread
UNUSUAL_SIZES = (13, 17, 19, 23, 29, 31, 37)  # numbers of dimensions
SHIFT = 10.0  # the offset from one coordinate's range to the next, if the bounds are to differ
SAME_POINTS = 200  # two conventions are equivalent if this many of their first values agree


@dataclass(frozen=True)
class CallAttempt:
    """The outcome of one dummy run with one calling convention."""

    convention: AlgorithmSettings  # includes whether points are rows or columns, if that was found
    evaluations: int
    error: BaseException | None
    is_sound: bool  # there was no error, and the first points are spread within the bounds


def try_convention(
    convention: AlgorithmSettings, settings: TrialSettings, is_short: bool
) -> CallAttempt:
    """Run the algorithm with one calling convention, and return the outcome.

    A short run has a small budget and iteration count, which takes the code through all its phases.
    A long one has the real budget, and is cut off after EVALUATIONS evaluations.
    """
    settings = replace(settings, algorithm=convention)
    if not is_short:
        return _run_attempt(settings, LONG_COUNT)
    short = Stop(min(EVALUATIONS, settings.stop.evaluations or EVALUATIONS))
    return _run_attempt(replace(settings, stop=short), SHORT_COUNT)


def _run_attempt(settings: TrialSettings, count: int) -> CallAttempt:
    """Make one dummy run, and return the outcome.

    `count` replaces any parameter value `fit_budget`, which stands for the iteration count that
    spends the budget. If the code turns out to pass a matrix of points, retry with a form that says
    whether they are rows or columns.
    """
    convention, count_parameter = settings.algorithm, parameter_to_fit(settings)
    first_points: list[Vector] = []

    def watch(points: Matrix, _: Vector) -> None:
        first_points.extend(points[: FIRST_POINTS - len(first_points)].copy())

    run = run_on_dummy(
        with_provisional_count(settings, count), evaluations=EVALUATIONS, watch=watch
    )
    if error := run.error:
        layout = error.points if isinstance(error, PointsInMatrixError) else None
        if layout and convention.form and not convention.form.points:
            oriented = replace(convention, form=replace(convention.form, points=layout))
            return _run_attempt(replace(settings, algorithm=oriented), count)
        with_value = f" with {count_parameter}={count}," if count_parameter else ""
        error.add_note(
            f"This was a short run{with_value} on a bowl-shaped function in "
            f"{settings.problem.dimensions} dimensions, to find how the code is to be called."
        )
        return CallAttempt(convention, run.evaluations, error, is_sound=False)
    is_sound = _are_spread_in_box(np.array(first_points), settings.problem)
    return CallAttempt(convention, run.evaluations, None, is_sound)


def _are_spread_in_box(points: Matrix, problem: ProblemSettings) -> bool:
    """Return whether the points are spread within the bounds, as they should be.

    Code that misreads its bounds gives points that had to be clipped, or that lie on the diagonal
    from the lower corner of the starting range to its upper corner.
    """
    on_a_bound = ((points <= problem.lower) | (points >= problem.upper)).any(axis=1)
    widths = np.subtract(problem.start_upper, problem.start_lower)
    fractions = (points - problem.start_lower) / np.where(widths > 0, widths, 1)
    on_diagonal = (np.ptp(fractions, axis=1) < 1e-12) & (problem.dimensions > 1)
    return bool(np.mean(on_a_bound | on_diagonal) < NEARLY_ALL)


def with_calling_convention(settings: TrialSettings) -> TrialSettings:
    """Return the settings with a calling convention that works, found by dummy runs.

    Most algorithms need no dummy run, and their settings are returned unchanged.
    """
    if not _candidate_conventions(settings):
        return settings
    return replace(settings, algorithm=cached_call(_find_convention, settings))


def _candidate_conventions(settings: TrialSettings) -> list[AlgorithmSettings]:
    """Return the candidate calling conventions, in the order in which to try them."""
    return kind_of(settings.algorithm.type).ways_to_call(settings)


def _find_convention(settings: TrialSettings) -> AlgorithmSettings:
    """Return the calling convention for this problem, or raise an error with advice added.

    Also raise an error if the code is a class that would only be constructed, and never search.
    """
    try:
        convention = _working_convention(settings)
    except (Exception, SystemExit) as error:
        _add_advice(error, settings)
        raise
    check_constructor_searches(replace(settings, algorithm=convention))
    return convention


def _working_convention(settings: TrialSettings) -> AlgorithmSettings:
    """Return the plain call `f(problem, rng)` if it runs, or else a convention that fills by name.

    The plain call is the candidate without a `Form`. It is returned even after failing if it is the
    only candidate, or if it evaluated some points and filling by name fails too.
    """
    conventions = _candidate_conventions(settings)
    plain_attempts = [
        try_convention(convention, settings, is_short=False)
        for convention in conventions
        if not convention.form
    ]
    can_fill_by_name = conventions[-1].form is not None
    if plain_attempts and not (plain_attempts[0].error and can_fill_by_name):
        return plain_attempts[0].convention
    try:
        check_objective(settings)
        return check_uses_problem(replace(settings, algorithm=_convention_by_name(settings)))
    except (Exception, SystemExit):
        # If the plain call evaluated some points, it may have failed only on the dummy objective.
        if plain_attempts and plain_attempts[0].evaluations:
            return plain_attempts[0].convention
        raise


def _add_advice(error: BaseException, settings: TrialSettings) -> None:
    """Add notes to the error on which variables the entry overrides, and how to mend the entry."""
    code, given = settings.algorithm.type, settings.algorithm.parameters
    kind, filled = kind_of(code), _candidate_conventions(settings)[-1].parameters
    if overrides := kind.overrides(given):
        error.add_note(describe_overrides(overrides))
    if isinstance(error, WrongShapeError) and DIMENSIONS not in placeholders_in(filled):
        error.add_note(
            "If the code fixes its own number of dimensions, have the entry set that variable to "
            "`problem.dimensions`."
        )
    if lines := propose_entry(name_of(code), kind.code_names(), given, filled):
        error.add_note(lines.lstrip())
    if other_entry_points := kind.other_entry_points():
        error.add_note(other_entry_points)


def _convention_by_name(settings: TrialSettings) -> AlgorithmSettings:
    """Return the best convention that fills arguments by name, or raise the most useful error."""
    at_unusual_size = _with_dummy_bounds(settings, UNUSUAL_SIZES, _is_cube(settings))
    convention = cached_call(_first_sound_convention, at_unusual_size)
    if not _is_cube(settings) and (scaled := _scaled_convention(settings, convention)):
        return scaled
    if convention:
        return convention
    # No convention was sound. The attempts are not cached, so repeat them to get their outcomes.
    tried = list(_try_conventions(at_unusual_size))
    # While all attempts fail, and none with a PointsInMatrixError, try other sizes.
    # A multiple of the real size suits code that needs an even size, say. The real size suits a
    # starting point in the entry, but comes last, since a matrix of the wrong shape might pass.
    multiples = [k * settings.problem.dimensions for k in (2, 3, 5)]
    for other in (_with_dummy_bounds(settings, multiples, _is_cube(settings)), settings):
        if all(
            outcome.error and not isinstance(outcome.error, PointsInMatrixError)
            for outcome in tried
        ):
            tried += _try_conventions(other)
    best = _best_attempt(tried)
    if best.error:
        raise best.error
    # In code with a hard-coded size, a column of bounds can pass by accident, because broadcasting
    # turns one point into a matrix. So report the first attempt's error instead, if the code is
    # "adapted": a script, a class, or code whose variables the entry overrides.
    is_suspect = best.convention.form == Form("column", "columns") and not best.is_sound
    if (
        is_suspect
        and tried[0].error
        and kind_of(best.convention.type).is_adapted(best.convention.parameters)
    ):
        raise tried[0].error
    # The code may also have passed only because its hard-coded size was among those tried.
    error = _persistent_error(best.convention, settings)
    if isinstance(error, WrongShapeError):
        raise error
    return best.convention


def _persistent_error(
    convention: AlgorithmSettings, settings: TrialSettings
) -> BaseException | None:
    """Return the error of a long run if a short run fails too, or else None."""
    short_run = try_convention(convention, settings, is_short=True)
    return short_run.error and try_convention(convention, settings, is_short=False).error


def _first_sound_convention(settings: TrialSettings) -> AlgorithmSettings | None:
    """Return the first convention that runs and spreads its points within the bounds, or None."""
    return next(
        (outcome.convention for outcome in _try_conventions(settings) if outcome.is_sound), None
    )


def _try_conventions(settings: TrialSettings, only_numbers: bool = False) -> Iterator[CallAttempt]:
    """Try each convention that has a `Form` in a short run, and yield the outcomes.

    Some code cannot take a small iteration count, so if all fail, each also gets a long run. Bounds
    as single numbers are tried only if all coordinates have the same bounds, and come first if the
    code was written for them. With `only_numbers`, no other form is tried.
    """
    conventions = [
        convention
        for convention in _candidate_conventions(settings)
        if convention.form
        and (_is_cube(settings) if convention.form.bounds == "number" else not only_numbers)
    ]
    if _is_written_for_numbers(settings):
        conventions.sort(
            key=lambda convention: bool(convention.form and convention.form.bounds != "number")
        )
    for is_short in (True, False):
        all_failed = True
        for convention in conventions:
            yield (tried := try_convention(convention, settings, is_short))
            all_failed &= bool(tried.error)
        if not all_failed:
            return


def _is_written_for_numbers(settings: TrialSettings) -> bool:
    """Return whether the entry overrides bounds that are single numbers in the code."""
    given = settings.algorithm.parameters
    overrides = kind_of(settings.algorithm.type).overrides(given)
    bounds = [each.definition for each in overrides if flattened(given)[each.key] in BOUNDS]
    return bool(bounds) and all(each.number is not None for each in bounds)


def _scaled_convention(
    settings: TrialSettings, with_vectors: AlgorithmSettings | None
) -> AlgorithmSettings | None:
    """Return a convention for code that needs one number for each bound, or None for other code.

    Such code is given the bounds 0 and 1, and its points are scaled to the real bounds. Raise the
    code's error if it then fails. `with_vectors` is the convention that worked with vectors of
    bounds, if any. Code that was written for numbers may run with vectors but compute something
    else, so it is scaled too, unless both conventions give the same results.
    """
    if with_vectors and not _is_written_for_numbers(settings):
        return None
    cube = _with_dummy_bounds(settings, UNUSUAL_SIZES, is_cube=True)
    convention = next(
        (
            outcome.convention
            for outcome in _try_conventions(cube, only_numbers=True)
            if outcome.is_sound
        ),
        None,
    )
    if convention is None or (with_vectors and _are_equivalent(cube, convention, with_vectors)):
        return None
    assert convention.form
    scaled = replace(convention, form=replace(convention.form, bounds="scaled"))
    if error := _persistent_error(scaled, settings):
        error.add_note("The code takes one number for each bound, so it was given 0 and 1.")
        raise error
    return scaled


def _are_equivalent(settings: TrialSettings, *conventions: AlgorithmSettings) -> bool:
    """Return whether two conventions give the same first objective values, without an error."""
    runs = (
        with_provisional_count(replace(settings, algorithm=convention))
        for convention in conventions
    )
    try:
        return have_same_start(*(first_values(run, seed=0, max_values=SAME_POINTS) for run in runs))
    except Exception:
        return False


def _best_attempt(tried: Sequence[CallAttempt]) -> CallAttempt:
    """Return a sound attempt, else one with no error, else the one with the most evaluations.

    Ties go to the earliest.
    """
    return max(
        tried,
        key=lambda outcome: (outcome.is_sound, outcome.evaluations if outcome.error else math.inf),
    )


def _is_cube(settings: TrialSettings) -> bool:
    """Return whether all coordinates have the same bounds."""
    return len(set(zip(settings.problem.lower, settings.problem.upper, strict=True))) == 1


def _with_dummy_bounds(
    settings: TrialSettings, sizes: Sequence[int], is_cube: bool
) -> TrialSettings:
    """Return the settings with dummy bounds, in the first of `sizes` that no parameter equals.

    If `is_cube` is false, each coordinate gets different bounds.
    """
    parameter_values = list(flattened(settings.algorithm.parameters).values())
    size = next((size for size in sizes if size not in parameter_values), sizes[0])
    centres = [0 if is_cube else j * SHIFT for j in range(size)]
    lower, upper = (tuple(c + end for c in centres) for end in (-STANDARD_BOUND, STANDARD_BOUND))
    return with_bounds(settings, lower, upper)
