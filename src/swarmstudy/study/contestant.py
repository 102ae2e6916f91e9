"""A contestant: whatever gets a row in the ranking.

The analysis and the report ask what a contestant has, here and in its `Runs`, and never what kind
it is. So a new kind is a subclass, in a file of its own. One that is run here is instead a new
`trial.kinds.Kind`, which `run_here.RunHere` serves like the others.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from swarmstudy.study.gathering import gather
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs
from swarmstudy.trial.errors import EditedError
from swarmstudy.trial.interim import as_it_stood
from swarmstudy.trial.own.loading import helpers_unchanged

if TYPE_CHECKING:
    from swarmstudy.study.model import Study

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

    def runs_on(self, study: "Study", problem: StudyProblem) -> Runs:
        raise NotImplementedError

    def has_curve_on(self, problem: StudyProblem) -> bool:
        """Whether its results on the way are known. Figures are planned before any run."""
        return self.has_trials

    # Trial files tell the rest, so only a contestant without trials is asked.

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

    def runs_on(self, study: "Study", problem: StudyProblem) -> Runs:
        trials = list(study.read_trials(self, problem))
        plugins = study.settings[self.label, problem.label].plugins
        for helpers in (trial["helpers"] for trial in trials if "helpers" in trial):
            if not helpers_unchanged(helpers, plugins):
                names = " or ".join(helper["path"] for helper in helpers)
                raise EditedError(names)
        if study.share and (count := problem.stop.evaluations):
            cut = [as_it_stood(trial, count, problem.sign, problem.stop.error) for trial in trials]
            unknown: Any = np.full(len(cut), np.nan)
            return replace(gather(problem, cut), iterations=unknown)
        runs, by_name = gather(problem, trials), "form" in trials[0]
        # Code that gives whole populations is taken to give one in each generation, as the manual
        # says. Code that was not written for us cannot have read that.
        one_at_a_time = (runs.evaluations == runs.iterations)[~runs.failed].all()
        counts_calls = study.kind_on(self, problem).calls_problem and (by_name or one_at_a_time)
        return replace(
            runs,
            counts_calls=bool(counts_calls),
            by_name=by_name,
            misses_box=trials[0].get("form", {}).get("misses_box", False),
            adaptations=tuple(trials[0].get("adaptations", ())),
        )
