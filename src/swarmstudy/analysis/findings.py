"""All that the analysis found. Tables, figures and the page are made from this alone."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd

from swarmstudy.analysis.effects import Effect
from swarmstudy.study.model import Study, folder_of, of_size
from swarmstudy.study.runs import AllRuns, Floats
from swarmstudy.study.stages import MAIN, Stage
from swarmstudy.trial.checks import Checks


class Caution(NamedTuple):
    fact: str
    advice: str


@dataclass(frozen=True)
class Findings:
    runs: AllRuns
    tables: Mapping[str, pd.DataFrame]  # by the name of their CSV file
    ranks: Floats  # [problem, algorithm], both in the study's order
    cautions: tuple[Caution, ...]
    versions: Mapping[str, str]  # of the libraries that computed the statistics
    replication_notes: tuple[str, ...] = ()  # the rule of the verdicts, and what was not compared
    checks: Checks = field(default_factory=Checks)  # of the user's code
    # Of the main stage only: the findings at the others, under the budgets that the file lists.
    stages: Mapping[Stage, "Findings"] = field(default_factory=dict)
    # Likewise: for each edited algorithm, each version's effect against the first, by its number.
    history: Mapping[str, Mapping[int, Effect]] = field(default_factory=dict)

    @property
    def has_intervals(self) -> bool:
        """A bootstrap needs several runs."""
        return any(cell.final_loss.size > 1 for cell in self.runs.values())

    @property
    def has_failed_trials(self) -> bool:
        return any(cell.failed_trials for cell in self.runs.values())

    def at(self, study: Study, stage: Stage) -> "Findings":
        """Return the findings at a stage of the study whose main findings these are."""
        if stage == MAIN:
            return self
        return self.stages[Stage(stage.budget or study.budget, stage.share)]

    def indexed(self, table: str, *keys: str) -> dict[tuple[Any, ...], dict[Any, Any]]:
        """A table's rows, by their values in these columns."""
        rows = self.tables[table].to_dict("records")
        return {tuple(row[key] for key in keys): row for row in rows}


def in_size(study: Study, findings: Findings, size: int | None) -> tuple[Study, Findings]:
    """None stands for the whole study."""
    if size is None:
        return study, findings
    folder = folder_of(size)
    tables = {
        name.removeprefix(folder): table
        for name, table in findings.tables.items()
        if name.startswith(folder)
    }
    rows = [problem.settings.dimensions == size for problem in study.problems]
    return of_size(study, size), replace(findings, tables=tables, ranks=findings.ranks[rows])
