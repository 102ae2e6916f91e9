"""Try one setting after another, each on every problem and seed, until the runs are spent."""

from collections.abc import Callable
from pathlib import Path

from swarmstudy.trial.ordering import standing_of_trial
from swarmstudy.trial.runner.run_trial import run_trial
from swarmstudy.trial.settings import TrialSettings, Values
from swarmstudy.tuning.history import Line, RunOutcome, TuningHistory, append, read_history
from swarmstudy.tuning.model import Tuning

# Makes one run, given the index of its problem, the values and the seed.
Runner = Callable[[int, Values, int], RunOutcome]


def tune(tuning: Tuning, file: Path, run: Runner) -> TuningHistory:
    """Go on from what the file holds."""
    from swarmstudy.tuning.sampler import VERSION, next_values  # only this job needs Optuna

    history = read_history(tuning, file)
    while history.position < tuning.runs:
        problem, seed = divmod(history.position % tuning.runs_per_setting, len(tuning.seeds))
        is_new = problem == seed == 0
        if is_new:
            values = next_values(history) if history.settings else {}
        else:
            values = history.settings[-1].values
        line: Line = {"position": history.position, **run(problem, values, tuning.seeds[seed])}
        if is_new:
            line["values"], line["optuna"] = values, VERSION
        append(history, line, file)
    return history


def run_once(settings: TrialSettings, seed: int) -> RunOutcome:
    result = run_trial(settings, seed)
    standing = standing_of_trial(result, settings.problem.sign)
    return {"standing": standing, "evaluations": result["evaluations"]}
