"""A test's winner that has the worse mean, or the worse median."""

from collections.abc import Iterator

from swarmstudy.analysis.averages import average_loss
from swarmstudy.analysis.cautions import Caution, Evidence


def find(evidence: Evidence) -> Iterator[Caution]:
    study = evidence.study
    kind = study.comparison.rank_by
    if problems := [
        problem
        for problem, won, lost in evidence.wins()
        if not (won.failed_trials or lost.failed_trials)  # then ranks go by the pairs of runs too
        and average_loss(won, kind) > average_loss(lost, kind)
    ]:
        why = "It does better in most runs and far worse in a few. " if kind == "mean" else ""
        yield Caution(
            f"On {evidence.named_problems(problems)}, a winner of the test has the worse {kind}.",
            f"{why}Ranks and bold type follow the {kind}s, so look at the box plots.",
        )
