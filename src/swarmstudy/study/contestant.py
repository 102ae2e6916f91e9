"""A contestant: whatever gets a row in the ranking.

The analysis and the report ask what a contestant has, here and in its `Runs`, and never what kind
it is. So a new kind is a subclass, in a file of its own. One that is run here is instead a new
`trial.kinds.Kind`, which `run_here.RunHere` serves like the others.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple

from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs

PROBLEMS_TO_SHOW = 2  # on which the user is shown how an import's first results were understood


class Provenance(NamedTuple):
    """Where the results on one problem were read."""

    file: str
    name_in_file: str
    holds: str  # "values" or "errors"
    digest: str  # of all the contestant's files


class CurvePoint(NamedTuple):
    """How far a run had got. What is unknown is NaN, or None for a count."""

    seed: int
    evaluations: int | None
    best_value: float
    error: float
    iterations: int | None = None


@dataclass(frozen=True)
class Contestant:
    label: str  # any text, as typed
    folder: str  # the label as a name that is safe in paths, wildcards and shells
    entry: str = ""  # the label that it was typed under
    grid: tuple[tuple[str, str], ...] = ()  # its point of that entry's grid: parameter and value
    account: str = ""  # without trials: what was read and what was left out, in sentences
    files: tuple[Path, ...] = ()  # without trials: those that its entry read

    # It is run here, so it has settings and trial files, which can record each iteration.
    has_trials: ClassVar[bool] = False
    has_runs: ClassVar[bool] = True  # if not, each of its `Runs` has only a summary
    mark: ClassVar[str] = ""  # a word that sets it apart in tables and figures
    methods_note: ClassVar[str] = ""  # a sentence for the methods, where {names} stands for it

    def has_curve_on(self, problem: StudyProblem) -> bool:
        """Whether its results on the way are known. Figures are planned before any run."""
        return self.has_trials

    # Trial files tell the rest, so only a contestant without trials is asked.

    def runs_on(self, problem: StudyProblem, share: float | None) -> Runs:
        raise NotImplementedError

    def provenance_on(self, problem: StudyProblem) -> Provenance:
        raise NotImplementedError

    def as_understood_on(self, problem: StudyProblem) -> str:
        """Its first results, for the user to hold against the file."""
        return ""

    def curve_points_on(self, problem: StudyProblem) -> list[CurvePoint]:
        return []


@dataclass(frozen=True)
class RunHere(Contestant):
    bare: bool = False  # its type has a preset, and the entry sets neither that nor any parameter

    has_trials = True
