"""Make the problems of the centre-bias audit, which detects algorithms that favour the centre.

Each is a copy of a problem with its optimum moved away from the centre of the box (the bounds).
"""

from dataclasses import replace

from swarmstudy.study_file.sections.problems.expansion import ExpandedProblem
from swarmstudy.study_file.sections.problems.space import (
    SearchBox,
    add_offset,
    keeps_optimum,
    reference_box,
    scattered_shift,
)
from swarmstudy.text.labels import folder_name

NEAR_CENTRE = 0.01  # the greatest distance from the centre, as a fraction of the box's width


def moved_copy(original: ExpandedProblem) -> ExpandedProblem | None:
    """Return a copy of the problem with its optimum moved off centre, or None if it is unsuitable.

    The problem must be continuous and unconstrained. Its optimum must be known, lie at the centre,
    and still be the best value within the bounds after the move.
    """
    problem, settings = original.problem, original.problem.settings
    if not problem.optimum_known or original.optimum_x is None:
        return None
    if settings.constrained or settings.discrete_coordinates:
        return None  # moving would change which points are allowed
    bounds = SearchBox(settings.lower, settings.upper)
    box = reference_box(bounds, SearchBox(settings.start_lower, settings.start_upper))
    sides = zip(add_offset(original.optimum_x, settings.offset), box.lower, box.upper, strict=True)
    if any(abs(x - (low + high) / 2) > NEAR_CENTRE * (high - low) for x, low, high in sides):
        return None
    # Move each coordinate by a different amount. Equal shifts would leave the optimum on the box's
    # diagonal, which an algorithm may favour too.
    offset = add_offset(
        box.fractions_of_width(scattered_shift(settings.dimensions)), settings.offset
    )
    if (function := settings.built_in) and (
        settings.maximize != function.maximize or not keeps_optimum(function, bounds, offset)
    ):
        return None
    label = f"{problem.label} (moved)"
    moved = replace(
        problem,
        label=label,
        folder=folder_name(label),
        settings=replace(settings, offset=offset),
        moved_from=problem.label,
    )
    return replace(original, problem=moved)
