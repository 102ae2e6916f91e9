"""Warn in the report when the winner of a statistical test has the worse mean or median."""

from collections.abc import Iterator

from swarmstudy.analysis.cautions import Caution, Evidence
from swarmstudy.analysis.final_results import average_loss


def find(evidence: Evidence) -> Iterator[Caution]:
    """Yield one caution that names any problems where a test's winner has the worse average."""
    study = evidence.study
    average = study.comparison.rank_by  # "mean" or "median"
    if problems := [
        problem
        for problem, winner, loser in evidence.wins()
        # Skip pairs with a failed trial, since the report does not rank those by their averages.
        if not (winner.failed_trials or loser.failed_trials)
        and average_loss(winner, average) > average_loss(loser, average)
    ]:
        reason = "It does better in most runs and far worse in a few. " if average == "mean" else ""
        yield Caution(
            f"On {evidence.problem_names(problems)}, a winner of the test has the worse {average}.",
            f"{reason}Ranks and bold type follow the {average}s, so look at the box plots.",
        )
