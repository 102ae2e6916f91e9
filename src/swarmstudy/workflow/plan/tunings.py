"""Plan a study's tunings, and read the parameter values that the finished ones chose.

A *tuning* is a search for an algorithm's parameters, and its *history* is a file with the runs made
so far. The file is named by the tuning's *key* (a hash of its settings and code), so it is found
again after a label is changed or an edit is undone.

A trial of a tuned algorithm has the same key as an untuned trial with those parameter values. A
stored trial is up to date only if the tuning is finished and chose the values that the trial used.
"""

from dataclasses import dataclass, replace
from pathlib import Path

from swarmstudy.migrations import Migrations
from swarmstudy.migrations.earlier_keys import earlier_tuning_keys
from swarmstudy.study.model import Study, TuningSetup, name_with_budget
from swarmstudy.study.stages import map_budgets
from swarmstudy.text.labels import folder_name
from swarmstudy.trial.errors import EditedError
from swarmstudy.trial.keys.trial_keys import trial_key
from swarmstudy.trial.settings import Plugin, TrialSettings
from swarmstudy.trial.store import read_trial
from swarmstudy.tuning.history import read_history
from swarmstudy.tuning.model import Tuning, TuningProblem
from swarmstudy.workflow.folder import OutputFolder

TUNING_NAME = "tune_{algorithm}"


@dataclass(frozen=True)
class PlannedTuning:
    """A tuning, and how far it had got when the plan was made."""

    name: str  # the job's name, which is also that of its log and other files
    algorithm: str  # the label of the untuned algorithm
    tuning: Tuning
    key: str
    path: str  # of the history file
    runs_done: int  # the number of finished runs
    due: bool  # whether the job must run, because no values have been chosen yet

    @property
    def plugins(self) -> list[Plugin]:
        """Return the references to the user's Python code that the tuning uses."""
        return self.tuning.plugins

    def read_runs_done(self) -> int:
        """Read the history file, and return how many runs are finished now."""
        return read_history(self.tuning, Path(self.path)).position

    def runs_left(self, is_forced: bool) -> int:
        """Return how many runs the job will make if it runs.

        It makes all of them again if it is forced, or if all are already done, as when every run
        failed and no values could be chosen.
        """
        left = self.tuning.runs - self.runs_done
        return self.tuning.runs if is_forced or not left else left


@dataclass(frozen=True)
class TunedBy:
    """The tuning from which the trials of a tuned algorithm get their parameter values."""

    planned: PlannedTuning
    # The settings before tuning. They are kept because, when a tuning is repeated, the trials'
    # planned settings already hold the values that it chose last time.
    untuned: TuningProblem

    def settings(self, working_dir: Path) -> TrialSettings | None:
        """Return the settings with the chosen values, or None if the tuning has chosen none.

        The history is read at each call, since the tuning may have run after the plan was made. The
        history's path is relative to `working_dir`.
        """
        values = read_history(self.planned.tuning, working_dir / self.planned.path).chosen_values()
        return None if values is None else self.untuned.with_values(values)


# By (label of the tuned algorithm, budget).
PlannedTunings = dict[tuple[str, int | None], PlannedTuning]


def _history_folder(study: Study) -> Path:
    return OutputFolder(study.output).state / "tunings"


def _history_file(study: Study, tuned: TuningSetup) -> Path:
    """Return the tuning's history file, which need not exist yet.

    If no file is named by the current key, return any file that is named by the key that an earlier
    release gave this tuning.
    """
    file = _history_folder(study) / f"{tuned.key}.jsonl"
    if file.exists():
        return file
    earlier_files = (file.with_stem(key) for key in earlier_tuning_keys(tuned.tuning))
    return next(filter(Path.exists, earlier_files), file)


def with_histories(study: Study) -> Study:
    """Return the study with its tunings' histories, and the values that finished ones chose."""
    return map_budgets(study, _one_budget_with_histories)


def _one_budget_with_histories(study: Study) -> Study:
    """Do the work of `with_histories` for a study that has a single budget."""
    settings, tunings = dict(study.settings), {}
    for label, tuned in study.tunings.items():
        history = read_history(tuned.tuning, _history_file(study, tuned))
        tunings[label] = replace(tuned, history=history)
        if (values := history.chosen_values()) is not None:
            for problem_label, given_values in tuned.given.items():
                untuned = TuningProblem(study.settings[tuned.original, problem_label], given_values)
                settings[label, problem_label] = untuned.with_values(values)
    return replace(study, settings=settings, tunings=tunings) if tunings else study


def plan_tunings(study: Study) -> PlannedTunings:
    """Return the planned tunings, for a study that `with_histories` returned.

    Tunings with the same key share one `PlannedTuning`, so that they run only once.
    """
    by_key: dict[str, PlannedTuning] = {}
    tunings = {
        (label, budget_study.budget): tuned
        for budget_study in study.budget_studies
        for label, tuned in budget_study.tunings.items()
    }
    for (_, budget), tuned in tunings.items():
        if tuned.key not in by_key:
            assert tuned.history
            by_key[tuned.key] = PlannedTuning(
                TUNING_NAME.format(algorithm=name_with_budget(folder_name(tuned.original), budget)),
                tuned.original,
                tuned.tuning,
                tuned.key,
                path=_history_file(study, tuned).as_posix(),
                runs_done=tuned.history.position,
                due=tuned.history.chosen_index() is None,
            )
    return {label_and_budget: by_key[tuned.key] for label_and_budget, tuned in tunings.items()}


def delete_other_tunings(study: Study) -> None:
    """Delete the history files of all tunings that the study does not have."""
    current = {
        _history_file(study, tuned)
        for budget_study in study.budget_studies
        for tuned in budget_study.tunings.values()
    }
    for file in set(_history_folder(study).glob("*.jsonl")) - current:
        file.unlink()


def check_tuned_trials(study: Study) -> None:
    """Raise `EditedError` unless every tuned algorithm's trials used the values chosen for it.

    This is the last guard against a report that shows one tuning's values and another's trials.
    """
    migrations = Migrations(OutputFolder(study.output).state)
    for algorithm in study.algorithms:
        if tuned := study.tunings.get(algorithm.label):
            is_current = tuned.history is not None and tuned.history.chosen_index() is not None
            for problem in study.problems + study.moved_problems:
                settings = study.settings[algorithm.label, problem.label]
                for seed in problem.seeds:
                    stored = read_trial(study.trial_path(algorithm, problem, seed))
                    # A trial that an earlier release stored may have a different key.
                    keys = trial_key(settings, seed), *migrations.other_keys(settings, seed)
                    is_current &= stored["key"] in keys
            if not is_current:
                raise EditedError(f"The code or tuning of {tuned.original}")
