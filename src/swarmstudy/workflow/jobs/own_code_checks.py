"""Run the checks of code that is not ours, after its trials. Each answer is kept for later runs."""

import json
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from swarmstudy.fingerprints.our_code import fingerprint
from swarmstudy.storage import records
from swarmstudy.storage.cache import cached
from swarmstudy.storage.files import digest
from swarmstudy.study.contestant import RunHere
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, Runs
from swarmstudy.system.processes import CallError, OutOfTimeError
from swarmstudy.trial.by_name.arguments import names_a_count
from swarmstudy.trial.checks import Checks, noise, schedule, seeding
from swarmstudy.trial.own import plugins
from swarmstudy.trial.own.dummy_objective import begin_alike, shared_start
from swarmstudy.trial.own.loading import call_users_code
from swarmstudy.trial.runner.run_trial import as_it_ran
from swarmstudy.trial.settings import (
    FIT_BUDGET,
    Plugin,
    Rival,
    TrialSettings,
    flattened,
    seconds_outside_search,
)
from swarmstudy.trial.store import StoredTrial
from swarmstudy.workflow.folder import OutputFolder

SECONDS_FOR_A_CHECK = 120
LONG_START = 10  # points. A single one, such as the centre of the box, is usual.

_said: set[str] = set()


class _Beginnings(NamedTuple):
    """How an algorithm's runs begin, for the problems on which it has the same parameters."""

    algorithm: RunHere
    problems: list[StudyProblem]
    trial: StoredTrial
    settings: TrialSettings
    # Seed 1 runs once after seed 0, and once in a new process. So it also differs if the code
    # keeps a generator, or anything else, from one trial to the next.
    both: Future[Any]
    alone: Future[Any]


def check_own_code(study: Study, runs: AllRuns, threads: int = 1) -> Checks:
    found, first = Checks(), study.problems[0]
    algorithms = [a for a in study.algorithms_to_run if study.kind_on(a, first).calls_problem]
    problems = [problem for problem in study.problems if not problem.settings.built_in]
    with ThreadPoolExecutor(threads) as pool:  # each only waits for a process
        beginnings = [each for a in algorithms for each in _beginnings(study, a, pool)]
        schedules = pool.map(partial(_check_schedule, study), algorithms)
        noises = pool.map(partial(_noise, study), problems)
        found.noise.update((p.label, n) for p, n in zip(problems, noises, strict=True) if n)
        seedings = pool.map(partial(_check_seeding, study, runs, found.noise), beginnings)
        for own in [*schedules, *seedings]:
            found.extend(own)
    return found


def _noise(study: Study, problem: StudyProblem) -> noise.Noise | None:
    """The point is a trial's best. At an untried point the function might never return."""
    # A built-in's first, so that the answer outlasts edits to the user's algorithm.
    order = sorted(study.algorithms_to_run, key=lambda a: study.kind_on(a, problem).calls_problem)
    trials = (trial for algorithm in order for trial in study.read_trials(algorithm, problem))
    trial = next((trial for trial in trials if trial["best_x"] is not None), None)
    if trial is None:
        return None
    answer = noise.Answer.of(trial, problem.settings)
    seconds = problem.timeout and seconds_outside_search(problem.timeout)
    found: noise.Noise | None = _cached_check(study, trial, noise.noise_at, answer, seconds=seconds)
    return found


def _check_schedule(study: Study, algorithm: RunHere) -> Checks:
    # The check runs on a dummy objective. So one answer serves all problems with the same
    # parameters, stop rules and size.
    answers: dict[str, schedule.CutOff | None] = {}
    found = Checks()
    for problem in study.problems:
        settings = study.settings[algorithm.label, problem.label]
        if not _may_have_schedule(settings):
            continue
        alike = repr([settings.algorithm, settings.stop, problem.settings.dimensions])
        if trial := next(filter(_ran_out_of_budget, study.read_trials(algorithm, problem)), None):
            if alike not in answers:
                answers[alike] = _cached_check(
                    study, trial, schedule.cut_off_schedule, as_it_ran(settings, trial)
                )
            if cut_off := answers[alike]:
                found.cut_off[algorithm.label, problem.label] = cut_off
    return found


def _beginnings(study: Study, algorithm: RunHere, pool: Executor) -> Iterator[_Beginnings]:
    by_parameters: dict[str, list[StudyProblem]] = {}
    for problem in study.problems:
        settings = study.settings[algorithm.label, problem.label]
        by_parameters.setdefault(repr(settings.algorithm), []).append(problem)
    for problems in by_parameters.values():
        trial = next(study.read_trials(algorithm, problems[0]))
        settings = as_it_ran(study.settings[algorithm.label, problems[0].label], trial)
        search = partial(_cached_check, study, trial, seeding.searches, settings)
        both, alone = pool.submit(search, [0, 1]), pool.submit(search, [1])
        yield _Beginnings(algorithm, problems, trial, settings, both, alone)


def _check_seeding(
    study: Study, runs: AllRuns, noises: dict[str, noise.Noise], begun: _Beginnings
) -> Checks:
    found, label = Checks(), begun.algorithm.label
    both, alone = begun.both.result(), begun.alone.result()
    cells = [(label, problem.label) for problem in begun.problems]
    repeated = [cell for cell in cells if runs[cell].seed.size > 1]
    if both and alone and not begin_alike(both[1], alone[0]):
        found.unrepeatable.extend(cells)
    elif both:
        # The check sees only how runs begin. The trials may show that they part later on.
        part_later = any(_runs_differ(p, runs[label, p.label], noises) for p in begun.problems)
        if begin_alike(*both) and not part_later:
            found.ignores_seed.extend(repeated)
        elif (length := shared_start(*both)) >= LONG_START:
            found.same_start.update(dict.fromkeys(repeated, length))
    for cell in cells:
        reseeds = noises[cell[1]].reseeds if cell[1] in noises else []
        if reseeds and _cached_check(
            study, begun.trial, seeding.draws_from, begun.settings, reseeds
        ):
            found.reseeded.append(cell)
    return found


def _runs_differ(problem: StudyProblem, runs: Runs, noises: dict[str, noise.Noise]) -> bool:
    """Not where the function may be the cause, by its noise or its instances."""
    function, own_noise = problem.settings.built_in, noises.get(problem.label)
    has_instances = function and function.instances and problem.settings.instance is None
    if has_instances or (own_noise and own_noise.differences):
        return False
    return len(np.unique(runs.best_value[~runs.failed])) > 1


def _ran_out_of_budget(trial: StoredTrial) -> bool:
    """Not if each call counted as an iteration: that has a caution and a remedy of its own."""
    if trial["stop_reason"] == "iterations":
        return bool(trial["evaluations"] != trial["iterations"])
    return bool(trial["stop_reason"] == "evaluations")


def _may_have_schedule(settings: TrialSettings) -> bool:
    code, given = settings.algorithm.type, flattened(settings.algorithm.parameters)
    if isinstance(code, Rival) or FIT_BUDGET in given.values():
        return False
    declared = plugins.signature(code) if isinstance(code, Plugin) else None
    return any(map(names_a_count, [*given, *(declared.parameters if declared else ())]))


def _say_once(line: str) -> None:
    """Print the line, without which many checks would look like a hang."""
    if line not in _said:
        _said.add(line)
        print(f"{line}\n", end="", flush=True)


def _cached_check(
    study: Study,
    trial: StoredTrial,
    check: Callable[..., Any],
    subject: Any,
    *options: Any,
    seconds: float | None = SECONDS_FOR_A_CHECK,
) -> Any:
    """Run a check in another process, and cache its answer until this trial changes.

    Return None if it gives no answer. A check that ran out of time is too costly to repeat, but
    one that crashed is made again with the next tables.
    """
    label = trial["problem" if check is noise.noise_at else "algorithm"]

    def compute() -> bytes:
        _say_once(f"Checking the code of {label}.")
        try:
            return records.dumps(call_users_code(check, subject, *options, seconds=seconds))
        except CallError as error:
            cause = str(error).partition("\n")[0]
            _say_once(f"A check of {label} gave no answer, so a caution may be missing: {cause}")
            if not isinstance(error, OutOfTimeError):
                raise
            return records.dumps(None)

    made_from = json.dumps([trial["key"], trial.get("helpers"), trial["best_value"], options])
    own_source = fingerprint([check.__module__], skip=lambda _: True)  # without what it imports
    file = OutputFolder(study.output).checks / digest(check.__name__, own_source, made_from)
    with suppress(CallError):
        return records.loads(cached(file, compute))
    return None
