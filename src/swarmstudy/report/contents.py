"""List the tables and figures that a study gets, with the names of their files.

They are made for each stage (one of the study's budgets, or a share of it), and many also for each
size (number of dimensions). The Snakefile imports this module, so it must not import pandas or
Matplotlib.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from swarmstudy.report import subjects
from swarmstudy.report.subjects import ProblemSet, Subject
from swarmstudy.storage.modules import module_names
from swarmstudy.study import output_tables
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import TUNED_SUFFIX, Study, reported_sizes, size_folder
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.stages import MAIN, Stage, at_stage, stages_of
from swarmstudy.text.labels import folder_name

# The report shows these kinds of figure in this order, and then any others alphabetically.
_FIRST_FIGURES = (
    *("overview", "effects", "budgets", "ranks", "sensitivity", "panels", "ecdf", "mean_error"),
    *("replication", "bias", "tuning", "history"),
    *("convergence", "boxes", "progress", "generations", "coordinates", "samples"),
    *("diversity", "exploration", "path", "surface"),
)


def find_figures(folder: Path) -> dict[str, Callable[[Study], Iterable[Subject]]]:
    """Return the function that lists each figure's subjects, by the name of the figure's module.

    A figure is drawn once for each subject, such as each problem. A module in `folder` chooses a
    function from `subjects` with a line such as `DRAWN_FOR = "problem_sets"`. The line is read as
    text, since importing the module would import Matplotlib.
    """
    figures = {}
    for kind in module_names(folder, first=_FIRST_FIGURES):
        source = (folder / f"{kind}.py").read_text("utf-8")
        if line := re.search(r'^DRAWN_FOR = "(\w+)"', source, re.MULTILINE):
            figures[kind] = getattr(subjects, line[1])
    return figures


FIGURES = find_figures(Path(__file__).with_name("figures"))


@dataclass(frozen=True)
class PlannedFigure:
    """One figure to draw: its module's name, what it shows (such as a problem), and its stage."""

    kind: str
    subject: Subject
    stage: Stage = MAIN

    @property
    def name(self) -> str:
        """Return the path of the figure's files within `figures`, without the extension."""
        subject = self.subject
        if isinstance(subject, StudyProblem):
            return f"{self.kind}_{subject.folder}"
        if isinstance(subject, Contestant):  # an algorithm; if tuned, use its untuned label
            return f"{self.kind}_{folder_name(subject.label.removesuffix(TUNED_SUFFIX))}"
        if isinstance(subject, ProblemSet):
            # `subject.grid` names a grid of parameter values, if the figure shows one.
            grid = "" if subject.grid is None else f"_{folder_name(subject.grid)}"
            return self.stage.folder + size_folder(subject.size) + self.kind + grid
        # The subject is the whole study (None) or a number of dimensions.
        return self.kind if subject is None else f"{self.kind}_{subject}d"


def planned_figures(study: Study) -> list[PlannedFigure]:
    """Return the figures to draw.

    The main stage, which is the end of the largest budget, gets every kind. The other stages get
    only the figures that cover a set of problems.
    """
    return [
        PlannedFigure(kind, subject, stage)
        for stage in stages_of(study)
        for kind, drawn_for in FIGURES.items()
        for subject in drawn_for(at_stage(study, stage))
        if stage == MAIN or isinstance(subject, ProblemSet)
    ]


class PlannedTable(NamedTuple):
    """One table to write: its kind (such as "ranks"), its problems' size, and its stage."""

    kind: str
    size: int | None  # the number of dimensions, or None for all problems
    stage: Stage

    @property
    def name(self) -> str:
        """Return the path of the table's file within `tables`, without the extension."""
        return self.stage.folder + size_folder(self.size) + self.kind


def csv_tables(study: Study) -> list[str]:
    """Return the names of the CSV tables, except `trials`, which is written before the others."""
    return [table.name for table in _planned_tables(study, "csv") if table.name != "trials"]


def latex_tables(study: Study) -> dict[str, PlannedTable]:
    """Return the LaTeX tables by their names."""
    return {table.name: table for table in _planned_tables(study, "tex")}


def _planned_tables(study: Study, extension: str) -> list[PlannedTable]:
    """Return the study's "csv" or "tex" tables, for every stage and size."""
    planned = []
    for stage in stages_of(study):
        stage_study = at_stage(study, stage)
        for size in (None, *reported_sizes(stage_study)):
            # Only tables marked `per_size` are also made for a single size or a share of a budget.
            # `only_if` says whether a table applies to the study at all.
            planned += [
                PlannedTable(table.name, size, stage)
                for table in output_tables.tables_with_extension(extension)
                if (table.per_size or not (size or stage.share)) and table.only_if(stage_study)
            ]
    return planned
