"""Export runs as the result matrices of the CEC competitions.

There is a text file for each function and number of dimensions. It holds errors, with a row for
each checkpoint (a fixed evaluation count) and a column for each run.
"""

from collections.abc import Iterator
from functools import partial

from swarmstudy.export.format import (
    SAME_FILE_REASON,
    ExportedRun,
    ExportFormat,
    Files,
    differs_from_official,
    problems_sharing_file,
    runs_to_export,
)
from swarmstudy.functions.cec.competition import SOLVED_ERROR, SUITES, official_budget
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem, cec_checkpoints, suite_and_number
from swarmstudy.text.wording import MAX_NAMES, comma_list


def _files(study: Study, algorithm: Contestant, problems: list[StudyProblem]) -> Files:
    """Return one algorithm's files, as a map from each path to a callable that makes its text."""
    several_suites = len({suite_and_number(problem)[0] for problem in problems}) > 1
    files: Files = {}
    for problem in problems:
        suite, number = suite_and_number(problem)
        name = f"{algorithm.folder}_{number}_{problem.settings.dimensions}.txt"
        path = f"{suite}/{name}" if several_suites else name
        files[path] = partial(_matrix_text, study, algorithm, problem)
    return files


def _matrix_text(study: Study, algorithm: Contestant, problem: StudyProblem) -> str:
    """Return the text of one matrix. For CEC 2022, a last row has each run's evaluations."""
    runs = runs_to_export(study, algorithm, [problem])
    is_2022 = suite_and_number(problem)[0] == "cec2022"
    solved_error = SOLVED_ERROR if is_2022 else 0.0  # the error to write for a solved run
    rows = []
    for count in cec_checkpoints(problem):
        errors = (run.result_at(count) for run in runs)
        rows.append([f"{error if error > SOLVED_ERROR else solved_error:.16e}" for error in errors])
    if is_2022:
        rows.append([str(_evaluations_used(run, problem)) for run in runs])
    return "".join(" ".join(row) + "\n" for row in rows)


def _evaluations_used(run: ExportedRun, problem: StudyProblem) -> int | None:
    """Return the evaluations that the run needed to solve the problem.

    For an unsolved run, return the whole budget, even if the run stopped sooner.
    """
    return next(
        (count for count, error in run.steps if error <= SOLVED_ERROR), problem.stop.evaluations
    )


def _exclusion_reason(problem: StudyProblem, included: list[StudyProblem]) -> str | None:
    """Return why the problem cannot be exported along with `included`, or None if it can."""
    if suite_and_number(problem)[0] not in SUITES:
        return "not of CEC 2014, 2017, 2020 or 2022"
    if differs_from_official(problem, bound=100):
        return "changed from CEC's own"
    if problem.stop.evaluations is None or problem.stop.iterations is not None:
        return "its budget is not one of evaluations alone"
    if (problem.stop.error or 0) > SOLVED_ERROR:
        return f"its runs stop at an error above {SOLVED_ERROR:g}"
    return SAME_FILE_REASON if problems_sharing_file(problem, included) else None


def _notices(problems: list[StudyProblem]) -> Iterator[str]:
    """Yield a warning if any problem's budget differs from the competition's."""
    if labels := [problem.label for problem in problems if not _has_official_budget(problem)]:
        yield (
            f"The budget of {comma_list(labels, MAX_NAMES)} is not the competition's, so the "
            "rows of the export to cec are at shares of the study's own budget."
        )


def _has_official_budget(problem: StudyProblem) -> bool:
    suite, dimensions = suite_and_number(problem)[0], problem.settings.dimensions
    return problem.stop.evaluations == official_budget(suite, dimensions)


FORMAT = ExportFormat(_files, _exclusion_reason, _notices, cec_checkpoints)
