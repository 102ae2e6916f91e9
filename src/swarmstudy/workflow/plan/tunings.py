"""Which tunings a study has, which are still to do, and what the finished ones chose.

A tuning's file is named by its key, so it is found again after a label is changed or an edit is
undone. A tuned trial is stored under the ordinary key of the values that it ran with. It is current
only if its tuning is finished and has chosen those values, and otherwise it is due.
"""

from dataclasses import dataclass, replace
from pathlib import Path

from swarmstudy.migrations import Migrations
from swarmstudy.migrations.earlier_keys import earlier_tuning_keys
from swarmstudy.study.model import Study, Tuned, with_budget
from swarmstudy.study.stages import for_each_budget
from swarmstudy.text.labels import folder_name
from swarmstudy.trial.errors import EditedError
from swarmstudy.trial.keys.trial_keys import trial_key
from swarmstudy.trial.settings import Plugin, TrialSettings
from swarmstudy.trial.store import read_trial
from swarmstudy.tuning.history import read_history
from swarmstudy.tuning.model import Tunable, Tuning
from swarmstudy.workflow.folder import OutputFolder

TUNING_NAME = "tune_{algorithm}"


@dataclass(frozen=True)
class PlannedTuning:
    name: str  # of its marker, its job file and its log
    algorithm: str
    tuning: Tuning
    key: str
    path: str
    done: int  # of its runs
    due: bool

    @property
    def plugins(self) -> list[Plugin]:
        return self.tuning.plugins

    def position(self) -> int:
        """How many of its runs are done now."""
        return read_history(self.tuning, Path(self.path)).position

    def runs_left(self, is_forced: bool) -> int:
        """Return how many runs are left. It starts over if it is forced, or if all failed."""
        left = self.tuning.runs - self.done
        return self.tuning.runs if is_forced or not left else left


@dataclass(frozen=True)
class TunedBy:
    """Where a pack of a tuned algorithm gets its values."""

    planned: PlannedTuning
    # Not the pack's own settings, which have what the tuning chose before, if it is done again.
    untuned: Tunable

    def settings(self, home: Path) -> TrialSettings | None:
        """Read in the job, since the tuning may have run after the plan was made."""
        values = read_history(self.planned.tuning, home / self.planned.path).chosen_values()
        return None if values is None else self.untuned.with_values(values)


PlannedTunings = dict[tuple[str, int | None], PlannedTuning]  # by tuned label and listed budget


def _folder(study: Study) -> Path:
    return OutputFolder(study.output).state / "tunings"


def _file(study: Study, tuned: Tuned) -> Path:
    """The one that it has, or else the one that it is to get."""
    today = _folder(study) / f"{tuned.key}.jsonl"
    if today.exists():
        return today
    earlier = (today.with_stem(key) for key in earlier_tuning_keys(tuned.tuning))
    return next(filter(Path.exists, earlier), today)


def with_histories(study: Study) -> Study:
    """The study with what its tunings have done, and with the values that finished ones chose."""
    return for_each_budget(study, _with_histories)


def _with_histories(study: Study) -> Study:
    settings, tunings = dict(study.settings), {}
    for label, tuned in study.tunings.items():
        history = read_history(tuned.tuning, _file(study, tuned))
        tunings[label] = replace(tuned, history=history)
        if (values := history.chosen_values()) is not None:
            for problem, given in tuned.given.items():
                untuned = Tunable(study.settings[tuned.original, problem], given)
                settings[label, problem] = untuned.with_values(values)
    return replace(study, settings=settings, tunings=tunings) if tunings else study


def plan_tunings(study: Study) -> PlannedTunings:
    """Plan the tunings of a study `with_histories`, at each budget. Equal entries share one."""
    by_key: dict[str, PlannedTuning] = {}
    tunings = {
        (label, each.budget): tuned
        for each in study.each_budget
        for label, tuned in each.tunings.items()
    }
    for (_, budget), tuned in tunings.items():
        if tuned.key not in by_key:
            assert tuned.history
            by_key[tuned.key] = PlannedTuning(
                TUNING_NAME.format(algorithm=with_budget(folder_name(tuned.original), budget)),
                tuned.original,
                tuned.tuning,
                tuned.key,
                path=_file(study, tuned).as_posix(),
                done=tuned.history.position,
                due=tuned.history.chosen() is None,
            )
    return {place: by_key[tuned.key] for place, tuned in tunings.items()}


def forget_other_tunings(study: Study) -> None:
    current = {_file(study, tuned) for each in study.each_budget for tuned in each.tunings.values()}
    for file in set(_folder(study).glob("*.jsonl")) - current:
        file.unlink()


def check_tuned_trials(study: Study) -> None:
    """The last guard against a report that shows one tuning's values and another's trials."""
    migrations = Migrations(OutputFolder(study.output).state)
    for algorithm in study.algorithms:
        if tuned := study.tunings.get(algorithm.label):
            is_current = tuned.history is not None and tuned.history.chosen() is not None
            for problem in study.problems + study.moved_problems:
                settings = study.settings[algorithm.label, problem.label]
                for seed in problem.seeds:
                    stored = read_trial(study.trial_path(algorithm, problem, seed))
                    keys = trial_key(settings, seed), *migrations.other_keys(settings, seed)
                    is_current &= stored["key"] in keys
            if not is_current:
                raise EditedError(f"The code or tuning of {tuned.original}")
