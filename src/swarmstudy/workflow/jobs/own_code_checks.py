"""Run the checks of code that is not ours, after its trials. Each answer is kept for later runs."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from swarmstudy.fingerprints.our_code import fingerprint
from swarmstudy.storage import records
from swarmstudy.storage.files import digest
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.run_here import RunHere
from swarmstudy.trial.checks import Checks, noise, schedule, seeding
from swarmstudy.trial.own import plugins
from swarmstudy.trial.own.other_process import NoAnswerError, call_in_other_process
from swarmstudy.trial.own.stand_in import begin_alike
from swarmstudy.trial.settings import FIT_BUDGET, Plugin, TrialSettings
from swarmstudy.trial.store import StoredTrial, read_trial
from swarmstudy.workflow.folder import OutputFolder

STAND_IN_SECONDS = 120


def check_own_code(study: Study) -> Checks:
    found = Checks()
    for problem in study.problems:
        if isinstance(problem.settings.function, Plugin) and (answer := _noise(study, problem)):
            found.noise[problem.label] = answer
    for algorithm in study.algorithms_to_run:
        if study.kind_on(algorithm, study.problems[0]).calls_problem:
            _check_schedule(study, algorithm, found)
            _check_seeding(study, algorithm, found)
    return found


def _noise(study: Study, problem: StudyProblem) -> noise.Noise | None:
    """The point is a trial's best. At an untried point the function might never return."""
    trials = (t for a in study.algorithms_to_run for t in _trials(study, a, problem))
    trial = next((trial for trial in trials if trial["best_x"] is not None), None)
    if trial is None:
        return None
    answer = noise.Answer.of(trial, problem.settings)
    found: noise.Noise | None = _kept(study, trial, noise.noise_at, answer, seconds=None)
    return found


def _check_schedule(study: Study, algorithm: RunHere, found: Checks) -> None:
    # The check runs on a stand-in function. So one answer serves all problems with the same
    # parameters, stop rules and size.
    answers: dict[str, schedule.CutOff | None] = {}
    for problem in study.problems:
        settings = study.settings[algorithm.label, problem.label]
        if not _may_have_schedule(settings):
            continue
        alike = repr([settings.algorithm, settings.stop, problem.settings.dimensions])
        if trial := next(filter(_ran_out_of_budget, _trials(study, algorithm, problem)), None):
            if alike not in answers:
                answers[alike] = _kept(study, trial, schedule.cut_off_schedule, settings)
            if cut_off := answers[alike]:
                found.cut_off[algorithm.label, problem.label] = cut_off


def _check_seeding(study: Study, algorithm: RunHere, found: Checks) -> None:
    by_parameters: dict[str, list[StudyProblem]] = {}
    for problem in study.problems:
        settings = study.settings[algorithm.label, problem.label]
        by_parameters.setdefault(repr(settings.algorithm), []).append(problem)
    for problems in by_parameters.values():
        cells = [(algorithm.label, problem.label) for problem in problems]
        trial, settings = next(_trials(study, algorithm, problems[0])), study.settings[cells[0]]
        # The trial has the count that `fit_budget` found.
        fitted = replace(settings.algorithm, parameters=trial["parameters"])
        settings = replace(settings, algorithm=fitted)
        # Seed 1 runs once after another trial, and once in a new process. So it also differs if
        # the code keeps a generator, or anything else, from one trial to the next.
        both, alone = (_kept(study, trial, seeding.searches, settings, s) for s in ([0, 1], [1]))
        if both and begin_alike(*both):
            found.ignores_seed.extend(cells)
        if both and alone and not begin_alike(both[1], alone[0]):
            found.unrepeatable.extend(cells)
        for cell in cells:
            reseeds = found.noise[cell[1]].reseeds if cell[1] in found.noise else []
            if reseeds and _kept(study, trial, seeding.draws_from, settings, reseeds):
                found.reseeded.append(cell)


def _ran_out_of_budget(trial: StoredTrial) -> bool:
    """Not if each call counted as an iteration: that has a caution and a remedy of its own."""
    if trial["stop_reason"] == "iterations":
        return bool(trial["evaluations"] != trial["iterations"])
    return bool(trial["stop_reason"] == "evaluations")


def _trials(study: Study, algorithm: RunHere, problem: StudyProblem) -> Iterator[StoredTrial]:
    return (read_trial(study.trial_path(algorithm, problem, s)) for s in sorted(problem.seeds))


def _may_have_schedule(settings: TrialSettings) -> bool:
    code, given = settings.algorithm.type, settings.algorithm.parameters
    if not isinstance(code, Plugin) or FIT_BUDGET in given.values():
        return False
    declared = plugins.arguments(code)
    names = [a.arg for a in declared.args + declared.kwonlyargs] if declared else []
    return any(map(schedule.names_a_count, [*given, *names]))


def _kept(
    study: Study,
    trial: StoredTrial,
    check: Callable[..., Any],
    subject: Any,
    *options: Any,
    seconds: float | None = STAND_IN_SECONDS,
) -> Any:
    """Run a check in another process, and keep its answer until this trial changes.

    None if the check gives no answer, as when it crashes or runs out of time.
    """
    made_from = json.dumps([trial["key"], trial.get("helpers"), trial["best_value"], options])
    name = digest(check.__name__, fingerprint([check.__module__], lambda _: True), made_from)
    file = OutputFolder(study.output).checks / f"{name}.json"
    with suppress(FileNotFoundError, ValueError):
        return records.load(file)
    try:
        answer = call_in_other_process(check, subject, *options, seconds=seconds)
    except NoAnswerError as error:
        print(
            f"{check.__name__}: {trial['algorithm']} on {trial['problem']}: {error}",
            file=sys.stderr,
        )
        answer = None
    records.save(answer, file)
    return answer
