"""Notice code that still works on a problem of its own, because its entry has forgotten a name."""

from dataclasses import replace

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.text.wording import listed
from swarmstudy.trial.by_name.arguments import (
    BOUND_PAIRS,
    BUDGET,
    LOWER,
    START,
    UPPER,
    ArgumentError,
    asks_in,
    is_function,
)
from swarmstudy.trial.by_name.proposal import repetitions, wrapped_function
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own import plugins
from swarmstudy.trial.own.dummy_objective import (
    begin_alike,
    first_values,
    in_box,
    in_usual_box,
    run_on_dummy,
)
from swarmstudy.trial.own.fit_budget import parameter_to_fit, with_any_count, with_count
from swarmstudy.trial.settings import AlgorithmSettings, Plugin, TrialSettings, Values, flattened

FIRST_POINTS, SEEDS = 10, 20
# Of n uniform numbers, none falls within GAP / n of an end with a chance of one in a million.
GAP = 14
MOST_ON_BOUNDS = 0.05  # the share of coordinates that may have been clipped
SMALL_COUNT, EVALUATIONS = 10, 1000  # of the runs that show whether the code searches
LONGEST_SEARCH = 20_000  # in evaluations. One that is longer is not seen to be repeated.


def check_objective(settings: TrialSettings) -> None:
    """Refuse an entry that replaces a handle, if the code also calls the function behind that."""
    kind, parameters = kind_of(settings.algorithm.type), settings.algorithm.parameters
    if not (overrides := kind.overrides(parameters)):
        return
    code_names, values = kind.code_names(), flattened(parameters)
    replaced = [each.definition for each in overrides if is_function(values[each.key])]
    for name in {wrapped_function(each) for each in replaced} - values.keys():
        own = [e for e in code_names.definitions if e.name == name and e.role == "function"]
        known = {each.place for each in (*replaced, *own)}
        if own and (places := [place for place in code_names.uses[name] if place not in known]):
            raise ArgumentError(
                f"the code also calls its own function `{name}` directly ({places[0]}). Write "
                f"`{name}: problem` in the entry too"
            )


def checked(settings: TrialSettings) -> AlgorithmSettings:
    """Return the way of calling, with a mark if its points miss the box. Or refuse it.

    Code that only has its arguments filled is never refused, since release 0.3.0 ran it.
    """
    way = settings.algorithm
    assert way.form
    is_adapted = kind_of(way.type).is_adapted(way.parameters)
    if is_adapted:
        _check_that_loop_evaluates(settings)
        _check_that_it_runs_once(settings)
    settings = with_any_count(settings)
    ignored, span = _ignored_bounds(settings), None
    if not ignored or (span := _span_unless_whole_box(settings)) is None:
        return way
    if is_adapted and (unset := [ask for ask in ignored if not _is_given(ask, way.parameters)]):
        raise ArgumentError(
            "the code still has bounds of its own. Its first points do not follow when the box is "
            f"moved, and {span}. Give it {listed(f'`{ask}`' for ask in unset)}, by the names that "
            f"it has for them, or `{START}` if it only needs a point to start from"
        )
    return replace(way, form=replace(way.form, misses_box=True))


def check_that_it_searches(settings: TrialSettings) -> None:
    """Refuse a class whose constructor only draws a population, if a method could do the rest."""
    kind = kind_of(settings.algorithm.type)
    is_script = isinstance(kind.code, Plugin) and plugins.is_script(kind.code)
    if is_script or not (others := kind.other_entry_points()):
        return

    def points_for(sign: int) -> list[list[float]] | None:
        """Return its points on a bowl or on a hill, or None if it goes on for long."""
        seen: list[list[float]] = []
        run = run_on_dummy(
            with_any_count(settings),
            evaluations=EVALUATIONS,
            watch=lambda points, _: seen.extend(points.tolist()),
            objective=lambda points: sign * (points**2).sum(axis=1),
        )
        return seen if not seen or run.returned else None

    bowl, again, hill = map(points_for, (1, 1, -1))
    follows_values = bowl == again and bowl != hill
    if bowl is not None and not follows_values:
        raise ArgumentError(f"its constructor does not seem to search. {others}")


def _check_that_loop_evaluates(settings: TrialSettings) -> None:
    if (name := parameter_to_fit(settings)) is None:
        return
    runs = (with_count(settings, name, count) for count in (SMALL_COUNT, EVALUATIONS))
    short, long = (run_on_dummy(each, evaluations=EVALUATIONS) for each in runs)
    if short.returned and long.returned and short.evaluations == long.evaluations:
        raise ArgumentError(
            f"the code calls `problem` {short.evaluations:,} times, whether `{name}` is "
            f"{SMALL_COUNT} or {EVALUATIONS:,}. Either that is not its count of iterations, or its "
            "main loop calls a function of its own, which the entry must set to `problem`"
        )


def _check_that_it_runs_once(settings: TrialSettings) -> None:
    """Refuse code with a name such as `runs`, if setting that to 1 only cuts its run short."""
    way = settings.algorithm
    if BUDGET in asks_in(way.parameters):  # then its first run spends the budget
        return
    settings = with_any_count(settings, SMALL_COUNT)
    for each in repetitions(kind_of(way.type).code_names(), way.parameters):
        if _is_only_cut_short(settings, with_count(settings, each.name, 1)):
            raise ArgumentError(
                f"the code repeats its search for `{each.name}` ({each.place}), and a trial is one "
                f"search. Write `{each.name}: 1` in the entry"
            )


def _is_only_cut_short(settings: TrialSettings, changed: TrialSettings) -> bool:
    try:
        part = first_values(changed, 0, LONGEST_SEARCH)
        whole = first_values(settings, 0, min(len(part) + 1, LONGEST_SEARCH))
    except Exception:  # the name means something else
        return False
    return len(whole) > len(part) and begin_alike(part, whole)


def _is_given(bound: str, parameters: Values) -> bool:
    return not {bound, BOUND_PAIRS, START}.isdisjoint(asks_in(parameters))


def _ignored_bounds(settings: TrialSettings) -> list[str]:
    """Return the bounds that can be moved outwards without any change to the first points."""
    way = settings.algorithm
    if way.form and way.form.bounds == "scaled":  # then we move the points, whatever the code does
        unscaled = replace(way, form=replace(way.form, bounds="number"))
        settings = in_usual_box(replace(settings, algorithm=unscaled))
    lower, upper = np.array(settings.problem.start_lower), np.array(settings.problem.start_upper)

    def first_points(low: Vector, high: Vector) -> Matrix:
        moved = in_box(settings, tuple(low.tolist()), tuple(high.tolist()))
        return _first_points(moved, 0, lower, upper).clip(lower, upper)

    usual = first_points(lower, upper)
    if not usual.size:
        return []
    if not np.array_equal(usual, first_points(lower, upper)):  # it does not follow its seed
        return [ask for ask in (LOWER, UPPER) if not _is_given(ask, way.parameters)]
    boxes = {LOWER: (2 * lower - upper, upper), UPPER: (lower, 2 * upper - lower)}
    return [ask for ask, box in boxes.items() if np.array_equal(usual, first_points(*box))]


def _span_unless_whole_box(settings: TrialSettings) -> str | None:
    """Say where the first points lie, or return None if the code's own box seems to be this one."""
    lower, upper = np.array(settings.problem.start_lower), np.array(settings.problem.start_upper)
    points = np.vstack([_first_points(settings, seed, lower, upper) for seed in range(SEEDS)])
    if not (free := upper > lower).any() or not points.size:
        return None
    points, lower, upper = points[:, free], lower[free], upper[free]
    shares = (points - lower) / (upper - lower)
    if (clipped := np.mean((shares <= 0) | (shares >= 1))) > MOST_ON_BOUNDS:
        return f"{clipped:.0%} of their coordinates are not within the problem's bounds"
    is_cube = len(set(zip(lower, upper, strict=True))) == 1
    if is_cube:
        points, shares = points.reshape(-1, 1), shares.reshape(-1, 1)
    gaps = np.maximum(shares.min(axis=0), 1 - shares.max(axis=0))
    if gaps[worst := gaps.argmax()] < min(GAP / len(shares), 0.25):
        return None
    return (
        f"{'they lie' if is_cube else 'one coordinate lies'} between {points[:, worst].min():.3g} "
        f"and {points[:, worst].max():.3g}, where the problem has {lower[worst]:g} to "
        f"{upper[worst]:g}"
    )


def _first_points(settings: TrialSettings, seed: int, lower: Vector, upper: Vector) -> Matrix:
    """Return the first points of a run whose values depend on these bounds, and not on its box."""
    seen: list[Vector] = []

    def objective(points: Matrix) -> Vector:
        seen.extend(points[: FIRST_POINTS - len(seen)].copy())
        values: Vector = 1 + (points.clip(lower, upper) - lower).mean(axis=1)
        return values

    run_on_dummy(settings, seed, FIRST_POINTS, objective=objective)  # an error only ends it early
    return np.reshape(seen, (-1, len(lower)))
