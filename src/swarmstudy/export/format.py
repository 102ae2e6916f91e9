"""What a format to export is, and the stored trials as the formats need them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from swarmstudy.functions.bbob import instance_of
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.gathering import gather
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem

# For each path within an algorithm's folder, a function that makes the file's text. So the paths
# can be listed without reading any trial.
Files = dict[str, Callable[[], str]]
PLACE_IS_TAKEN = "an earlier problem has its function and size"


@dataclass(frozen=True)
class Format:
    # Of one algorithm, on the problems that the format holds.
    files: Callable[[Study, Contestant, list[StudyProblem]], Files]
    # Why it cannot hold a problem beside those that it holds already. None if it can.
    obstacle: Callable[[StudyProblem, list[StudyProblem]], str | None] = lambda problem, held: None
    # What the user should know about the problems that it holds.
    notices: Callable[[list[StudyProblem]], Iterable[str]] = lambda held: ()
    # The counts of evaluations at which a problem's trials must record their best result.
    checkpoints: Callable[[StudyProblem], Iterable[int]] = lambda problem: ()


@dataclass(frozen=True)
class ExportedRun:
    instance: int  # 1 outside BBOB
    evaluations: int
    optimum: float | None
    best_x: list[float]
    # The evaluations and the new best result, which is an error or else a value in the user's sign.
    steps: list[tuple[int, float]]
    worst: float  # the result before there is one

    def result_at(self, evaluations: int) -> float:
        """Exact where the trace is: at its checkpoints, and at the end."""
        return next((y for at, y in reversed(self.steps) if at <= evaluations), self.worst)

    def rows(self) -> list[tuple[int, float]]:
        """The steps, and the first and last evaluation, which readers count on."""
        counts = sorted({1, self.evaluations, *(at for at, _ in self.steps)})
        return [(count, self.result_at(count)) for count in counts]


def runs_to_export(
    study: Study, algorithm: Contestant, problems: Sequence[StudyProblem], errors: bool = True
) -> list[ExportedRun]:
    """Read the algorithm's trials as values, or with `errors` as errors from a known optimum."""
    return [
        _run(problem, trial, errors)
        for problem in problems
        for trial in _trials(study, algorithm, problem)
    ]


def _trials(study: Study, algorithm: Contestant, problem: StudyProblem) -> list[dict[str, Any]]:
    """Read the trials, and give a failed one the evaluations that the tables charge it."""
    trials = list(study.read_trials(algorithm, problem))
    if any("failure" in trial for trial in trials):
        charged = gather(problem, trials).evaluations.tolist()
        for trial, evaluations in zip(trials, charged, strict=True):
            trial["evaluations"] = evaluations
    return trials


def _run(problem: StudyProblem, trial: dict[str, Any], errors: bool) -> ExportedRun:
    settings, sign, optimum = problem.settings, problem.sign, trial["optimum"]
    steps = [(at, max(sign * (y - optimum), 0.0) if errors else y) for at, y in trial["trace"]]
    instance = 1
    if str(settings.function).startswith("bbob."):
        instance = instance_of(trial["seed"], settings.instance)
    worst = math.inf if errors else sign * math.inf
    return ExportedRun(instance, trial["evaluations"], optimum, trial["best_x"] or [], steps, worst)


def is_changed(problem: StudyProblem, bound: float) -> bool:
    """Tell whether the problem differs from COCO's or CEC's own. Both allow infinite bounds."""
    settings = problem.settings
    sides = set(zip(settings.lower, settings.upper, strict=True))
    box_is_kept = sides in ({(-bound, bound)}, {(-math.inf, math.inf)})
    is_altered = any(settings.offset or ()) or any(settings.step or ()) or settings.maximize
    return is_altered or not (box_is_kept and problem.optimum_known)


def in_same_place(problem: StudyProblem, held: list[StudyProblem]) -> list[StudyProblem]:
    """Return the held problems with this function and size, which would share its file."""
    place = problem.settings.function, problem.settings.dimensions
    return [
        other for other in held if (other.settings.function, other.settings.dimensions) == place
    ]
