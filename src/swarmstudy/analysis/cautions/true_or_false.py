"""A constraint that may be a comparison, whose true and false NumPy has made into 1 and 0."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.text.wording import FEW_NAMES, listed


def find(evidence: Evidence) -> Iterator[Caution]:
    study, found = evidence.study, []
    for problem in study.problems:
        for algorithm in study.algorithms_to_run:
            runs = evidence.runs[algorithm.label, problem.label]
            inequalities, name = len(runs.best_constraints[0]), study.names.problem(problem.label)
            found += [
                f"g{k + 1} of {name}" if k < inequalities else f"h{k - inequalities + 1} of {name}"
                for k in runs.zero_or_one
            ]
    if found:
        yield Caution(
            f"Some constraints only ever gave 0 or 1 ({listed(found, FEW_NAMES)}). If those stand "
            "for false and true, then true counted as violated.",
            "A constraint is a number that must be at most 0. For x[0] >= 0.2, return 0.2 - x[0].",
        )
