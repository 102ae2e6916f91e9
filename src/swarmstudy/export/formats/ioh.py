"""IOHprofiler's format: a JSON file for each function, and a .dat for each of its sizes.

`raw_y` is the error where the optimum is known, and else the value.
"""

import json
import math
from collections import Counter
from functools import partial
from typing import Any

from swarmstudy import __version__
from swarmstudy.export.format import ExportedRun, Files, Format, runs_to_export
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem, suite_and_number

FORMAT_VERSION = "0.3.3"
LARGEST_ID = 2**16 - 1  # that iohinspector holds


def _files(study: Study, algorithm: Contestant, problems: list[StudyProblem]) -> Files:
    groups = _by_function(problems)
    numbers = [suite_and_number(group[0])[1] for group in groups]
    if 0 in numbers or len(set(numbers)) < len(numbers):
        numbers = list(range(1, len(groups) + 1))
    made: Files = {}
    for number, group in zip(numbers, groups, strict=True):
        made[f"IOHprofiler_f{number}.json"] = partial(_index, study, algorithm, group, number)
        for problem in group:
            errors = _has_errors(group)
            made[_data_path(number, problem)] = partial(_data, study, algorithm, problem, errors)
    return made


def _by_function(problems: list[StudyProblem]) -> list[list[StudyProblem]]:
    """Problems are sizes of one function if their labels differ only in that, as an entry's do."""
    taken: Counter[tuple[Any, ...]] = Counter()
    groups: dict[tuple[Any, ...], list[StudyProblem]] = {}
    for problem in problems:
        key = problem.label_without_size, problem.settings.function, problem.settings.maximize
        place = key, problem.settings.dimensions
        taken[place] += 1
        groups.setdefault((key, taken[place]), []).append(problem)
    return list(groups.values())


def _has_errors(group: list[StudyProblem]) -> bool:
    return all(problem.optimum_known for problem in group)


def _data_path(number: int, problem: StudyProblem) -> str:
    return f"data_f{number}/IOHprofiler_f{number}_DIM{problem.settings.dimensions}.dat"


def _index(study: Study, algorithm: Contestant, group: list[StudyProblem], number: int) -> str:
    errors = _has_errors(group)
    scenarios = [
        {
            "dimension": problem.settings.dimensions,
            "path": _data_path(number, problem),
            "runs": [_summary(run) for run in runs_to_export(study, algorithm, [problem], errors)],
        }
        for problem in group
    ]
    # No `experiment_attributes`: iohinspector would run their text as Python.
    index = {
        "version": FORMAT_VERSION,
        "suite": suite_and_number(group[0])[0].upper() or "unknown_suite",
        "function_id": number,
        "function_name": group[0].label_without_size if len(group) > 1 else group[0].label,
        "maximization": group[0].settings.maximize and not errors,
        "algorithm": {"name": algorithm.label, "info": f"exported by swarmstudy {__version__}"},
        "attributes": ["evaluations", "raw_y"],
        "scenarios": scenarios,
    }
    return json.dumps(index, allow_nan=False) + "\n"


def _summary(run: ExportedRun) -> dict[str, Any]:
    at, y = run.steps[-1] if run.steps else (run.evaluations, run.worst)
    return {
        "instance": run.instance if run.instance <= LARGEST_ID else 0,
        "evals": run.evaluations,
        "best": {"evals": at, "y": y if math.isfinite(y) else None, "x": run.best_x},
    }


def _data(study: Study, algorithm: Contestant, problem: StudyProblem, errors: bool) -> str:
    lines = []
    for run in runs_to_export(study, algorithm, [problem], errors):
        lines += ["evaluations raw_y", *(f"{count} {y!r}" for count, y in run.rows())]
    return "\n".join(lines) + "\n"


FORMAT = Format(_files)
