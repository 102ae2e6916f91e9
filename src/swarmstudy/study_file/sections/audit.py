"""Make the problems of the centre-bias audit, which detects algorithms that favour the centre.

Each audit problem is a copy of one in the study, with its optimum moved away from the centre of the
box. The box is the bounds or, if they are not finite, the range in which the search starts.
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

NEAR_CENTRE = 0.01  # an optimum is central within this fraction of each coordinate's width


def moved_copy(original: ExpandedProblem) -> ExpandedProblem | None:
    """Return a copy of the problem with its optimum moved off centre, or None if it is unsuitable.

    The problem must be continuous and unconstrained. Its optimum must be known and lie at the
    centre. A built-in function must also be optimised in its usual direction, and its optimum must
    still be the best value within the bounds after the move.
    """
    problem, settings = original.problem, original.problem.settings
    if not problem.optimum_known or original.optimum_x is None:
        return None
    if settings.constrained or settings.discrete_coordinates:
        return None  # moving would change which points are allowed
    bounds = SearchBox(settings.lower, settings.upper)
    box = reference_box(bounds, SearchBox(settings.start_lower, settings.start_upper))
    coordinates = zip(
        add_offset(original.optimum_x, settings.offset), box.lower, box.upper, strict=True
    )
    if any(abs(x - (low + high) / 2) > NEAR_CENTRE * (high - low) for x, low, high in coordinates):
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
