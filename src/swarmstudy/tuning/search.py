"""The main loop of a parameter tuning.

It tries one setting (a set of parameter values) after another, each on every problem and seed,
until the planned runs are spent.
"""

from collections.abc import Callable
from pathlib import Path

from swarmstudy.trial.ordering import trial_rank_key
from swarmstudy.trial.runner.run_trial import run_trial
from swarmstudy.trial.settings import TrialSettings, Values
from swarmstudy.tuning.history import (
    HistoryLine,
    RunOutcome,
    TuningHistory,
    append_run,
    read_history,
)
from swarmstudy.tuning.model import Tuning

# Makes one run, given the index of its problem, the parameter values and the seed.
Runner = Callable[[int, Values, int], RunOutcome]


def tune(tuning: Tuning, file: Path, run: Runner) -> TuningHistory:
    """Run the tuning to its end, resuming from the history in `file`, and return the history.

    Each run is appended to the file as it ends. The first setting is the untuned algorithm.
    """
    from swarmstudy.tuning.sampler import OPTUNA_VERSION, next_values  # only tuning needs Optuna

    history = read_history(tuning, file)
    while history.position < tuning.runs:  # `position` is the index of the next run
        problem_index, seed_index = divmod(
            history.position % tuning.runs_per_setting, len(tuning.seeds)
        )
        starts_setting = problem_index == seed_index == 0
        if starts_setting:
            values = next_values(history) if history.settings else {}
        else:
            values = history.settings[-1].values
        line: HistoryLine = {
            "position": history.position,
            **run(problem_index, values, tuning.seeds[seed_index]),
        }
        if starts_setting:
            line["values"], line["optuna"] = values, OPTUNA_VERSION
        append_run(history, line, file)
    return history


def run_once(settings: TrialSettings, seed: int) -> RunOutcome:
    """Run the algorithm once, and return the outcome.

    Its "standing" is the key by which runs are sorted from best to worst, and "evaluations" is the
    number of evaluations spent.
    """
    result = run_trial(settings, seed)
    rank_key = trial_rank_key(result, settings.problem.sign)
    return {"standing": rank_key, "evaluations": result["evaluations"]}
