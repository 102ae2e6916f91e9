"""What the formats of COCO and CEC share: each holds only its suite's own problems."""

import math

from swarmstudy.study.problem import StudyProblem

PLACE_IS_TAKEN = "an earlier problem has its function and size"


def is_changed(problem: StudyProblem, bound: float) -> bool:
    """Whether it is no longer the suite's own. Both suites allow a search without bounds."""
    settings = problem.settings
    sides = set(zip(settings.lower, settings.upper, strict=True))
    box_is_kept = sides in ({(-bound, bound)}, {(-math.inf, math.inf)})
    is_altered = any(settings.offset or ()) or any(settings.step or ()) or settings.maximize
    return is_altered or not (box_is_kept and problem.optimum_known)


def in_same_place(problem: StudyProblem, held: list[StudyProblem]) -> list[StudyProblem]:
    """Both have one file for a function and size."""
    place = problem.settings.function, problem.settings.dimensions
    return [
        other for other in held if (other.settings.function, other.settings.dimensions) == place
    ]
