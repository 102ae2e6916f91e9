"""Reasons to doubt a conclusion, as sentences.

Each file here whose name has no leading underscore is one reason. It has a function
`find(evidence)`, which yields a `Caution` for each thing that it has to say.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from swarmstudy.analysis.findings import Caution
from swarmstudy.storage.modules import modules_of
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, Runs
from swarmstudy.text.wording import FEW_NAMES, listed
from swarmstudy.trial.checks import Checks

__all__ = ["Caution", "Evidence", "cautions"]

# The gravest come first. Any other file follows these, by its name.
_BY_GRAVITY = (
    "failed_trials",
    *("dependent_runs", "other_cec_2019", "other_cec_2020", "notices", "true_or_false"),
    *("own_bounds", "noisy_function", "unrepeatable_runs"),
    *("same_start", "infeasible_runs", "missing_values", "failed_evaluations", "beaten_optimum"),
    *("few_seeds", "few_problems", "many_versions", "starved", "plain_defaults"),
    *("unequal_budgets", "unspent_budget", "cut_off_schedule", "unknown_budget"),
    *("identical_runs", "limited_digits", "only_summaries", "tuning"),
    *("not_normal", "averages_disagree", "won_by_rounding", "clipped_points", "mixed_versions"),
    "wall_times",
)


@dataclass(frozen=True)
class Evidence:
    study: Study
    runs: AllRuns
    comparisons: pd.DataFrame  # as in tables/comparisons.csv, or in a size's own
    checks: Checks  # of the user's code

    def named_problems(self, labels: Iterable[str]) -> str:
        return listed(map(self.study.names.problem, labels), FEW_NAMES)

    def where(self, holds: Callable[[StudyProblem, Runs], object]) -> str:
        """Name the runs of which this holds, as in "DE and PSO on F1", or return "" if none."""
        cells = [
            (algorithm.label, problem.label)
            for algorithm in self.study.algorithms_with_runs
            for problem in self.study.problems
            if holds(problem, self.runs[algorithm.label, problem.label])
        ]
        return self.named_cells(cells) if cells else ""

    def named_cells(self, cells: Iterable[tuple[str, str]]) -> str:
        """From pairs of an algorithm's and a problem's label."""
        algorithms, problems = zip(*cells, strict=True)
        names = listed(map(self.study.names.algorithm, algorithms), FEW_NAMES)
        return f"{names} on {self.named_problems(problems)}"

    def wins(self) -> Iterator[tuple[str, Runs, Runs]]:
        """The problem, the winner's runs and the loser's, of each comparison that has a winner."""
        columns = ["algorithm", "other", "problem", "winner"]
        for algorithm, other, problem, winner in self.comparisons[columns].to_numpy():
            if winner:
                loser = other if winner == algorithm else algorithm
                yield problem, self.runs[winner, problem], self.runs[loser, problem]


def cautions(evidence: Evidence) -> tuple[Caution, ...]:
    modules = modules_of(__name__, first=_BY_GRAVITY).values()
    return tuple(caution for module in modules for caution in module.find(evidence))
