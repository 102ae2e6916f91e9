"""Which tables and figures a study gets. The Snakefile imports this, so it stays light."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

from swarmstudy import functions
from swarmstudy.study.model import Problem, Study

MOST_PANELS = 30

_BOTH = ("summary", "success", "comparisons", "winners", "tally", "ranks", "wilcoxon", "ert")
_CSV = (*_BOTH, "best_points", "friedman", "ecdf")
_LATEX = (*_BOTH, "values", "intervals", "iterations", "evaluations", "seconds", "best_points")
OPTIONAL_TABLES: dict[str, Callable[[Study], object]] = {
    "replication": lambda study: study.published,
    "bias": lambda study: "centre_bias" in study.audits,
}

# What one figure is about: a problem, a number of dimensions, or (None) the whole study.
Subject = Problem | int | None


def _once(wanted: object) -> list[None]:
    return [None] if wanted else []


def _solvable(study: Study) -> list[Problem]:
    return [problem for problem in study.problems if problem.optimum_known]


def _has_plane(problem: Problem) -> bool:
    function = problem.settings.function
    if isinstance(function, str):
        return 2 in functions.lookup(function).dimensions
    return problem.settings.dimensions == 2


# Each name is a module in `figures`; the page shows them in this order.
FIGURES: dict[str, Callable[[Study], Iterable[Subject]]] = {
    "overview": lambda study: [None],
    "ranks": lambda study: _once(len(study.algorithms) > 1),
    "panels": lambda study: _once(1 < len(study.problems) <= MOST_PANELS),
    "ecdf": lambda study: sorted({p.settings.dimensions for p in _solvable(study)}),
    "mean_error": lambda study: _once(_solvable(study)),
    "replication": lambda study: _once(study.published),
    "bias": lambda study: _once(study.moved_problems),
    "convergence": lambda study: study.problems,
    "boxes": lambda study: study.problems,
    "progress": lambda study: [p for p in study.problems if study.figures.boxes_at],
    "generations": lambda study: [p for p in study.problems if study.figures.generations],
    "coordinates": lambda study: [p for p in study.problems if study.figures.coordinates],
    "samples": lambda study: [
        p for p in study.problems if study.figures.samples and p.settings.dimensions == 2
    ],
    "path": lambda study: [p for p in study.problems if p.settings.function == "line_follower"],
    "surface": lambda study: [
        p for p in study.problems if study.figures.surfaces and _has_plane(p)
    ],
}


@dataclass(frozen=True)
class PlannedFigure:
    kind: str
    subject: Subject

    @property
    def name(self) -> str:
        """Of its files, without the extension."""
        if isinstance(self.subject, Problem):
            return f"{self.kind}_{self.subject.folder}"
        return self.kind if self.subject is None else f"{self.kind}_{self.subject}d"


def planned_figures(study: Study) -> list[PlannedFigure]:
    return [
        PlannedFigure(kind, subject)
        for kind, subjects in FIGURES.items()
        for subject in subjects(study)
    ]


def csv_tables(study: Study) -> list[str]:
    """All but `trials`, which is written before any statistics."""
    return [*_CSV, *_optional(study)]


def latex_tables(study: Study) -> list[str]:
    return [*_LATEX, *_optional(study)]


def source_files(*patterns: str) -> list[Path]:
    """Files of this package, for a rule to depend on."""
    return sorted(path for pattern in patterns for path in Path(__file__).parents[1].glob(pattern))


def _optional(study: Study) -> list[str]:
    return [name for name, wanted in OPTIONAL_TABLES.items() if wanted(study)]
