"""Load the problem and algorithm of a trial (one seeded run), run the search, and time it."""

import time
from contextlib import nullcontext
from dataclasses import dataclass, replace

from swarmstudy.functions.kernels import Kernel
from swarmstudy.search.problem import AWAITING_GENERATION, BY_CALLS
from swarmstudy.system.portable import cpu_seconds
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.runner.activity import Activity, claim_activity
from swarmstudy.trial.runner.global_generators import seeded_globals
from swarmstudy.trial.runner.host import Host
from swarmstudy.trial.runner.load_problem import loaded_problem
from swarmstudy.trial.runner.objective import Objective
from swarmstudy.trial.runner.recorder import Recorder
from swarmstudy.trial.settings import TrialSettings


@dataclass(frozen=True)
class FinishedSearch:
    """The state of a search after it has ended, from which `run_trial` builds the result."""

    host: Host  # holds the best point, the counters, and the best value against evaluations
    recorder: Recorder | None  # None if no history, samples or diversity were recorded
    optimum: float | None  # the problem's optimal value, if known
    seconds: float  # wall-clock time
    cpu_seconds: float
    zero_or_one: list[int]  # the indices of constraints that only ever returned 0 or 1


def run_search(settings: TrialSettings, seed: int) -> FinishedSearch:
    """Run the trial's search, and return its final state.

    This also decides what counts as an iteration of an algorithm that is not built in. By default,
    each call of `problem` (the objective) does. But an algorithm may instead mark its iterations by
    calling `problem.next_iteration`, and its evaluations before the first mark must not count as
    iterations. So if iterations are limited or recorded, and the algorithm's code mentions
    `next_iteration`, no iterations are counted until the first mark. If no mark comes, the search
    is run again, counting calls of `problem`.
    """
    records_iterations = settings.recording.history or seed == settings.recording.samples_seed
    iterations_matter = settings.stop.iterations is not None or records_iterations
    kind, parameters = kind_of(settings.algorithm.type), settings.algorithm.parameters
    if iterations_matter and kind.may_call_next_iteration(parameters):
        finished = _load_and_search(settings, seed, AWAITING_GENERATION)
        if finished.host.state.counting != AWAITING_GENERATION:
            return finished
    return _load_and_search(settings, seed, BY_CALLS)


def _needs_recorder(settings: TrialSettings, seed: int) -> bool:
    """Return whether this trial records its history, its diversity or samples of its points."""
    recording = settings.recording
    return recording.history or recording.diversity or seed == recording.samples_seed


def _load_and_search(settings: TrialSettings, seed: int, counting: int) -> FinishedSearch:
    """Load the problem, run the search once, and return its final state.

    `counting` says what counts as an iteration: each call of the objective (BY_CALLS), or nothing
    until `problem.next_iteration` is called (AWAITING_GENERATION).
    """
    with (
        claim_activity() as activity,
        loaded_problem(settings.problem, seed, settings.stop.error) as (function, optimum),
    ):
        return _search(settings, seed, counting, function, optimum, activity)


def _search(
    settings: TrialSettings,
    seed: int,
    counting: int,
    function: Kernel | Objective,
    optimum: float | None,
    activity: Activity | None,
) -> FinishedSearch:
    """Run the algorithm on a loaded function, and return the search's final state.

    The times cover only the search, not the recording. `activity`, unless None, is shared memory in
    which a supervising process can follow the search.
    """
    problem = replace(settings.problem, optimum=optimum)
    host = Host(problem, settings.stop, seed, function, settings.recording, activity)
    host.state.counting = counting
    keep_samples = seed == settings.recording.samples_seed
    needs_recorder = _needs_recorder(settings, seed)
    # An algorithm with a `form` is called like `f(objective, lower, upper)`, and does not mark its
    # iterations. So its points are sampled in all iterations, not only those in the history.
    always_sample = settings.algorithm.form is not None
    recorder = Recorder(host, settings, keep_samples, always_sample) if needs_recorder else None
    kind = kind_of(settings.algorithm.type)
    all_built_in = not kind.calls_problem and problem.built_in  # both algorithm and function
    # The user's code may start child processes, which `time.process_time` would not count.
    cpu_clock = cpu_seconds if settings.has_own_code else time.process_time
    with host.cleanup:
        search = kind.load_search(settings, seed, host)
        with (
            nullcontext() if all_built_in else seeded_globals(seed),
            activity.searching() if activity else nullcontext(),
        ):
            cpu_started, started = cpu_clock(), time.perf_counter()
            search()
            seconds = time.perf_counter() - started - (recorder.seconds if recorder else 0)
            cpu_used = cpu_clock() - cpu_started - (recorder.cpu_seconds if recorder else 0)
    zero_or_one = host.buffers.zero_or_one if host.buffers else []
    host.release()
    return FinishedSearch(host, recorder, optimum, seconds, max(cpu_used, 0.0), zero_or_one)
