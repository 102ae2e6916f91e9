"""Check the user's own algorithms and objectives for faults that stored trials cannot show.

The Snakemake rule `aggregate` runs these checks after the trials. They find whether an objective is
noisy, whether the seed determines an algorithm's run, and whether the budget cuts off an
algorithm's schedule (behaviour that depends on a planned number of iterations). Each check runs in
another process, and its result is cached.
"""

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
from swarmstudy.storage.files import checksum_of_strings
from swarmstudy.study.contestant import RunnableAlgorithm
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import AllRuns, Runs
from swarmstudy.system.processes import CallError, OutOfTimeError
from swarmstudy.trial.by_name.arguments import is_count_name
from swarmstudy.trial.checks import Checks, noise, schedule, seeding
from swarmstudy.trial.own import plugins
from swarmstudy.trial.own.dummy_objective import common_prefix_length, have_same_start
from swarmstudy.trial.own.loading import call_users_code
from swarmstudy.trial.runner.run_trial import settings_from_trial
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
# It is a fault if the runs of two seeds start with at least this many equal objective values.
# Sharing a single first point, such as the centre of the search space, is usual.
MIN_SHARED_START = 10

_printed: set[str] = set()


class _SeedingRuns(NamedTuple):
    """Pending short runs that check an algorithm's seeding, for one set of its parameters."""

    algorithm: RunnableAlgorithm
    problems: list[StudyProblem]  # those on which the algorithm has these parameters
    trial: StoredTrial  # the first trial on the first of them
    settings: TrialSettings
    # Seed 1 runs twice: after seed 0, and in a new process. The two runs differ if the code has
    # unseeded randomness, or keeps a generator or other state from one trial to the next.
    both_seeds: Future[Any]  # the first objective values of seeds 0 and 1, run in one process
    second_alone: Future[Any]  # a list with only those of seed 1, run in a process of its own


def check_own_code(study: Study, runs: AllRuns, threads: int = 1) -> Checks:
    """Run all checks for a study of one budget, `threads` at a time, and return the findings."""
    checks, first_problem = Checks(), study.problems[0]
    # `calls_problem` is true of every algorithm that is not built in.
    algorithms = [
        a for a in study.algorithms_to_run if study.kind_on(a, first_problem).calls_problem
    ]
    problems = [problem for problem in study.problems if not problem.settings.built_in]
    with ThreadPoolExecutor(threads) as pool:  # each thread only waits for a process
        seeding_runs = [each for a in algorithms for each in _start_seeding_runs(study, a, pool)]
        schedules = pool.map(partial(_check_schedule, study), algorithms)
        noises = pool.map(partial(_check_noise, study), problems)
        checks.noise.update((p.label, n) for p, n in zip(problems, noises, strict=True) if n)
        seedings = pool.map(partial(_check_seeding, study, runs, checks.noise), seeding_runs)
        for algorithm_checks in [*schedules, *seedings]:
            checks.extend(algorithm_checks)
    return checks


def _check_noise(study: Study, problem: StudyProblem) -> noise.Noise | None:
    """Check the problem's function for noise at a trial's best point, and return the finding.

    Return None if no trial has a best point or the check gives no result. An already evaluated
    point is used because the function might hang at an untried one.
    """
    # Prefer a built-in algorithm's trial, so that the cache survives edits to the user's algorithm.
    algorithms = sorted(
        study.algorithms_to_run, key=lambda a: study.kind_on(a, problem).calls_problem
    )
    trials = (trial for algorithm in algorithms for trial in study.read_trials(algorithm, problem))
    trial = next((trial for trial in trials if trial["best_x"] is not None), None)
    if trial is None:
        return None
    best_point = noise.BestPoint.from_trial(trial, problem.settings)
    seconds = problem.timeout and seconds_outside_search(problem.timeout)
    finding: noise.Noise | None = _cached_check(
        study, trial, noise.noise_at, best_point, seconds=seconds
    )
    return finding


def _check_schedule(study: Study, algorithm: RunnableAlgorithm) -> Checks:
    """Return the problems on which the budget cuts off the algorithm's schedule, as `Checks`.

    A problem is checked only if one of the algorithm's trials on it ran out of budget.
    """
    # The check runs on a cheap stand-in for the objective. So one result serves all problems with
    # the same parameters, stop rules and dimensions.
    cut_offs: dict[str, schedule.CutOff | None] = {}
    checks = Checks()
    for problem in study.problems:
        settings = study.settings[algorithm.label, problem.label]
        if not _may_have_schedule(settings):
            continue
        cache_key = repr([settings.algorithm, settings.stop, problem.settings.dimensions])
        if trial := next(filter(_ran_out_of_budget, study.read_trials(algorithm, problem)), None):
            if cache_key not in cut_offs:
                cut_offs[cache_key] = _cached_check(
                    study, trial, schedule.cut_off_schedule, settings_from_trial(settings, trial)
                )
            if cut_off := cut_offs[cache_key]:
                checks.cut_off[algorithm.label, problem.label] = cut_off
    return checks


def _start_seeding_runs(
    study: Study, algorithm: RunnableAlgorithm, pool: Executor
) -> Iterator[_SeedingRuns]:
    """Submit short runs of the algorithm with seeds 0 and 1 to `pool`, to check its seeding.

    Yield the pending runs for each distinct set of parameters that the algorithm has in the study.
    """
    by_parameters: dict[str, list[StudyProblem]] = {}
    for problem in study.problems:
        settings = study.settings[algorithm.label, problem.label]
        by_parameters.setdefault(repr(settings.algorithm), []).append(problem)
    for problems in by_parameters.values():
        trial = next(study.read_trials(algorithm, problems[0]))
        settings = settings_from_trial(study.settings[algorithm.label, problems[0].label], trial)
        run_with_seeds = partial(
            _cached_check, study, trial, seeding.first_values_by_seed, settings
        )
        both_seeds, second_alone = (
            pool.submit(run_with_seeds, [0, 1]),
            pool.submit(run_with_seeds, [1]),
        )
        yield _SeedingRuns(algorithm, problems, trial, settings, both_seeds, second_alone)


def _check_seeding(
    study: Study, runs: AllRuns, noises: dict[str, noise.Noise], seeding_runs: _SeedingRuns
) -> Checks:
    """Return the faults in an algorithm's seeding, from its seeding runs and its trials.

    The possible faults are that repeating a seed gives a different run, that different seeds give
    the same run or the same start, and that the objective reseeds a generator from which the
    algorithm draws. `noises` has the findings of the noise check, by problem label.
    """
    checks, label = Checks(), seeding_runs.algorithm.label
    both_seeds, second_alone = seeding_runs.both_seeds.result(), seeding_runs.second_alone.result()
    pairs = [(label, problem.label) for problem in seeding_runs.problems]
    multi_seed_pairs = [pair for pair in pairs if runs[pair].seed.size > 1]
    if both_seeds and second_alone and not have_same_start(both_seeds[1], second_alone[0]):
        checks.unrepeatable.extend(pairs)
    elif both_seeds:
        # The seeding runs are short. The full trials may show that the seeds diverge later.
        diverge_later = any(
            _runs_differ(p, runs[label, p.label], noises) for p in seeding_runs.problems
        )
        if have_same_start(*both_seeds) and not diverge_later:
            checks.ignores_seed.extend(multi_seed_pairs)
        elif (length := common_prefix_length(*both_seeds)) >= MIN_SHARED_START:
            checks.same_start.update(dict.fromkeys(multi_seed_pairs, length))
    for pair in pairs:
        _, problem_label = pair
        generators = noises[problem_label].reseeds if problem_label in noises else []
        if generators and _cached_check(
            study, seeding_runs.trial, seeding.draws_from, seeding_runs.settings, generators
        ):
            checks.reseeded.append(pair)
    return checks


def _runs_differ(problem: StudyProblem, runs: Runs, noises: dict[str, noise.Noise]) -> bool:
    """Return whether the algorithm's seeds demonstrably reach different best values.

    Return False if the difference could come from noise, or from each seed getting its own instance
    (numbered variant) of a benchmark function.
    """
    function, problem_noise = problem.settings.built_in, noises.get(problem.label)
    instance_varies = function and function.has_instances and problem.settings.instance is None
    if instance_varies or (problem_noise and problem_noise.differences):
        return False
    return len(np.unique(runs.best_value[~runs.failed])) > 1


def _ran_out_of_budget(trial: StoredTrial) -> bool:
    """Return whether the trial was stopped by its limit on evaluations or iterations.

    Reaching the iteration limit is ignored if the trial has exactly as many iterations as
    evaluations. Its iterations were then probably miscounted, and the report has a separate warning
    for that.
    """
    if trial["stop_reason"] == "iterations":
        return bool(trial["evaluations"] != trial["iterations"])
    return bool(trial["stop_reason"] == "evaluations")


def _may_have_schedule(settings: TrialSettings) -> bool:
    """Return whether the algorithm has a parameter named like an iteration count.

    Return False for a library's algorithm, and if a parameter is fitted to the budget.
    """
    code, parameters = settings.algorithm.type, flattened(settings.algorithm.parameters)
    if isinstance(code, Rival) or FIT_BUDGET in parameters.values():
        return False
    signature = plugins.signature_from_source(code) if isinstance(code, Plugin) else None
    return any(map(is_count_name, [*parameters, *(signature.parameters if signature else ())]))


def _print_once(line: str) -> None:
    """Print the line, unless this process has printed it before."""
    if line not in _printed:
        _printed.add(line)
        print(f"{line}\n", end="", flush=True)


def _cached_check(
    study: Study,
    trial: StoredTrial,
    check: Callable[..., Any],
    subject: Any,
    *options: Any,
    seconds: float | None = SECONDS_FOR_A_CHECK,
) -> Any:
    """Return `check(subject, *options)`, run in another process and cached until `trial` changes.

    Return None if the check crashes or takes longer than `seconds`. A timeout is cached, since it
    is too costly to repeat, but a check that crashed is run again on the next call.
    """
    label = trial["problem" if check is noise.noise_at else "algorithm"]

    def compute() -> bytes:
        """Run the check, and return its serialised result."""
        _print_once(f"Checking the code of {label}.")  # a slow check would look like a hang
        try:
            return records.dumps(call_users_code(check, subject, *options, seconds=seconds))
        except CallError as error:
            cause = str(error).partition("\n")[0]
            _print_once(f"A check of {label} gave no answer, so a caution may be missing: {cause}")
            if not isinstance(error, OutOfTimeError):
                raise
            return records.dumps(None)

    inputs = json.dumps([trial["key"], trial.get("helpers"), trial["best_value"], options])
    # Editing the check's own module also invalidates the cache. Its imports are all skipped.
    check_fingerprint = fingerprint([check.__module__], skip=lambda _: True)
    file = OutputFolder(study.output).checks / checksum_of_strings(
        check.__name__, check_fingerprint, inputs
    )
    with suppress(CallError):
        return records.loads(cached(file, compute))
    return None
