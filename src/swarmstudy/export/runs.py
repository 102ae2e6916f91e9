"""The stored trials, as the formats need them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from swarmstudy.functions.bbob import instance_of
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.trial.store import read_trial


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
    """With `errors`, which needs a known optimum, the results are errors, and else values."""
    return [
        _run(problem, read_trial(study.trial_path(algorithm, problem, seed)), errors)
        for problem in problems
        for seed in sorted(problem.seeds)
    ]


def _run(problem: StudyProblem, trial: dict[str, Any], errors: bool) -> ExportedRun:
    settings, sign, optimum = problem.settings, problem.sign, trial["optimum"]
    steps = [(at, max(sign * (y - optimum), 0.0) if errors else y) for at, y in trial["trace"]]
    instance = 1
    if str(settings.function).startswith("bbob."):
        instance = instance_of(trial["seed"], settings.instance)
    worst = math.inf if errors else sign * math.inf
    return ExportedRun(instance, trial["evaluations"], optimum, trial["best_x"] or [], steps, worst)
