"""Export runs in IOHprofiler's format.

Each benchmark function gets a JSON index, and a .dat file for each number of dimensions. The column
`raw_y` is the error (the distance from the optimal value) if that is known, and otherwise the
value.
"""

import json
import math
from collections import Counter
from functools import partial
from typing import Any

from swarmstudy import __version__
from swarmstudy.export.format import ExportedRun, ExportFormat, Files, runs_to_export
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem, suite_and_number

FORMAT_VERSION = "0.3.3"
MAX_INSTANCE = 2**16 - 1  # the largest instance number that the iohinspector package can read


def _files(study: Study, algorithm: Contestant, problems: list[StudyProblem]) -> Files:
    """Return one algorithm's files, as a map from each path to a callable that makes its text."""
    groups = _group_by_function(problems)
    numbers = [suite_and_number(group[0])[1] for group in groups]
    # Count from 1 instead if a benchmark function has no number in a suite (0), or two share one.
    if 0 in numbers or len(set(numbers)) < len(numbers):
        numbers = list(range(1, len(groups) + 1))
    files: Files = {}
    for number, group in zip(numbers, groups, strict=True):
        files[f"IOHprofiler_f{number}.json"] = partial(_index_text, study, algorithm, group, number)
        for problem in group:
            as_errors = _exports_errors(group)
            files[_data_path(number, problem)] = partial(
                _data_text, study, algorithm, problem, as_errors
            )
    return files


def _group_by_function(problems: list[StudyProblem]) -> list[list[StudyProblem]]:
    """Group the problems that are one benchmark function in different numbers of dimensions.

    Labels within a group differ only in a suffix such as "_10d". If a group already has a problem
    with the same number of dimensions, the later problem goes into another group.
    """
    occurrences: Counter[tuple[Any, ...]] = Counter()
    groups: dict[tuple[Any, ...], list[StudyProblem]] = {}
    for problem in problems:
        key = problem.label_without_size, problem.settings.function, problem.settings.maximize
        key_and_dimensions = key, problem.settings.dimensions
        occurrences[key_and_dimensions] += 1
        groups.setdefault((key, occurrences[key_and_dimensions]), []).append(problem)
    return list(groups.values())


def _exports_errors(group: list[StudyProblem]) -> bool:
    """Return whether the group is exported as errors, which needs every optimum to be known."""
    return all(problem.optimum_known for problem in group)


def _data_path(number: int, problem: StudyProblem) -> str:
    return f"data_f{number}/IOHprofiler_f{number}_DIM{problem.settings.dimensions}.dat"


def _index_text(study: Study, algorithm: Contestant, group: list[StudyProblem], number: int) -> str:
    """Return the JSON index of one function, which lists its data files and their runs."""
    as_errors = _exports_errors(group)
    scenarios = [
        {
            "dimension": problem.settings.dimensions,
            "path": _data_path(number, problem),
            "runs": [
                _run_summary(run) for run in runs_to_export(study, algorithm, [problem], as_errors)
            ],
        }
        for problem in group
    ]
    # The format's optional `experiment_attributes` are omitted: iohinspector runs them as Python.
    index = {
        "version": FORMAT_VERSION,
        "suite": suite_and_number(group[0])[0].upper() or "unknown_suite",
        "function_id": number,
        "function_name": group[0].label_without_size if len(group) > 1 else group[0].label,
        "maximization": group[0].settings.maximize and not as_errors,
        "algorithm": {"name": algorithm.label, "info": f"exported by swarmstudy {__version__}"},
        "attributes": ["evaluations", "raw_y"],
        "scenarios": scenarios,
    }
    return json.dumps(index, allow_nan=False) + "\n"


def _run_summary(run: ExportedRun) -> dict[str, Any]:
    """Return a run's item in the JSON index: its instance, evaluations and best result."""
    best_count, best_result = run.steps[-1] if run.steps else (run.evaluations, run.worst)
    return {
        "instance": run.instance if run.instance <= MAX_INSTANCE else 0,
        "evals": run.evaluations,
        "best": {
            "evals": best_count,
            "y": best_result if math.isfinite(best_result) else None,
            "x": run.best_x,
        },
    }


def _data_text(study: Study, algorithm: Contestant, problem: StudyProblem, as_errors: bool) -> str:
    """Return the .dat text: for each run, a header line and then a line for each improvement."""
    lines = []
    for run in runs_to_export(study, algorithm, [problem], as_errors):
        lines += ["evaluations raw_y", *(f"{count} {y!r}" for count, y in run.rows())]
    return "\n".join(lines) + "\n"


FORMAT = ExportFormat(_files)
