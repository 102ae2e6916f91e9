"""Warn in the report when an algorithm stopped by itself with much of its budget left."""

from collections.abc import Iterator

import numpy as np

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs

MUCH_UNSPENT = 0.1  # an unspent share of the budget above this gets a caution


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution for each algorithm that left much of its budget unspent on some problem."""
    study, runs = evidence.study, evidence.runs
    for algorithm in study.algorithms_to_run:
        shares = {
            p.label: _unspent_share(p, runs[algorithm.label, p.label]) for p in study.problems
        }
        if ended_early := {label: share for label, share in shares.items() if share > MUCH_UNSPENT}:
            name = study.names.algorithm(algorithm.label)
            remedy = study.kind_on(algorithm, study.problems[0]).unspent_budget_advice
            up_to = "up to " if len(ended_early) > 1 else ""
            yield Caution(
                f"{name} ended by itself with {up_to}"
                f"{max(ended_early.values()):.0%} of its budget unspent, "
                f"on {evidence.problem_names(ended_early)}. {remedy}".rstrip(),
                "It is compared with algorithms that could use all of theirs.",
            )


def _unspent_share(problem: StudyProblem, runs: Runs) -> float:
    """Return the mean share of the budget that the runs left unspent by ending by themselves.

    Runs that reached the target error or failed are left out, and a run that a stop rule ended
    counts as 0. If both evaluations and iterations are limited, the larger share spent is used. The
    result is 0 if no run remains.
    """
    stop = problem.stop
    spent = np.maximum(
        runs.evaluations / (stop.evaluations or np.inf),
        runs.iterations / (stop.iterations or np.inf),
    )
    unspent = np.where(np.array(runs.stop_reason) == "returned", 1 - spent, 0.0)
    unspent = unspent[~(runs.success | runs.failed)]
    return float(unspent.mean()) if unspent.size else 0.0
