"""Export runs on BBOB functions in COCO's format, which its post-processor cocopp reads.

Each function and number of dimensions gets an .info index, and .dat and .tdat data files. An
instance is a numbered variant of a function, and an error is a value minus the optimum's value.
"""

from dataclasses import replace
from functools import partial

from swarmstudy import __version__
from swarmstudy.export.format import (
    SAME_FILE_REASON,
    ExportFormat,
    Files,
    differs_from_official,
    problems_sharing_file,
    runs_to_export,
)
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem, suite_and_number


def _files(study: Study, algorithm: Contestant, problems: list[StudyProblem]) -> Files:
    """Return one algorithm's files, as a map from each path to a callable that makes its text."""
    groups: dict[tuple[int, int], list[StudyProblem]] = {}
    for problem in problems:
        key = suite_and_number(problem)[1], problem.settings.dimensions
        groups.setdefault(key, []).append(problem)
    files: Files = {}
    for (number, dimensions), group in groups.items():
        name = f"bbobexp_f{number}_DIM{dimensions}"
        data_stem = f"data_f{number}/{name}"
        files[f"{name}.info"] = partial(_info_text, study, algorithm, group, f"{data_stem}.dat")
        # COCO records when each target was reached in .dat, and results at fixed evaluation counts
        # in .tdat. Our runs have one list of improvements for both, so the files are the same.
        files[f"{data_stem}.dat"] = files[f"{data_stem}.tdat"] = partial(
            _data_text, study, algorithm, group
        )
    return files


def _info_text(
    study: Study, algorithm: Contestant, group: list[StudyProblem], data_path: str
) -> str:
    """Return the .info text: a header, then each run's instance, evaluations and final error.

    The problems in `group` share one BBOB function and one number of dimensions.
    """
    # cocopp puts algId into LaTeX and HTML unescaped, so use the folder name and not the label.
    header = (
        f"suite = 'bbob', funcId = {suite_and_number(group[0])[1]}, "
        f"DIM = {group[0].settings.dimensions}, Precision = 1.000e-08, "
        f"algId = '{algorithm.folder}', data_format = 'bbob-new2'"
    )
    final_results = (
        f"{run.instance}:{run.evaluations}|{run.result_at(run.evaluations):.16e}"
        for run in runs_to_export(study, algorithm, group)
    )
    runs_line = ", ".join([data_path, *final_results])
    return f"{header}\n% exported by swarmstudy {__version__}\n{runs_line}\n"


def _data_text(study: Study, algorithm: Contestant, group: list[StudyProblem]) -> str:
    """Return the .dat text: for each run, a header line and then a line for each improvement.

    The first and last evaluations always get a line. The column of constraint evaluations ("g
    evaluations") is always 0.
    """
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


def _exclusion_reason(problem: StudyProblem, included: list[StudyProblem]) -> str | None:
    """Return why the problem cannot be exported along with `included`, or None if it can.

    The problem must be a BBOB function with the official definition and optimum. Two problems may
    share a file only if each fixes a different instance and they are otherwise the same.
    """
    if suite_and_number(problem)[0] != "bbob":
        return "not of BBOB"
    if differs_from_official(problem, bound=5) or not problem.settings.optimum_of_instance:
        return "changed from BBOB's own"
    for other in problems_sharing_file(problem, included):
        instances = {problem.settings.instance, other.settings.instance}
        same_settings = (
            replace(problem.settings, instance=other.settings.instance) == other.settings
        )
        distinct_fixed_instances = len(instances - {None}) == 2
        if not (same_settings and problem.stop == other.stop and distinct_fixed_instances):
            return SAME_FILE_REASON
    return None


FORMAT = ExportFormat(_files, _exclusion_reason)
