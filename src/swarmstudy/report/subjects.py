"""Functions that list the subjects of a kind of figure, such as the problems that it is drawn for.

Each module in `figures` names one of these functions in its `DRAWN_FOR`, and the study gets one
figure for each subject in the list. A problem's size is its number of dimensions. The Snakefile
imports this module, so it must not import Matplotlib or pandas.
"""

from collections.abc import Callable
from dataclasses import dataclass

from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study, parameter_grids, reported_sizes, restrict_to_size
from swarmstudy.study.problem import StudyProblem

MAX_PANELS = 30  # the most problems that fit on one page, with a panel for each


@dataclass(frozen=True)
class ProblemSet:
    """The subject of a figure that covers several problems: all of them, or those of one size."""

    size: int | None = None  # the problems' number of dimensions; None for all problems
    grid: str | None = None  # the name of the grid of parameter values shown, if any


# What one figure is about. A contestant is an algorithm in the comparison, an integer is a number
# of dimensions, and None is the whole study.
Subject = Contestant | StudyProblem | ProblemSet | int | None


def problem_sets(study: Study) -> list[ProblemSet]:
    """Return the set of all problems and, if functions occur in several sizes, a set per size."""
    return [ProblemSet(size) for size in (None, *reported_sizes(study))]


def problem_sets_with_comparisons(study: Study) -> list[ProblemSet]:
    """Return the problem sets, or none if the study has only one algorithm."""
    return problem_sets(study) if len(study.algorithms) > 1 else []


def problem_sets_with_several_budgets(study: Study) -> list[ProblemSet]:
    """Return the problem sets, or none unless the study has several algorithms and budgets."""
    return problem_sets_with_comparisons(study) if len(study.studies_by_budget) > 1 else []


def problem_sets_with_known_optima(study: Study) -> list[ProblemSet]:
    """Return the problem sets in which at least one problem has a known optimum."""
    return _problem_sets_where(
        study, lambda substudy: any(p.optimum_known for p in substudy.problems)
    )


def problem_sets_with_moved_problems(study: Study) -> list[ProblemSet]:
    """Return the problem sets in which some problem was also run with its optimum moved."""
    return _problem_sets_where(study, lambda substudy: substudy.moved_problems)


def problem_sets_that_fit_panels(study: Study) -> list[ProblemSet]:
    """Return the sets of 2 to `MAX_PANELS` problems that all have convergence curves."""

    def fits(substudy: Study) -> bool:
        return 1 < len(substudy.problems) == len(problems_with_curves(substudy)) <= MAX_PANELS

    return _problem_sets_where(study, fits)


def problem_sets_by_grid(study: Study) -> list[ProblemSet]:
    """Return a subject for each combination of a problem set and a grid of parameter values."""
    return [
        ProblemSet(problem_set.size, grid)
        for problem_set in problem_sets(study)
        for grid in parameter_grids(study)
    ]


def sizes_with_targets(study: Study) -> list[int]:
    """Return the sizes in which some problem has convergence curves and a known optimum.

    Only such a problem shows when each target, a given distance from the optimum, was reached.
    """
    sizes = {p.settings.dimensions for p in problems_with_curves(study) if p.optimum_known}
    return sorted(sizes - {0})  # 0 means that an imported file gave no size


def study_with_published_results(study: Study) -> list[None]:
    """Return `[None]` (the whole study) if there are published results to compare with, or []."""
    return [None] if study.published else []


def tuned_algorithms(study: Study) -> list[Contestant]:
    return [algorithm for algorithm in study.algorithms if algorithm.label in study.tunings]


def edited_algorithms(study: Study) -> list[Contestant]:
    """Return the algorithms that have several versions, because the user edited them."""
    return [
        algorithm for algorithm in study.algorithms if algorithm.label in study.version_summaries
    ]


def problems(study: Study) -> list[StudyProblem]:
    return list(study.problems)


def problems_with_curves(study: Study) -> list[StudyProblem]:
    """Return the problems on which one of the `drawn_algorithms` has a convergence curve."""
    return [p for p in study.problems if any(a.has_curve_on(p) for a in drawn_algorithms(study))]


def problems_with_runs(study: Study) -> list[StudyProblem]:
    """Return all problems, or none if the `drawn_algorithms` have only summary statistics."""
    return problems(study) if any(a.has_runs for a in drawn_algorithms(study)) else []


def problems_with_boxes_at(study: Study) -> list[StudyProblem]:
    """Return the problems that get box plots at the iterations listed in `figures.boxes_at`."""
    return _problems_with_trials(study) if study.figures.boxes_at else []


def problems_with_generations(study: Study) -> list[StudyProblem]:
    """Return the problems that get a plot of each generation's results, if one is requested."""
    return _problems_with_trials(study) if study.figures.generations else []


def problems_with_coordinates(study: Study) -> list[StudyProblem]:
    """Return the problems that get a plot of the best point's coordinates, if one is requested."""
    return _problems_with_trials(study) if study.figures.coordinates else []


def problems_with_diversity(study: Study) -> list[StudyProblem]:
    """Return the problems that get plots of the evaluated points' spread, if they are requested."""
    return _problems_with_trials(study) if study.figures.diversity else []


def problems_with_samples(study: Study) -> list[StudyProblem]:
    """Return the two-dimensional problems, if the study asks for plots of the evaluated points."""
    return [
        p
        for p in _problems_with_trials(study)
        if study.figures.samples and p.settings.dimensions == 2
    ]


def problems_with_surfaces(study: Study) -> list[StudyProblem]:
    """Return the problems that can be drawn as a surface, if surface plots are requested."""
    return [p for p in study.problems if study.figures.surfaces and _has_2d_form(p)]


def line_follower_problems(study: Study) -> list[StudyProblem]:
    return [p for p in study.problems if p.settings.function == "line_follower"]


def _problem_sets_where(study: Study, predicate: Callable[[Study], object]) -> list[ProblemSet]:
    """Return the problem sets for which `predicate` holds of the study restricted to that set."""
    return [
        problem_set
        for problem_set in problem_sets(study)
        if predicate(restrict_to_size(study, problem_set.size))
    ]


def drawn_algorithms(study: Study) -> list[Contestant]:
    """Return the algorithms that curves and box plots show: `figures.algorithms`, or else all."""
    chosen = study.figures.algorithms
    return [algorithm for algorithm in study.algorithms if algorithm.label in chosen or not chosen]


def _problems_with_trials(study: Study) -> list[StudyProblem]:
    """Return all problems, or none if the results of all `drawn_algorithms` were imported.

    Only trials, the runs that swarmstudy made itself, record details such as generations.
    """
    return problems(study) if any(a.has_trials for a in drawn_algorithms(study)) else []


def _has_2d_form(problem: StudyProblem) -> bool:
    """Return whether the problem's function can be evaluated in two dimensions.

    A placeholder function cannot: it is known only from imported results, and has no code.
    """
    if function := problem.settings.built_in:
        return 2 in function.dimensions
    return problem.settings.dimensions == 2 and not problem.has_placeholder_function
