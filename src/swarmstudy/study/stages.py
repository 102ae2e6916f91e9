"""Stages: the points at which a study compares its algorithms.

A stage is the end of one of the budgets that the study file lists, or a share (a fraction) of such
a budget. Each listed budget has its own `Study`, read as if the file listed no other. A share uses
that study's runs, truncated. The main stage is the end of the only or largest budget.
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

# Matches the subfolder of `tables` or `figures` for any stage and number of dimensions.
STAGE_FOLDER_PATTERN = re.compile(r"(budget_\d+/)?(at_[\d.e-]+/)?(\d+d/)?")


class Stage(NamedTuple):
    """A budget, and the fraction of it after which the runs are compared."""

    budget: int | None = None  # as listed in the study file; None for the only or largest budget
    share: float | None = None  # None for the end of the runs

    @property
    def folder(self) -> str:
        """Return the path prefix of this stage's tables and figures, such as "budget_5000/"."""
        budget = "" if self.budget is None else f"budget_{self.budget}/"
        return budget + ("" if self.share is None else f"at_{self.share:.15g}/")

    def is_largest_budget_of(self, study: Study) -> bool:
        """Return whether `budget` is set, and is the study's largest.

        Such a stage has the same results as the one with the same share and `budget=None`.
        """
        return self.budget is not None and self.budget == study.budget


MAIN = Stage()


def stages_of(study: Study) -> list[Stage]:
    """Return the stages that get a folder of results, with the main one first."""
    shares = (None, *study.comparison.at)
    return [Stage(budget, share) for budget in (None, *study.studies_by_budget) for share in shares]


def at_stage(study: Study, stage: Stage) -> Study:
    """Return the study of the stage's budget, with evaluation limits cut to the stage's share."""
    if stage.budget is not None:
        study = study.studies_by_budget[stage.budget]
    if (share := stage.share) is None:
        return study

    def with_reduced_budget(problem: StudyProblem) -> StudyProblem:
        budget = problem.stop.evaluations  # None if evaluations are not limited
        stop = replace(problem.stop, evaluations=budget and evaluations_at_share(budget, share))
        return replace(problem, stop=stop)

    return replace(
        study,
        problems=tuple(map(with_reduced_budget, study.problems)),
        moved_problems=tuple(map(with_reduced_budget, study.moved_problems)),
        studies_by_budget={},
        share=share,
    )


def evaluations_at_share(budget: int, share: float) -> int:
    """Return the number of evaluations in a share of a budget, rounded down but at least 1."""
    # Use the share's decimal digits, since 0.29 * 100 is less than 29 in floating point.
    return max(math.floor(Fraction(repr(share)) * budget), 1)


def combine_budgets(studies: Sequence[Study]) -> Study:
    """Return the largest budget's study, with all the `studies` in its `studies_by_budget`.

    `studies` has one study for each budget, from the smallest up. If the study file lists no
    budgets, there is one study, and its `studies_by_budget` is empty.
    """
    return replace(
        studies[-1], studies_by_budget={study.budget: study for study in studies if study.budget}
    )


def map_budgets(study: Study, change: Callable[[Study], Study]) -> Study:
    """Return the study with `change` applied to the study of each of its budgets."""
    return combine_budgets([change(budget_study) for budget_study in study.budget_studies])


def with_output(study: Study, output: Path) -> Study:
    """Return the study with another output folder."""
    return map_budgets(
        study, lambda budget_study: replace(budget_study, output=output.expanduser())
    )


def main_budget_in(output: Path) -> int | None:
    """Return the largest budget in an output folder's budgets.csv, or None if none can be read."""
    with suppress(OSError):
        table = (output / "tables" / "budgets.csv").read_bytes()
        return max(map(int, re.findall(rb"^(\d+),", table, re.MULTILINE)), default=None)
    return None
