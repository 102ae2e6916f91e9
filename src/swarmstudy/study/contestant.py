"""Contestants: the algorithms that a study ranks, whether run here or imported from files.

A trial is one run that swarmstudy makes itself, and stores in a trial file.

The analysis and the report check what a contestant has (such as `has_runs`, or the fields of its
`Runs`), and never its class. So a new source of results only needs a subclass of `Contestant`. A
new way to run code needs a `trial.kinds.Kind` instead, since `RunnableAlgorithm` covers every kind.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple

from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs

# The number of problems for which the user is shown `Contestant.preview_on`.
PREVIEW_PROBLEM_COUNT = 2


class Provenance(NamedTuple):
    """The place from which a contestant's imported results on one problem were read."""

    file: str
    name_in_file: str  # the problem's name in that file
    holds: str  # whether the file holds "values" or "errors"
    checksum: str  # the checksum of all the contestant's files


class CurvePoint(NamedTuple):
    """One point of a run's convergence curve. An unknown float is NaN, an unknown count None."""

    seed: int
    evaluations: int | None
    best_value: float
    error: float
    iterations: int | None = None


@dataclass(frozen=True)
class Contestant:
    """An algorithm that has a row in the study's ranking."""

    label: str  # its name in the study; may be any text
    folder: str  # the label as a name that is safe in paths, wildcards and shells
    entry: str = ""  # the key under `algorithms` in the study file that defines it
    # If that key has a parameter grid: this contestant's (parameter, value) pairs from the grid.
    grid_point: tuple[tuple[str, str], ...] = ()
    import_description: str = ""  # for an import: sentences on what was read and what was left out
    files: tuple[Path, ...] = ()  # for an import: the files that were read

    # Whether it is run here, and so has settings and trial files, which can record each iteration.
    has_trials: ClassVar[bool] = False
    # Whether its individual runs are known. If not, its `Runs` hold only statistics, such as means.
    has_runs: ClassVar[bool] = True
    name_suffix: ClassVar[str] = ""  # such as "imported"; added to its name in tables and figures
    # A sentence for the report's methods section. {names} stands for the contestants that share it.
    methods_note: ClassVar[str] = ""

    def has_curve_on(self, problem: StudyProblem) -> bool:
        """Return whether it has convergence data on the problem.

        This must work without reading any run, since figures are planned before trials are run.
        """
        return self.has_trials

    # The methods below are called only for imported contestants. For the others, `Study` reads the
    # trial files.

    def runs_on(self, problem: StudyProblem, share: float | None) -> Runs:
        """Return its runs on the problem, cut to the fraction `share` of the budget if given."""
        raise NotImplementedError

    def provenance_on(self, problem: StudyProblem) -> Provenance:
        """Return where its results on the problem were read from."""
        raise NotImplementedError

    def preview_on(self, problem: StudyProblem) -> str:
        """Return its first few results as text, so the user can check them against the file."""
        return ""

    def curve_points_on(self, problem: StudyProblem) -> list[CurvePoint]:
        """Return the points of all its runs' convergence curves on the problem."""
        return []


@dataclass(frozen=True)
class RunnableAlgorithm(Contestant):
    """A contestant whose trials swarmstudy runs itself, as opposed to an imported one."""

    # True if the algorithm offers a `preset` of parameter values, but the study file sets neither
    # `preset` nor any parameter.
    uses_plain_defaults: bool = False

    has_trials = True
