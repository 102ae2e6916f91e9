"""A file for each problem, with the best value of each run on a line."""

from functools import partial

from swarmstudy.export.format import ExportFormat, Files, runs_to_export
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem


def _files(study: Study, algorithm: Contestant, problems: list[StudyProblem]) -> Files:
    return {f"{each.folder}.txt": partial(_lines, study, algorithm, each) for each in problems}


def _lines(study: Study, algorithm: Contestant, problem: StudyProblem) -> str:
    runs = runs_to_export(study, algorithm, [problem], errors=False)
    return "".join(f"{run.result_at(run.evaluations)!r}\n" for run in runs)


FORMAT = ExportFormat(_files)
