"""The contestant whose trials are run here, whatever kind of algorithm it is."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from swarmstudy.study.contestant import Contestant
from swarmstudy.study.gathering import gather
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs
from swarmstudy.trial.errors import EditedError
from swarmstudy.trial.own.loading import helpers_unchanged
from swarmstudy.trial.store import read_trial

if TYPE_CHECKING:
    from swarmstudy.study.model import Study


@dataclass(frozen=True)
class RunHere(Contestant):
    bare: bool = False  # its type has a preset, and the entry sets neither that nor any parameter

    has_trials = True

    def runs_on(self, study: "Study", problem: StudyProblem) -> Runs:
        trials = [read_trial(study.trial_path(self, problem, s)) for s in sorted(problem.seeds)]
        plugins = study.settings[self.label, problem.label].plugins
        for helpers in (trial["helpers"] for trial in trials if "helpers" in trial):
            if not helpers_unchanged(helpers, plugins):
                names = " or ".join(helper["path"] for helper in helpers)
                raise EditedError(names)
        runs, by_name = gather(problem, trials), "form" in trials[0]
        # Code that gives whole populations is taken to give one in each generation, as the manual
        # says. Code that was not written for us cannot have read that.
        one_at_a_time = (runs.evaluations == runs.iterations).all()
        counts_calls = study.kind_on(self, problem).calls_problem and (by_name or one_at_a_time)
        return replace(runs, counts_calls=bool(counts_calls), by_name=by_name)
