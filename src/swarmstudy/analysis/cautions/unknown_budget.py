"""Warn in the report about imported results whose evaluation budget is unknown."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.study.runs import Runs
from swarmstudy.text.wording import MAX_NAMES, join_names


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield a caution for algorithms with neither a stated budget nor counts of evaluations."""
    study, runs = evidence.study, evidence.runs

    def lacks_budget(problem_runs: Runs) -> bool:
        return not (problem_runs.budget or problem_runs.is_cost_known("evaluations"))

    names = [
        study.names.algorithm(a.label)
        for a in study.algorithms
        if any(lacks_budget(runs[a.label, p.label]) for p in study.problems)
    ]
    if names and len(study.algorithms) > 1:
        yield Caution(
            f"The evaluation budget of {join_names(names, MAX_NAMES)} is unknown.",
            "Final results favour the larger budget. State it in the entry, as in `budget: 30000`.",
        )
