"""What a study file may say, but is more often a slip."""

from swarmstudy.study.problem import StudyProblem
from swarmstudy.text.wording import comma_list

# The gear train's second-best value, less its best.
GEAR_TRAIN_GAP = 2e-11


def notices_on(problem: StudyProblem) -> list[str]:
    return [notice for notice in (_fixed_coordinates(problem), _coarse_target(problem)) if notice]


def _coarse_target(problem: StudyProblem) -> str | None:
    if problem.settings.function != "gear_train" or (problem.stop.error or 0) <= GEAR_TRAIN_GAP:
        return None
    return (
        f"On {problem.label}, an error of {problem.stop.error:g} counts other gear trains than the "
        "best as successes: the next best is only 2e-11 worse. Give it `stop: {error: 1e-12}`."
    )


def _fixed_coordinates(problem: StudyProblem) -> str | None:
    lower, upper = problem.settings.lower, problem.settings.upper
    fixed = [f"{j + 1} at {low:g}" for j, low in enumerate(lower) if low == upper[j]]
    if not fixed:
        return None
    notice = (
        f"The bounds of {problem.label} fix coordinate {comma_list(fixed)}: "
        "lower and upper are equal."
    )
    if len(lower) == 2:
        meant = f"[[{lower[0]:g}, {lower[1]:g}], [{upper[0]:g}, {upper[1]:g}]]"
        notice += (
            " Each pair is one coordinate's [lower, upper]. If the first was meant as all the "
            f"lower bounds, write {meant}."
        )
    return notice
