"""An algorithm that ended by itself, with much of its budget left."""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs

MUCH_UNSPENT = 0.1  # of the budget, in the mean of an algorithm's unsuccessful runs on a problem


def find(evidence: Evidence) -> Iterator[Caution]:
    study, runs = evidence.study, evidence.runs
    for algorithm in study.algorithms_to_run:
        shares = {p.label: _share_left(p, runs[algorithm.label, p.label]) for p in study.problems}
        if early := {label: share for label, share in shares.items() if share > MUCH_UNSPENT}:
            who = study.names.algorithm(algorithm.label)
            remedy = study.kind_on(algorithm, study.problems[0]).unspent_budget_advice
            up_to = "up to " if len(early) > 1 else ""
            yield Caution(
                f"{who} ended by itself with {up_to}"
                f"{max(early.values()):.0%} of its budget unspent, "
                f"on {evidence.named_problems(early)}. {remedy}".rstrip(),
                "It is compared with algorithms that could use all of theirs.",
            )


def _share_left(problem: StudyProblem, runs: Runs) -> float:
    stop = problem.stop
    spent = np.maximum(
        runs.evaluations / (stop.evaluations or np.inf),
        runs.iterations / (stop.iterations or np.inf),
    )
    left = np.where(np.array(runs.stop_reason) == "returned", 1 - spent, 0.0)
    left = left[~(runs.success | runs.failed)]
    return float(left.mean()) if left.size else 0.0
