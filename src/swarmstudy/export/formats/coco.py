"""COCO's format, as cocopp reads it: for each function and size an .info, a .dat and a .tdat."""

from dataclasses import replace
from functools import partial

from swarmstudy import __version__
from swarmstudy.export.format import (
    PLACE_IS_TAKEN,
    Files,
    Format,
    in_same_place,
    is_changed,
    runs_to_export,
)
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem, suite_and_number


def _files(study: Study, algorithm: Contestant, problems: list[StudyProblem]) -> Files:
    groups: dict[tuple[int, int], list[StudyProblem]] = {}
    for problem in problems:
        place = suite_and_number(problem)[1], problem.settings.dimensions
        groups.setdefault(place, []).append(problem)
    made: Files = {}
    for (number, size), group in groups.items():
        name = f"bbobexp_f{number}_DIM{size}"
        data = f"data_f{number}/{name}"
        made[f"{name}.info"] = partial(_info, study, algorithm, group, f"{data}.dat")
        # COCO keeps hits of targets in .dat, and results at set counts of evaluations in .tdat. Our
        # trace has both, so the two files are the same.
        made[f"{data}.dat"] = made[f"{data}.tdat"] = partial(_data, study, algorithm, group)
    return made


def _info(study: Study, algorithm: Contestant, group: list[StudyProblem], data: str) -> str:
    # The folder's name and not the label, since cocopp puts it into LaTeX and HTML as it is.
    head = (
        f"suite = 'bbob', funcId = {suite_and_number(group[0])[1]}, "
        f"DIM = {group[0].settings.dimensions}, Precision = 1.000e-08, "
        f"algId = '{algorithm.folder}', data_format = 'bbob-new2'"
    )
    ends = (
        f"{run.instance}:{run.evaluations}|{run.result_at(run.evaluations):.16e}"
        for run in runs_to_export(study, algorithm, group)
    )
    return f"{head}\n% exported by swarmstudy {__version__}\n{', '.join([data, *ends])}\n"


def _data(study: Study, algorithm: Contestant, group: list[StudyProblem]) -> str:
    lines = []
    for run in runs_to_export(study, algorithm, group):
        assert run.optimum is not None
        lines.append(
            f"% f evaluations | g evaluations | best noise-free fitness - Fopt ({run.optimum:.12e})"
            " | measured fitness | best measured fitness"
        )
        for count, error in run.rows():
            value = f"{run.optimum + error:+.16e}"
            lines.append(f"{count} 0 {error:+.16e} {value} {value}")
    return "\n".join(lines) + "\n"


def _obstacle(problem: StudyProblem, held: list[StudyProblem]) -> str | None:
    if suite_and_number(problem)[0] != "bbob":
        return "not of BBOB"
    if is_changed(problem, 5) or not problem.settings.optimum_of_instance:
        return "changed from BBOB's own"
    for other in in_same_place(problem, held):
        instances = {problem.settings.instance, other.settings.instance}
        alike = replace(problem.settings, instance=other.settings.instance) == other.settings
        if not (alike and problem.stop == other.stop and len(instances - {None}) == 2):
            return PLACE_IS_TAKEN
    return None


FORMAT = Format(_files, _obstacle)
