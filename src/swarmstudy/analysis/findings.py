"""The results of the analysis. The report and its tables and figures are made from these."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd

from swarmstudy.analysis.effects import Effect
from swarmstudy.study.model import Study, restrict_to_size, size_folder
from swarmstudy.study.runs import AllRuns, Floats
from swarmstudy.study.stages import MAIN, Stage
from swarmstudy.trial.checks import Checks


class Caution(NamedTuple):
    """A reason to doubt a conclusion, and what to do about it."""

    fact: str
    advice: str


@dataclass(frozen=True)
class Findings:
    """The results at one stage: the end of one of the study's budgets, or a share of that budget.

    The main stage is the end of the largest budget.
    """

    runs: AllRuns
    tables: Mapping[str, pd.DataFrame]  # by the name of their CSV file
    ranks: Floats  # [problem, algorithm], both in the study's order
    cautions: tuple[Caution, ...]
    versions: Mapping[str, str]  # of the libraries that computed the statistics
    replication_notes: tuple[str, ...] = ()  # how the runs were compared with published values
    checks: Checks = field(default_factory=Checks)  # what checking the user's code showed
    # The findings of all other stages. Only the main stage has them.
    stages: Mapping[Stage, "Findings"] = field(default_factory=dict)
    # For each algorithm that the user edited, how each version did against the first, by algorithm
    # label and version number. Only the main stage has this.
    history: Mapping[str, Mapping[int, Effect]] = field(default_factory=dict)

    @property
    def has_intervals(self) -> bool:
        """Return whether any algorithm ran twice or more on a problem, as intervals require."""
        return any(runs.final_loss.size > 1 for runs in self.runs.values())

    @property
    def has_failed_trials(self) -> bool:
        return any(runs.failed_trials for runs in self.runs.values())

    def at(self, study: Study, stage: Stage) -> "Findings":
        """Return the findings at a stage. Call this on the findings of the main stage."""
        if stage == MAIN:
            return self
        return self.stages[Stage(stage.budget or study.budget, stage.share)]

    def rows_by(self, table: str, *keys: str) -> dict[tuple[Any, ...], dict[Any, Any]]:
        """Return a table's rows as dicts, keyed by their values in the columns `keys`."""
        rows = self.tables[table].to_dict("records")
        return {tuple(row[key] for key in keys): row for row in rows}


def results_for_size(study: Study, findings: Findings, size: int | None) -> tuple[Study, Findings]:
    """Return the study and findings for the problems with `size` dimensions, or for all if None.

    Of the findings, only `tables` and `ranks` are restricted. The tables are those in the size's
    folder, and lose its prefix, such as "10d/", from their names.
    """
    if size is None:
        return study, findings
    folder = size_folder(size)
    tables = {
        name.removeprefix(folder): table
        for name, table in findings.tables.items()
        if name.startswith(folder)
    }
    has_size = [problem.settings.dimensions == size for problem in study.problems]
    return restrict_to_size(study, size), replace(
        findings, tables=tables, ranks=findings.ranks[has_size]
    )
