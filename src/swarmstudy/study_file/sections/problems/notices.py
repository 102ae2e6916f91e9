"""Warn about problem settings that a study file allows, but that are probably mistakes."""

import math
from functools import partial

from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import comma_list
from swarmstudy.trial.runner.steps import DECIMAL_TOLERANCE, outermost_multiples

# The difference between the best and second-best values of the gear train design problem.
GEAR_TRAIN_GAP = 2e-11


def problem_notices(problem: StudyProblem) -> list[str]:
    """Return the warnings that apply to a problem."""
    notices = _fixed_coordinates_notice(problem), _step_notice(problem), _gear_train_notice(problem)
    return [notice for notice in notices if notice]


def _step_notice(problem: StudyProblem) -> str | None:
    """Return a warning if a discrete coordinate's bounds are not multiples of its step, or None.

    Integer coordinates are exempt, since bounds such as [0.5, 9.5] are usual for them. So are
    built-in problems that define their own steps. A step of 0 means a continuous coordinate.
    """
    settings, missed = problem.settings, []
    if settings.step is None or (settings.built_in and settings.built_in.step):
        return None
    for j, step in enumerate(settings.step):
        bounds = settings.lower[j], settings.upper[j]
        ends = bounds if step in (0, 1) else outermost_multiples(*bounds, step)
        if not all(map(partial(math.isclose, rel_tol=DECIMAL_TOLERANCE), ends, bounds)):
            missed.append(
                f"coordinate {j + 1} goes from {ends[0]:.12g} to {ends[1]:.12g}, "
                f"in [{bounds[0]:.12g}, {bounds[1]:.12g}]"
            )
    if not missed:
        return None
    more = f", and so on for {len(missed) - 1} more" if len(missed) > 1 else ""
    return (
        f"The steps of {problem.label} miss its bounds: {missed[0]}{more}. "
        "Steps are counted from 0, and not from the lower bound."
    )


def _gear_train_notice(problem: StudyProblem) -> str | None:
    """Return a warning if the gear train's error target also accepts worse designs, or None."""
    if problem.settings.function != "gear_train" or (problem.stop.error or 0) <= GEAR_TRAIN_GAP:
        return None
    return (
        f"On {problem.label}, an error of {problem.stop.error:g} counts other gear trains than the "
        "best as successes: the next best is only 2e-11 worse. Give it `stop: {error: 1e-12}`."
    )


def _fixed_coordinates_notice(problem: StudyProblem) -> str | None:
    """Return a warning if any coordinate has equal lower and upper bounds, or None."""
    lower, upper = problem.settings.lower, problem.settings.upper
    fixed = [f"{j + 1} at {low:g}" for j, low in enumerate(lower) if low == upper[j]]
    if not fixed:
        return None
    notice = (
        f"The bounds of {problem.label} fix coordinate {comma_list(fixed)}: "
        "lower and upper are equal."
    )
    if len(lower) == 2:  # the user may have written [[lower, lower], [upper, upper]]
        transposed = f"[[{lower[0]:g}, {lower[1]:g}], [{upper[0]:g}, {upper[1]:g}]]"
        notice += (
            " Each pair is one coordinate's [lower, upper]. If the first was meant as all the "
            f"lower bounds, write {transposed}."
        )
    return notice
