"""Find the cautions for a report: the reasons to doubt a study's conclusions.

Each module here whose name has no leading underscore checks for one reason. It defines
`find(evidence)`, which yields a `Caution` (a fact and some advice) for each case that it finds.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import pandas as pd

from swarmstudy.analysis.findings import Caution
from swarmstudy.storage.modules import import_modules
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, Runs
from swarmstudy.text.wording import MAX_NAMES, join_names
from swarmstudy.trial.checks import Checks

__all__ = ["Caution", "Evidence", "find_cautions"]

# The order in which cautions are reported, most serious first. Modules that are not listed here
# follow in alphabetical order.
_BY_SEVERITY = (
    "failed_trials",
    *("dependent_runs", "other_cec_2019", "other_cec_2020", "notices", "zero_or_one"),
    *("ignores_bounds", "noisy_function", "unrepeatable_runs"),
    *("same_start", "infeasible_runs", "missing_values", "failed_evaluations", "beaten_optimum"),
    *("few_seeds", "few_problems", "many_versions", "small_budget", "plain_defaults"),
    *("unequal_budgets", "unspent_budget", "cut_off_schedule", "unknown_budget"),
    *("identical_runs", "limited_digits", "only_summaries", "tuning"),
    *("not_normal", "averages_disagree", "won_by_rounding", "clipped_points", "mixed_versions"),
    "wall_times",
)


@dataclass(frozen=True)
class Evidence:
    """The study and its results, which each caution's `find` examines."""

    study: Study
    runs: AllRuns  # by (algorithm label, problem label)
    # The report's significance tests, with a row for each pair of algorithms on each problem.
    comparisons: pd.DataFrame
    checks: Checks  # what the checks of the user's code found, such as noise or a fixed seed

    def problem_names(self, labels: Iterable[str]) -> str:
        """Return the names of the problems with these labels as a phrase, such as "F1 and F2"."""
        return join_names(map(self.study.names.problem, labels), MAX_NAMES)

    def names_where(self, condition: Callable[[StudyProblem, Runs], object]) -> str:
        """Return a phrase such as "DE and PSO on F1" for the runs that meet `condition`.

        The condition is called with a problem and one algorithm's runs on that problem. The result
        is "" if no runs meet the condition. Algorithms that have only a published summary are
        skipped.
        """
        pairs = [
            (algorithm.label, problem.label)
            for algorithm in self.study.algorithms_with_runs
            for problem in self.study.problems
            if condition(problem, self.runs[algorithm.label, problem.label])
        ]
        return self.pair_names(pairs) if pairs else ""

    def pair_names(self, pairs: Iterable[tuple[str, str]]) -> str:
        """Return a phrase such as "DE and PSO on F1" for (algorithm, problem) label pairs.

        There must be at least one pair. The phrase does not show which algorithm goes with which
        problem.
        """
        algorithms, problems = zip(*pairs, strict=True)
        names = join_names(map(self.study.names.algorithm, algorithms), MAX_NAMES)
        return f"{names} on {self.problem_names(problems)}"

    def wins(self) -> Iterator[tuple[str, Runs, Runs]]:
        """Yield (problem label, winner's runs, loser's runs) for each test that has a winner."""
        columns = ["algorithm", "other", "problem", "winner"]
        for algorithm, other, problem, winner in self.comparisons[columns].to_numpy():
            if winner:
                loser = other if winner == algorithm else algorithm
                yield problem, self.runs[winner, problem], self.runs[loser, problem]


def find_cautions(evidence: Evidence) -> tuple[Caution, ...]:
    """Return the cautions from every module in this package, most serious first."""
    modules = import_modules(__name__, first=_BY_SEVERITY).values()
    return tuple(caution for module in modules for caution in module.find(evidence))
