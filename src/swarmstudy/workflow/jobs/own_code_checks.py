"""Run the checks of a user's code after its trials. Each is run once, and its answer kept."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from swarmstudy.fingerprints.our_code import fingerprint
from swarmstudy.storage import records
from swarmstudy.storage.files import digest
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.run_here import RunHere
from swarmstudy.trial.own import checks, plugins
from swarmstudy.trial.own.checks import Answer, Checks
from swarmstudy.trial.own.other_process import NoAnswerError, call_in_other_process
from swarmstudy.trial.settings import FIT_BUDGET, Plugin, TrialSettings
from swarmstudy.trial.store import read_trial
from swarmstudy.workflow.folder import OutputFolder

STAND_IN_SECONDS = 120


def check_own_code(study: Study) -> Checks:
    found = Checks()
    for problem in study.problems:
        if isinstance(problem.settings.function, Plugin) and (pair := _two_values(study, problem)):
            found.two_values[problem.label] = pair
    for algorithm in study.algorithms_to_run:
        # The check runs on a stand-in function. So one answer serves all problems with the same
        # parameters, stop rules and size.
        answers: dict[str, checks.CutOff | None] = {}
        for problem in study.problems:
            settings = study.settings[algorithm.label, problem.label]
            if not _may_have_schedule(settings):
                continue
            alike = repr([settings.algorithm, settings.stop, problem.settings.dimensions])
            trials = _trials(study, algorithm, problem)
            if trial := next(filter(_ran_out_of_budget, trials), None):
                if alike not in answers:
                    check = checks.cut_off_schedule
                    answers[alike] = _kept(study, trial, check, settings, STAND_IN_SECONDS)
                if cut_off := answers[alike]:
                    found.cut_off[algorithm.label, problem.label] = cut_off
    return found


def _ran_out_of_budget(trial: dict[str, Any]) -> bool:
    """Not if each call counted as an iteration: that has a caution and a remedy of its own."""
    if trial["stop_reason"] == "iterations":
        return bool(trial["evaluations"] != trial["iterations"])
    return bool(trial["stop_reason"] == "evaluations")


def _trials(study: Study, algorithm: RunHere, problem: StudyProblem) -> Iterator[dict[str, Any]]:
    return (read_trial(study.trial_path(algorithm, problem, s)) for s in sorted(problem.seeds))


def _two_values(study: Study, problem: StudyProblem) -> tuple[float, float] | None:
    """Two different values that the user's function gave at one point, if it did.

    The point is a trial's best. At an untried point the function might never return.
    """
    trials = (t for a in study.algorithms_to_run for t in _trials(study, a, problem))
    trial = next((trial for trial in trials if trial["best_x"] is not None), None)
    if trial is None:
        return None
    facts = trial["seed"], trial["best_x"], trial["best_value"]
    answer = Answer(trial["key"], problem.settings, *facts)
    pair: tuple[float, float] | None = _kept(study, trial, checks.two_values, answer)
    return pair


def _may_have_schedule(settings: TrialSettings) -> bool:
    code, given = settings.algorithm.type, settings.algorithm.parameters
    if not isinstance(code, Plugin) or FIT_BUDGET in given.values():
        return False
    declared = plugins.arguments(code)
    names = [a.arg for a in declared.args + declared.kwonlyargs] if declared else []
    return any(map(checks.names_a_count, [*given, *names]))


def _kept(
    study: Study,
    trial: dict[str, Any],
    check: Callable[[Any], Any],
    subject: Any,
    seconds: float | None = None,
) -> Any:
    """Run a check in another process, and keep its answer until this trial changes.

    None if the check gives no answer, as when it crashes or runs out of time.
    """
    made_from = trial["key"], json.dumps([trial.get("helpers"), trial["best_value"]])
    name = digest(check.__name__, fingerprint([checks.__name__], lambda _: True), *made_from)
    file = OutputFolder(study.output).checks / f"{name}.json"
    with suppress(FileNotFoundError, ValueError):
        return records.load(file)
    try:
        answer = call_in_other_process(check, subject, seconds=seconds)
    except NoAnswerError as error:
        print(
            f"{check.__name__}: {trial['algorithm']} on {trial['problem']}: {error}",
            file=sys.stderr,
        )
        answer = None
    records.save(answer, file)
    return answer
