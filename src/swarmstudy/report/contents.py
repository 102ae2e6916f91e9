"""Which tables and figures a study gets. The Snakefile imports this, so it stays light."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from swarmstudy.report import subjects
from swarmstudy.report.subjects import Part, Subject
from swarmstudy.storage.modules import module_names
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import TUNED_SUFFIX, Study, folder_of, sizes_of
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.stages import MAIN, Stage, at_stage, stages_of
from swarmstudy.text.labels import folder_name

_BOTH = (
    *("summary", "success", "comparisons", "winners", "tally", "effects", "ranks", "wilcoxon"),
    *("scores", "budgets"),
)
_DETAILS = ("values", "intervals", "iterations", "evaluations", "seconds")
_TUNING = ("tuning", "tuning_gains")
_TUNING_CSV = (*_TUNING, "tuning_settings")
# The tables that each size and share gets too, and those of a whole budget alone.
CSV_BY_SIZE = (*_BOTH, "friedman", "control", "bias", "bias_problems")
CSV_ONCE = (
    "trials",
    "ert",
    "best_points",
    "ecdf",
    "failures",
    "replication",
    "imports",
    "imported_convergence",
    *_TUNING_CSV,
)
LATEX_BY_SIZE = ("answer", *_BOTH, "shares", "p_values", "control", "bias")
LATEX_ONCE = (
    "ert",
    *_DETAILS,
    "best_points",
    "feasibility",
    "designs",
    "parameters",
    "replication",
    *_TUNING,
)
_ONLY_IF: dict[str, Callable[[Study], object]] = {
    "budgets": lambda study: study.budgets,
    "shares": lambda study: study.comparison.at and not study.share,
    "control": lambda study: study.comparison.reference is not None,
    "feasibility": lambda study: any(p.settings.constrained for p in study.problems),
    "designs": lambda study: any(
        p.settings.constrained or p.settings.discrete_coordinates for p in study.problems
    ),
    "failures": lambda study: study.on_failure == "worst",
    "replication": lambda study: study.published,
    "imports": lambda study: study.algorithms_from_elsewhere,
    "imported_convergence": lambda study: study.algorithms_from_elsewhere,
    "bias": lambda study: "centre_bias" in study.audits,
    "bias_problems": lambda study: "centre_bias" in study.audits,
    **dict.fromkeys(_TUNING_CSV, lambda study: study.tunings),
}


# The page shows figures in this order, and then any others by name.
_FIRST_FIGURES = (
    *("overview", "effects", "budgets", "ranks", "sensitivity", "panels", "ecdf", "mean_error"),
    *("replication", "bias", "tuning", "history"),
    *("convergence", "boxes", "progress", "generations", "coordinates", "samples"),
    *("diversity", "exploration", "path", "surface"),
)


def find_figures(folder: Path) -> dict[str, Callable[[Study], Iterable[Subject]]]:
    """For each figure's module in the folder, the function of `subjects` that it names.

    The line `DRAWN_FOR = "..."` is read as text, since importing a figure imports Matplotlib.
    """
    found = {}
    for kind in module_names(folder, first=_FIRST_FIGURES):
        source = (folder / f"{kind}.py").read_text("utf-8")
        if line := re.search(r'^DRAWN_FOR = "(\w+)"', source, re.MULTILINE):
            found[kind] = getattr(subjects, line[1])
    return found


FIGURES = find_figures(Path(__file__).with_name("figures"))


@dataclass(frozen=True)
class PlannedFigure:
    kind: str
    subject: Subject
    stage: Stage = MAIN

    @property
    def name(self) -> str:
        """Of its files, without the extension."""
        subject = self.subject
        if isinstance(subject, StudyProblem):
            return f"{self.kind}_{subject.folder}"
        if isinstance(subject, Contestant):  # a tuned one, whose figure is named by the original
            return f"{self.kind}_{folder_name(subject.label.removesuffix(TUNED_SUFFIX))}"
        if isinstance(subject, Part):
            grid = "" if subject.grid is None else f"_{folder_name(subject.grid)}"
            return self.stage.folder + folder_of(subject.size) + self.kind + grid
        return self.kind if subject is None else f"{self.kind}_{subject}d"


def planned_figures(study: Study) -> list[PlannedFigure]:
    """Return the figures. Stages other than the main one get only those across problems."""
    return [
        PlannedFigure(kind, subject, stage)
        for stage in stages_of(study)
        for kind, drawn_for in FIGURES.items()
        for subject in drawn_for(at_stage(study, stage))
        if stage == MAIN or isinstance(subject, Part)
    ]


class PlannedTable(NamedTuple):
    kind: str
    size: int | None
    stage: Stage

    @property
    def name(self) -> str:
        """Return the path of its file within `tables`, without the extension."""
        return self.stage.folder + folder_of(self.size) + self.kind


def csv_tables(study: Study) -> list[str]:
    """Return their names, apart from the main `trials`, which is written before any statistics."""
    return [each.name for each in _tables(study, CSV_BY_SIZE, CSV_ONCE) if each.name != "trials"]


def latex_tables(study: Study) -> dict[str, PlannedTable]:
    """Return the LaTeX tables by their names."""
    return {each.name: each for each in _tables(study, LATEX_BY_SIZE, LATEX_ONCE)}


def _tables(study: Study, by_size: tuple[str, ...], once: tuple[str, ...]) -> list[PlannedTable]:
    planned = []
    for stage in stages_of(study):
        own = at_stage(study, stage)
        for size in (None, *sizes_of(own)):
            kinds = by_size if size or stage.share else by_size + once
            wanted = (kind for kind in kinds if kind not in _ONLY_IF or _ONLY_IF[kind](own))
            planned += [PlannedTable(kind, size, stage) for kind in wanted]
    return planned
