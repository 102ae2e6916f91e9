"""What a figure can be drawn for. Its module names one of these functions in `DRAWN_FOR`.

Each lists the subjects that a study has, and the study gets one figure for each of them.
The Snakefile imports this, so it must not import Matplotlib or pandas.
"""

from collections.abc import Callable
from dataclasses import dataclass

from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study, grids_of, of_size, sizes_of
from swarmstudy.study.problem import StudyProblem

MOST_PANELS = 30


@dataclass(frozen=True)
class Part:
    """The subject of a figure across problems."""

    size: int | None = None  # None for all problems
    grid: str | None = None  # the entry of the grid that it is about


# What one figure is about. A number is of dimensions, and None is the whole study.
Subject = Contestant | StudyProblem | Part | int | None


def parts(study: Study) -> list[Part]:
    """All problems together and, where functions recur in several sizes, each size."""
    return [Part(size) for size in (None, *sizes_of(study))]


def parts_with_comparisons(study: Study) -> list[Part]:
    return parts(study) if len(study.algorithms) > 1 else []


def parts_with_several_budgets(study: Study) -> list[Part]:
    return parts_with_comparisons(study) if len(study.budgets) > 1 else []


def parts_with_known_optima(study: Study) -> list[Part]:
    return _parts_where(study, lambda part: any(p.optimum_known for p in part.problems))


def parts_with_moved_problems(study: Study) -> list[Part]:
    return _parts_where(study, lambda part: part.moved_problems)


def parts_that_fit_panels(study: Study) -> list[Part]:
    """Those of several problems that all have curves, and are few enough for one page."""

    def fits(part: Study) -> bool:
        return 1 < len(part.problems) == len(problems_with_curves(part)) <= MOST_PANELS

    return _parts_where(study, fits)


def grids(study: Study) -> list[Part]:
    return [Part(part.size, grid) for part in parts(study) for grid in grids_of(study)]


def sizes_with_targets(study: Study) -> list[int]:
    """The numbers of dimensions in which some problem has curves and a known optimum."""
    sizes = {p.settings.dimensions for p in problems_with_curves(study) if p.optimum_known}
    return sorted(sizes - {0})  # imported files may give no size


def study_with_published_figures(study: Study) -> list[None]:
    return [None] if study.published else []


def tuned_algorithms(study: Study) -> list[Contestant]:
    return [algorithm for algorithm in study.algorithms if algorithm.label in study.tunings]


def edited_algorithms(study: Study) -> list[Contestant]:
    return [algorithm for algorithm in study.algorithms if algorithm.label in study.edits]


def problems(study: Study) -> list[StudyProblem]:
    return list(study.problems)


def problems_with_curves(study: Study) -> list[StudyProblem]:
    """Not those on which every algorithm that is drawn has final results alone."""
    return [p for p in study.problems if any(a.has_curve_on(p) for a in drawn_algorithms(study))]


def problems_with_runs(study: Study) -> list[StudyProblem]:
    """No problem, if all that is drawn has only summaries."""
    return problems(study) if any(a.has_runs for a in drawn_algorithms(study)) else []


def problems_with_boxes_at(study: Study) -> list[StudyProblem]:
    return _recorded(study) if study.figures.boxes_at else []


def problems_with_generations(study: Study) -> list[StudyProblem]:
    return _recorded(study) if study.figures.generations else []


def problems_with_coordinates(study: Study) -> list[StudyProblem]:
    return _recorded(study) if study.figures.coordinates else []


def problems_with_diversity(study: Study) -> list[StudyProblem]:
    return _recorded(study) if study.figures.diversity else []


def problems_with_samples(study: Study) -> list[StudyProblem]:
    return [p for p in _recorded(study) if study.figures.samples and p.settings.dimensions == 2]


def problems_with_surfaces(study: Study) -> list[StudyProblem]:
    return [p for p in study.problems if study.figures.surfaces and _has_plane(p)]


def line_followers(study: Study) -> list[StudyProblem]:
    return [p for p in study.problems if p.settings.function == "line_follower"]


def _parts_where(study: Study, wanted: Callable[[Study], object]) -> list[Part]:
    return [part for part in parts(study) if wanted(of_size(study, part.size))]


def drawn_algorithms(study: Study) -> list[Contestant]:
    """The algorithms that curves and boxes show."""
    chosen = study.figures.algorithms
    return [algorithm for algorithm in study.algorithms if algorithm.label in chosen or not chosen]


def _recorded(study: Study) -> list[StudyProblem]:
    """No problem, unless something that is drawn has trials, which alone record such details."""
    return problems(study) if any(a.has_trials for a in drawn_algorithms(study)) else []


def _has_plane(problem: StudyProblem) -> bool:
    """Whether its function can be evaluated in two dimensions."""
    if function := problem.settings.built_in:
        return 2 in function.dimensions
    return problem.settings.dimensions == 2 and not problem.is_named_only
