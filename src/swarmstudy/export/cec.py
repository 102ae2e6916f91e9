"""The CEC competitions' matrices: a row for each checkpoint, and a column for each run."""

from functools import partial

from swarmstudy.export.runs import ExportedRun, Files, runs_to_export
from swarmstudy.functions.cec.competition import SOLVED_ERROR
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem, cec_checkpoints, suite_and_number


def files(study: Study, algorithm: Contestant, problems: list[StudyProblem]) -> Files:
    several_suites = len({suite_and_number(problem)[0] for problem in problems}) > 1
    made: Files = {}
    for problem in problems:
        suite, number = suite_and_number(problem)
        name = f"{algorithm.folder}_{number}_{problem.settings.dimensions}.txt"
        path = f"{suite}/{name}" if several_suites else name
        made[path] = partial(_matrix, study, algorithm, problem)
    return made


def _matrix(study: Study, algorithm: Contestant, problem: StudyProblem) -> str:
    runs = runs_to_export(study, algorithm, [problem])
    is_2022 = suite_and_number(problem)[0] == "cec2022"
    solved = SOLVED_ERROR if is_2022 else 0.0  # how each competition has a success written
    rows = []
    for count in cec_checkpoints(problem):
        errors = (run.result_at(count) for run in runs)
        rows.append([f"{error if error > SOLVED_ERROR else solved:.16e}" for error in errors])
    if is_2022:
        rows.append([str(_evaluations_used(run, problem)) for run in runs])
    return "".join(" ".join(row) + "\n" for row in rows)


def _evaluations_used(run: ExportedRun, problem: StudyProblem) -> int | None:
    """A run that fails counts as the whole budget, even if it gave up sooner."""
    return next((at for at, error in run.steps if error <= SOLVED_ERROR), problem.stop.evaluations)
