"""The stages at which a study compares its algorithms: listed budgets, and shares of a budget.

Each listed budget is a whole `Study`, read as if the file had no other. A share is a view of one
such study, with the same trials. The *main* stage is the end of the only or largest budget.
"""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem

# Matches the folder of any stage and size, as a path within `tables` or `figures`.
ANY_FOLDER = re.compile(r"(budget_\d+/)?(at_[\d.e-]+/)?(\d+d/)?")


class Stage(NamedTuple):
    budget: int | None = None  # as listed; None for the only or largest
    share: float | None = None  # None for the end of the runs

    @property
    def folder(self) -> str:
        """Return what goes before the name of a table or figure, such as "budget_5000/"."""
        budget = "" if self.budget is None else f"budget_{self.budget}/"
        return budget + ("" if self.share is None else f"at_{self.share:.15g}/")

    def is_repeated_in(self, study: Study) -> bool:
        """Tell whether this is the largest listed budget, whose results are also the main ones."""
        return self.budget is not None and self.budget == study.budget


MAIN = Stage()


def stages_of(study: Study) -> list[Stage]:
    """Return the stages that get a folder of results, with the main one first."""
    shares = (None, *study.comparison.at)
    return [Stage(budget, share) for budget in (None, *study.budgets) for share in shares]


def at_stage(study: Study, stage: Stage) -> Study:
    """Return the study as it is compared at this stage."""
    if stage.budget is not None:
        study = study.budgets[stage.budget]
    if (share := stage.share) is None:
        return study

    def shortened(problem: StudyProblem) -> StudyProblem:
        budget = problem.stop.evaluations
        stop = replace(problem.stop, evaluations=budget and share_of(budget, share))
        return replace(problem, stop=stop)

    return replace(
        study,
        problems=tuple(map(shortened, study.problems)),
        moved_problems=tuple(map(shortened, study.moved_problems)),
        budgets={},
        share=share,
    )


def share_of(budget: int, share: float) -> int:
    """Return the evaluations in this share of a budget, rounded down as CEC's checkpoints are."""
    return max(math.floor(Fraction(repr(share)) * budget), 1)


def joined(studies: Sequence[Study]) -> Study:
    """Return one study from those of its budgets, which are given from the smallest up."""
    return replace(studies[-1], budgets={each.budget: each for each in studies if each.budget})


def for_each_budget(study: Study, change: Callable[[Study], Study]) -> Study:
    """Return the study with this change made at each of its budgets."""
    return joined([change(each) for each in study.each_budget])


def with_output(study: Study, output: Path) -> Study:
    """Return the study with another output folder."""
    return for_each_budget(study, lambda each: replace(each, output=output.expanduser()))


def main_budget_in(output: Path) -> int | None:
    """Return the largest budget in a finished study's folder, or None if it listed none."""
    with suppress(OSError):
        table = (output / "tables" / "budgets.csv").read_bytes()
        return max(map(int, re.findall(rb"^(\d+),", table, re.MULTILINE)), default=None)
    return None
