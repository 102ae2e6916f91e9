"""The interface of an export format, and the helpers that the formats in `formats/` share.

A trial is one stored run. Its trace lists its improvements, as (evaluations, best value so far).
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from swarmstudy.functions.bbob import instance_of
from swarmstudy.study.build_runs import runs_from_trials
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem

# Maps each path within an algorithm's folder to a function that returns the file's text. The text
# is made lazily, so that the paths can be listed without reading any trial.
Files = dict[str, Callable[[], str]]
# The reason to exclude a problem whose file name, made from its function and number of dimensions,
# is already taken.
SAME_FILE_REASON = "an earlier problem has its function and size"


@dataclass(frozen=True)
class ExportFormat:
    """A file format in which runs can be exported, given as four functions."""

    # Returns the files for one algorithm on the exported problems.
    files: Callable[[Study, Contestant, list[StudyProblem]], Files]
    # Returns why a problem cannot be exported along with those already included, or None if it can.
    exclusion_reason: Callable[[StudyProblem, list[StudyProblem]], str | None] = lambda *_: None
    # Returns warnings for the user about the exported problems.
    notices: Callable[[list[StudyProblem]], Iterable[str]] = lambda problems: ()
    # Returns the evaluation counts at which a problem's trials must record their best result.
    checkpoints: Callable[[StudyProblem], Iterable[int]] = lambda problem: ()


@dataclass(frozen=True)
class ExportedRun:
    """One run, as the formats need it. A result is an error or a value: see `runs_to_export`."""

    instance: int  # the BBOB instance; 1 for other functions
    evaluations: int
    optimum: float | None
    best_x: list[float]
    # (evaluations, new best result) for each recorded improvement.
    steps: list[tuple[int, float]]
    worst: float  # the infinite result that is reported before the first step

    def result_at(self, evaluations: int) -> float:
        """Return the best result after this many evaluations.

        A trace omits some improvements, so this is exact only at the end of the run, and at the
        counts at which the trial had to record (see `ExportFormat.checkpoints`).
        """
        return next(
            (result for count, result in reversed(self.steps) if count <= evaluations), self.worst
        )

    def rows(self) -> list[tuple[int, float]]:
        """Return (evaluations, best result) for each step, and the first and last evaluation.

        The tools that read these formats rely on the first and last being present.
        """
        counts = sorted({1, self.evaluations, *(count for count, _ in self.steps)})
        return [(count, self.result_at(count)) for count in counts]


def runs_to_export(
    study: Study, algorithm: Contestant, problems: Sequence[StudyProblem], errors: bool = True
) -> list[ExportedRun]:
    """Read the algorithm's runs on the problems.

    Their results are errors from the known optimum if `errors` is true, and otherwise values.
    """
    return [
        _exported_run(problem, trial, errors)
        for problem in problems
        for trial in _read_trials(study, algorithm, problem)
    ]


def _read_trials(
    study: Study, algorithm: Contestant, problem: StudyProblem
) -> list[dict[str, Any]]:
    """Read the trials. A failed one is given the whole budget as its number of evaluations."""
    trials = list(study.read_trials(algorithm, problem))
    if any("failure" in trial for trial in trials):
        counts = runs_from_trials(problem, trials).evaluations.tolist()
        for trial, evaluations in zip(trials, counts, strict=True):
            trial["evaluations"] = evaluations
    return trials


def _exported_run(problem: StudyProblem, trial: dict[str, Any], errors: bool) -> ExportedRun:
    """Convert a stored trial to an `ExportedRun`, with errors or values as its results."""
    settings, sign, optimum = problem.settings, problem.sign, trial["optimum"]
    steps = [
        (count, max(sign * (value - optimum), 0.0) if errors else value)
        for count, value in trial["trace"]
    ]
    instance = 1
    if str(settings.function).startswith("bbob."):
        instance = instance_of(trial["seed"], settings.instance)
    worst = math.inf if errors else sign * math.inf
    return ExportedRun(instance, trial["evaluations"], optimum, trial["best_x"] or [], steps, worst)


def differs_from_official(problem: StudyProblem, bound: float) -> bool:
    """Return whether the problem differs from its official definition in BBOB or CEC.

    The official bounds are ±`bound` in every coordinate. Both suites also allow infinite bounds.
    """
    settings = problem.settings
    intervals = set(zip(settings.lower, settings.upper, strict=True))
    has_official_bounds = intervals in ({(-bound, bound)}, {(-math.inf, math.inf)})
    is_altered = any(settings.offset or ()) or any(settings.step or ()) or settings.maximize
    return is_altered or not (has_official_bounds and problem.optimum_known)


def problems_sharing_file(
    problem: StudyProblem, included: list[StudyProblem]
) -> list[StudyProblem]:
    """Return the included problems with this one's function and dimensions, and so its file."""
    file_key = problem.settings.function, problem.settings.dimensions
    return [
        other
        for other in included
        if (other.settings.function, other.settings.dimensions) == file_key
    ]
