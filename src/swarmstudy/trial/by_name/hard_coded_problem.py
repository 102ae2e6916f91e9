"""Detect user code that still uses its own test problem, because the study does not replace it.

The "entry" is the algorithm's block in the study file. It must replace the code's objective, bounds
and number of runs. Most checks run the code on a dummy objective. "Adapted" code is a script, a
class whose method we call, or code whose variables the entry overrides. A "box" is a pair of lower
and upper bounds. A parameter set to `fit_budget` is an iteration count, for which
`with_provisional_count` substitutes a number.
"""

from dataclasses import replace

import numpy as np

from swarmstudy.native.language import Matrix, Vector
from swarmstudy.text.wording import join_names
from swarmstudy.trial.by_name.arguments import (
    BOUND_PAIRS,
    BUDGET,
    LOWER,
    START,
    UPPER,
    ArgumentError,
    is_function_placeholder,
    placeholders_in,
)
from swarmstudy.trial.by_name.proposal import repeat_variables, wrapped_function
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own import plugins
from swarmstudy.trial.own.dummy_objective import (
    first_values,
    have_same_start,
    run_on_dummy,
    with_bounds,
    with_standard_bounds,
)
from swarmstudy.trial.own.fit_budget import parameter_to_fit, with_count, with_provisional_count
from swarmstudy.trial.settings import AlgorithmSettings, Plugin, TrialSettings, Values, flattened

FIRST_POINTS, SEEDS = 10, 20  # how many points of each run are examined, and how many runs
# n numbers fill [0, 1] if they come within min(GAP / n, 0.25) of both ends. Uniform random numbers
# leave a gap of GAP / n with a chance of about 1e-6.
GAP = 14
MAX_CLIPPED_FRACTION = 0.05  # the largest share of coordinates allowed on or outside the bounds
# For the runs that show whether the code searches: a small iteration count, and the limit on
# evaluations, which also serves as a large iteration count.
SMALL_COUNT, EVALUATIONS = 10, 1000
LONGEST_SEARCH = 20_000  # in evaluations; the repetition of a longer search is not detected


def check_objective(settings: TrialSettings) -> None:
    """Raise ArgumentError if the entry replaces only a wrapper of the code's own objective.

    For example, the entry replaces `f = lambda x: cost(x)`, but the code also calls `cost` itself.
    """
    kind, parameters = kind_of(settings.algorithm.type), settings.algorithm.parameters
    if not (overrides := kind.overrides(parameters)):
        return
    code_names, values = kind.code_names(), flattened(parameters)
    replaced = [each.definition for each in overrides if is_function_placeholder(values[each.key])]
    for name in {wrapped_function(each) for each in replaced} - values.keys():
        functions = [d for d in code_names.definitions if d.name == name and d.role == "function"]
        defining_places = {each.place for each in (*replaced, *functions)}
        if functions and (
            places := [place for place in code_names.uses[name] if place not in defining_places]
        ):
            raise ArgumentError(
                f"the code also calls its own function `{name}` directly ({places[0]}). Write "
                f"`{name}: problem` in the entry too"
            )


def check_uses_problem(settings: TrialSettings) -> AlgorithmSettings:
    """Check that the code uses the problem's objective and bounds, and return `settings.algorithm`.

    If the code's first points neither move with the bounds nor fill them, `form.misses_box` is set
    in the result. For adapted code, raise ArgumentError instead if the entry does not pass the
    ignored bounds, and also if the main loop does not call the objective or the whole search is
    repeated. Other code is never refused, so that studies written for release 0.3.0 still run.
    """
    algorithm = settings.algorithm
    assert algorithm.form
    is_adapted = kind_of(algorithm.type).is_adapted(algorithm.parameters)
    if is_adapted:
        _check_that_loop_evaluates(settings)
        _check_single_search(settings)
    settings = with_provisional_count(settings)
    ignored, span = _ignored_bounds(settings), None
    if not ignored or (span := _describe_poor_coverage(settings)) is None:
        return algorithm
    if is_adapted and (
        unset := [bound for bound in ignored if not _is_bound_passed(bound, algorithm.parameters)]
    ):
        raise ArgumentError(
            "the code still has bounds of its own. Its first points stay the same when the "
            f"problem's bounds change, and {span}. Give it "
            f"{join_names(f'`{bound}`' for bound in unset)}, by the names that it has for them, or "
            f"`{START}` if it only needs a point to start from"
        )
    return replace(algorithm, form=replace(algorithm.form, misses_box=True))


def check_constructor_searches(settings: TrialSettings) -> None:
    """Raise ArgumentError if a class is only constructed, and the search seems to be in a method.

    The sign is a constructor that ends by itself within EVALUATIONS, and whose points are not seen
    to depend on the objective's values, as when it only draws a population. Code with no other
    method that could be run is not checked.
    """
    kind = kind_of(settings.algorithm.type)
    is_script = isinstance(kind.code, Plugin) and plugins.is_script(kind.code)
    if is_script or not (other_methods_hint := kind.other_entry_points()):
        return

    def points_for(sign: int) -> list[list[float]] | None:
        """Return the points tried on a bowl (sign 1) or a hill (sign -1).

        Return None if the run evaluated some points, and then failed or had to be stopped.
        """
        seen: list[list[float]] = []
        run = run_on_dummy(
            with_provisional_count(settings),
            evaluations=EVALUATIONS,
            watch=lambda points, _: seen.extend(points.tolist()),
            objective=lambda points: sign * (points**2).sum(axis=1),
        )
        return seen if not seen or run.ended_by_itself else None

    bowl, bowl_again, hill = map(points_for, (1, 1, -1))
    follows_values = bowl == bowl_again and bowl != hill
    if bowl is not None and not follows_values:
        raise ArgumentError(f"its constructor does not seem to search. {other_methods_hint}")


def _check_that_loop_evaluates(settings: TrialSettings) -> None:
    """Raise ArgumentError if the `fit_budget` parameter does not change the evaluation count."""
    if (name := parameter_to_fit(settings)) is None:
        return
    runs = (with_count(settings, name, count) for count in (SMALL_COUNT, EVALUATIONS))
    short, long = (run_on_dummy(run, evaluations=EVALUATIONS) for run in runs)
    if short.ended_by_itself and long.ended_by_itself and short.evaluations == long.evaluations:
        raise ArgumentError(
            f"the code calls `problem` {short.evaluations:,} times, whether `{name}` is "
            f"{SMALL_COUNT} or {EVALUATIONS:,}. Either that is not its count of iterations, or its "
            "main loop calls a function of its own, which the entry must set to `problem`"
        )


def _check_single_search(settings: TrialSettings) -> None:
    """Raise ArgumentError if the code repeats its whole search.

    The sign is a variable such as `runs` that, when set to 1, makes the code evaluate the same
    points but stop earlier.
    """
    algorithm = settings.algorithm
    # Code that is given the budget spends all of it on the first search, so no repeat can start.
    if BUDGET in placeholders_in(algorithm.parameters):
        return
    settings = with_provisional_count(settings, SMALL_COUNT)
    for variable in repeat_variables(kind_of(algorithm.type).code_names(), algorithm.parameters):
        if _is_only_cut_short(settings, with_count(settings, variable.name, 1)):
            raise ArgumentError(
                f"the code repeats its search for `{variable.name}` ({variable.place}), and a "
                f"trial is one search. Write `{variable.name}: 1` in the entry"
            )


def _is_only_cut_short(settings: TrialSettings, changed: TrialSettings) -> bool:
    """Return whether the run with `changed` matches the run with `settings`, but ends earlier."""
    try:
        part = first_values(changed, seed=0, max_values=LONGEST_SEARCH)
        whole = first_values(settings, seed=0, max_values=min(len(part) + 1, LONGEST_SEARCH))
    except Exception:  # the change broke the code, and did not just shorten its run
        return False
    return len(whole) > len(part) and have_same_start(part, whole)


def _is_bound_passed(bound: str, parameters: Values) -> bool:
    """Return whether the parameters pass the code this bound, both bounds, or a starting point."""
    return not {bound, BOUND_PAIRS, START}.isdisjoint(placeholders_in(parameters))


def _ignored_bounds(settings: TrialSettings) -> list[str]:
    """Return which of LOWER and UPPER can be moved outwards without changing the first points.

    If the seed does not reproduce the points, return the bounds that the entry does not pass.
    """
    algorithm = settings.algorithm
    # With "scaled" bounds, the code works in the unit cube and we map its points to the problem's
    # box, so they would always move with the box. Instead, pass the bounds as two plain numbers.
    if algorithm.form and algorithm.form.bounds == "scaled":
        unscaled = replace(algorithm, form=replace(algorithm.form, bounds="number"))
        settings = with_standard_bounds(replace(settings, algorithm=unscaled))
    lower, upper = np.array(settings.problem.start_lower), np.array(settings.problem.start_upper)

    def first_points(low: Vector, high: Vector) -> Matrix:
        """Return the first points of a run with these bounds, clipped to `lower` and `upper`."""
        moved = with_bounds(settings, tuple(low.tolist()), tuple(high.tolist()))
        return _first_points(moved, seed=0, lower=lower, upper=upper).clip(lower, upper)

    baseline = first_points(lower, upper)
    if not baseline.size:
        return []
    if not np.array_equal(baseline, first_points(lower, upper)):
        return [
            bound for bound in (LOWER, UPPER) if not _is_bound_passed(bound, algorithm.parameters)
        ]
    widened_boxes = {LOWER: (2 * lower - upper, upper), UPPER: (lower, 2 * upper - lower)}
    return [
        bound
        for bound, box in widened_boxes.items()
        if np.array_equal(baseline, first_points(*box))
    ]


def _describe_poor_coverage(settings: TrialSettings) -> str | None:
    """Return a phrase on how the code's first points fail to fill the problem's start range.

    Return None if they do fill it, or if there are no points or no coordinate can vary.
    """
    lower, upper = np.array(settings.problem.start_lower), np.array(settings.problem.start_upper)
    points = np.vstack([_first_points(settings, seed, lower, upper) for seed in range(SEEDS)])
    if not (can_vary := upper > lower).any() or not points.size:
        return None
    points, lower, upper = points[:, can_vary], lower[can_vary], upper[can_vary]
    fractions = (points - lower) / (upper - lower)
    if (clipped := np.mean((fractions <= 0) | (fractions >= 1))) > MAX_CLIPPED_FRACTION:
        return f"{clipped:.0%} of their coordinates are not within the problem's bounds"
    is_cube = len(set(zip(lower, upper, strict=True))) == 1
    if is_cube:  # all coordinates have the same bounds, so pool them
        points, fractions = points.reshape(-1, 1), fractions.reshape(-1, 1)
    gaps = np.maximum(fractions.min(axis=0), 1 - fractions.max(axis=0))
    if gaps[worst := gaps.argmax()] < min(GAP / len(fractions), 0.25):
        return None
    return (
        f"{'they lie' if is_cube else 'one coordinate lies'} between {points[:, worst].min():.3g} "
        f"and {points[:, worst].max():.3g}, where the problem has {lower[worst]:g} to "
        f"{upper[worst]:g}"
    )


def _first_points(settings: TrialSettings, seed: int, lower: Vector, upper: Vector) -> Matrix:
    """Run the code on a dummy objective, and return the first points that it evaluates.

    The objective depends only on `lower` and `upper`, so it is the same for any box in `settings`.
    """
    seen: list[Vector] = []

    def objective(points: Matrix) -> Vector:
        seen.extend(points[: FIRST_POINTS - len(seen)].copy())
        values: Vector = 1 + (points.clip(lower, upper) - lower).mean(axis=1)
        return values

    run_on_dummy(settings, seed, FIRST_POINTS, objective=objective)  # the code's errors are ignored
    return np.reshape(seen, (-1, len(lower)))
