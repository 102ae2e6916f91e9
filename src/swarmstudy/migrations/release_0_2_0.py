"""Find the trials and tunings that release 0.2.0 stored wrongly, so that they are rerun.

A trial is one stored run, and its key is a hash of its settings and code. Its trace lists its
improvements, as (evaluations, best value). A tuning is a search for an algorithm's parameters. A
rival is another library's algorithm, and a plugin is the user's code.

Three hidden bugs leave no sign in a trial: a plugin's cached Numba code could be stale, data files
behind a symbolic link (linked data) were not tracked, and the option `fit_budget`, which chooses an
iteration count that uses up the budget, could use the wrong budget. A one-off review checks the
trials that these may have affected.
"""

import math
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from swarmstudy import rivals
from swarmstudy.fingerprints import python_files
from swarmstudy.migrations.earlier_keys import keys_without_linked_data, raw_checksum
from swarmstudy.migrations.release import (
    KnownFault,
    Release,
    SavedReview,
    reevaluate_in_subprocess,
    warn_if_check_fails,
)
from swarmstudy.rivals._convergence import VALUE_TOLERANCE, window_length
from swarmstudy.rivals.scipy import TINY_BOX
from swarmstudy.search.grid import CHECKPOINTS
from swarmstudy.storage.files import checksum_of_strings
from swarmstudy.system.processes import CallError, OutOfTimeError
from swarmstudy.text.wording import MAX_NAMES, format_count, join_names
from swarmstudy.trial.checks.noise import BestPoint, differences
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own import plugins
from swarmstudy.trial.own.dummy_objective import dummy_key
from swarmstudy.trial.own.fit_budget import parameter_to_fit, with_fitted_count
from swarmstudy.trial.own.loading import call_users_code
from swarmstudy.trial.runner.run_trial import run_trial, settings_from_trial
from swarmstudy.trial.runner.steps import outermost_multiples
from swarmstudy.trial.settings import Code, Plugin, ProblemSettings, Rival, TrialSettings
from swarmstudy.trial.store import StoredTrial
from swarmstudy.tuning.model import ParameterRange, Tuning, tuning_key

VERSION = "0.2.0"
STALE_FUNCTION, STALE_ALGORITHM, WRONG_COUNT = "stale function", "stale algorithm", "wrong count"
_STALE_REASON = "compiled code was out of date, or data behind a link had changed"
_REVIEW_FAULTS = {
    STALE_FUNCTION: KnownFault(VERSION, f"the function now gives other values: {_STALE_REASON}"),
    STALE_ALGORITHM: KnownFault(
        VERSION, f"the algorithm now gives other results: {_STALE_REASON}", is_in_algorithm=True
    ),
    WRONG_COUNT: KnownFault(
        VERSION, "`fit_budget` was fitted to another budget than the trial's", is_in_algorithm=True
    ),
}
# An improvement below this suggests that pycma's absolute tolerance of 1e-11 ended a search. The
# threshold is larger than that tolerance, since a trace omits most small improvements.
TINY_IMPROVEMENT = 1e-8
# A window is the number of evaluations over which convergence is judged. After this many windows
# without improvement, CMA-ES may have converged somewhere other than at its best point.
LONG_IDLE_WINDOWS = 10
_INTEGER_RANGE_FAULT = KnownFault(VERSION, "it tried only whole numbers for a real parameter")
TrialWithSettings = tuple[StoredTrial, TrialSettings]
ALGORITHM_CHECK_SECONDS = 300
# The cache of compiled code missed edits to these constructs, so only code with one could be stale.
_HIDDEN_FROM_CACHE = re.compile(rb"\b(class|\w*Enum|namedtuple|cache|(gu)?vectorize|cfunc)\b")
_READS_BUDGET = re.compile(rb"\.(budget|progress)\b")


class SecondRelease(Release):
    """The checks for trials that release 0.2.0 stored."""

    def __init__(self, state: Path) -> None:
        self._file = state / "review-0.2.0.json"
        self._review = SecondReleaseReview.read(self._file)
        self._unreviewed: dict[str, TrialWithSettings] = {}  # by key

    def other_keys(self, settings: TrialSettings, seed: int) -> list[str]:
        """Return the other keys that 0.2.0 may have used, including those that omit linked data."""
        return super().other_keys(settings, seed) + keys_without_linked_data(settings, seed)

    def why_wrong(self, trial: StoredTrial, settings: TrialSettings) -> KnownFault | None:
        """Return the bug that makes the trial wrong although its key is current, or None."""
        if reason := fault_of_rival(trial, settings):
            return KnownFault(VERSION, reason, is_in_algorithm=True)
        if trial["function"].startswith("cec2006.") and _constraints_equal_objective(trial):
            reason = "pygmo gave the objective's value in place of each constraint's"
            return KnownFault(VERSION, reason)
        problem = settings.problem
        if any(map(_missed_bound, problem.lower, problem.upper, problem.step or ())):
            return KnownFault(VERSION, "the last step fell short of a bound, by a rounding error")
        return _REVIEW_FAULTS.get(self._review.faults.get(trial["key"], ""))

    def inputs_unchanged(self, trial: StoredTrial, settings: TrialSettings) -> bool:
        """Return whether the user's imported files and any linked data are unchanged.

        Linked data is compared with the checksum that the review recorded, and counts as unchanged
        until there is one.
        """
        current = linked_data_checksum(settings)
        is_same = self._review.linked_data.get(trial["key"], current) == current
        return is_same and super().inputs_unchanged(trial, settings)

    def note_reused(self, trial: StoredTrial, settings: TrialSettings) -> None:
        """Queue the trial for review if it may be affected and has not been checked."""
        has_new_links = (
            linked_data_checksum(settings) and trial["key"] not in self._review.linked_data
        )
        if has_new_links or (trial["key"] not in self._review.faults and is_suspect(settings)):
            self._unreviewed[trial["key"]] = trial, settings

    @property
    def needs_review(self) -> bool:
        return bool(self._unreviewed)

    def review(self, print_message: Callable[[str], None]) -> None:
        """Review the queued trials, and save which bug, if any, affected each."""
        trials = format_count(len(self._unreviewed), "trial")
        print_message(f"Checking {trials} that release 0.2.0 made with your code.")
        self._review.check_trials(list(self._unreviewed.values()), print_message)
        self._review.write(self._file)
        print_message(
            "That check is a sample. If you doubt the trials that are kept, use --forceall."
        )


def _constraints_equal_objective(trial: StoredTrial) -> bool:
    """Return whether the trial has constraint values, and all equal its best objective value."""
    constraints = {*trial.get("constraints", ()), *trial.get("equalities", ())}
    return constraints == {trial["best_value"]}


@cache
def _missed_bound(lower: float, upper: float, step: float) -> bool:
    """Return whether 0.2.0 missed an end value of a coordinate that must be a multiple of `step`.

    That release computed exactly with the decimals as typed, so it dropped a multiple that lies
    beyond a bound by only a rounding error.
    """
    if not step:
        return False
    exact_step, (lowest, highest) = Fraction(repr(step)), outermost_multiples(lower, upper, step)
    # The lower end is negated, so that one formula serves for both ends.
    return any(
        end - math.floor(Fraction(repr(bound)) / exact_step) * exact_step > step / 2
        for bound, end in ((-lower, -lowest), (upper, highest))
        if math.isfinite(bound)
    )


def fault_of_rival(trial: StoredTrial, settings: TrialSettings) -> str | None:
    """Return a description of a bug that affected this trial of a rival, or None."""
    rival, problem = settings.algorithm.type, settings.problem
    if not isinstance(rival, Rival):
        return None
    widths = [
        high - low for low, high in zip(problem.start_lower, problem.start_upper, strict=True)
    ]
    narrowest, window = min(filter(None, widths), default=1.0), window_length(problem.dimensions)
    if str(rival) == "mealpy.OriginalPSS":
        return "its random numbers did not follow from the seed"
    if rival.name in rivals.adapter(rival.library).LIBRARY.endless_searches:
        # These never stop by themselves. A restart is no help at the optimum, where the error is 0.
        if trial["error"] != 0 and _had_converged(trial, window, "CMAES" in rival.name):
            return "a local search that had come to rest was never begun again"
    elif rival.library == "pycma" or str(rival) == "pymoo.CMAES":
        if _met_tolerance(trial, window) or (rival.library == "pycma" and narrowest < TINY_BOX):
            return "an absolute tolerance ended its searches early"
    elif str(rival) == "scipy.nelder_mead" and narrowest < TINY_BOX:
        return "an absolute tolerance ended its searches early"
    return None


def _had_converged(trial: StoredTrial, window: int, is_cma: bool) -> bool:
    """Return whether the search had converged early enough for a restart to matter.

    That takes two windows of evaluations without improvement: one to detect convergence, and one
    for a new search to make a difference. CMA-ES (`is_cma`) may need more.
    """
    best = trial["best_value"] or 0.0
    counts_near_best = (
        n for n, value in trial["trace"] if abs(value - best) <= VALUE_TOLERANCE * abs(best)
    )
    idle_evaluations = trial["evaluations"] - next(counts_near_best, 0)
    # CMA-ES can go a long time without beating a lucky point, while far from converged. So it needs
    # more windows, unless `_met_tolerance` finds signs of convergence.
    windows = LONG_IDLE_WINDOWS if is_cma and not _met_tolerance(trial, window) else 2
    return bool(idle_evaluations >= windows * window)


def _met_tolerance(trial: StoredTrial, window: int) -> bool:
    """Return whether the trace suggests that an absolute tolerance ended a CMA-ES search.

    The signs are that all improvements were tiny, or that a tiny one was followed by `window`
    evaluations without any. `LONG_IDLE_WINDOWS` windows without improvement also count: a search
    that converges without beating an early lucky point leaves no other sign in the trace.
    """
    trace = trial["trace"]
    if len(trace) < 2:
        return bool(trial["evaluations"] >= LONG_IDLE_WINDOWS * window)
    (_, first_value), (_, last_value) = trace[0], trace[-1]
    if abs(first_value - last_value) < TINY_IMPROVEMENT:
        return True
    # A trace keeps only the last improvement before each checkpoint (a fixed evaluation count). So
    # a value is known to have stayed the best only until the checkpoint before the next value.
    idle_until = [CHECKPOINTS[bisect_left(CHECKPOINTS, n) - 1] for n, _ in trace[2:]]
    improvements = zip(pairwise(trace), [*idle_until, trial["evaluations"]], strict=True)
    for ((_, before), (n, value)), until in improvements:
        is_tiny = abs(before - value) < TINY_IMPROVEMENT * max(1, abs(value))
        if until - n >= (1 if is_tiny else LONG_IDLE_WINDOWS) * window:
            return True
    return False


def fault_of_tuning(
    tuning: Tuning, file: Path, wrong_trials: Iterable[tuple[KnownFault, ProblemSettings]]
) -> tuple[KnownFault, Path] | None:
    """Return the bug that makes a stored tuning wrong and the affected file, or None.

    `file` is the tuning's path under its current key. `wrong_trials` has the (bug, problem) of each
    wrong trial of the same algorithm. If the file exists, such a bug affects the tuning if the bug
    is in the algorithm or the problem was tuned on. If the file is missing, 0.2.0 may have stored
    the tuning under another key, having mistaken real ranges for integer ones.
    """
    if file.exists():
        tuned_on = [tuned.settings.problem for tuned in tuning.problems]
        faults = (f for f, problem in wrong_trials if f.is_in_algorithm or problem in tuned_on)
        return next(((fault, file) for fault in faults), None)
    earlier_file = file.with_stem(tuning_key(_with_integer_ranges(tuning)))
    return (_INTEGER_RANGE_FAULT, earlier_file) if earlier_file.exists() else None


def _with_integer_ranges(tuning: Tuning) -> Tuning:
    """Return the tuning as 0.2.0 read it, with some real ranges treated as integer ranges.

    If both ends of a range were whole numbers, 0.2.0 treated a rival's parameter as real only if
    the parameter's default was a float.
    """
    code, ranges = tuning.problems[0].settings.algorithm.type, dict(tuning.ranges)
    if not isinstance(code, Rival):
        return tuning
    defaults = kind_of(code).defaults()
    for name, limits in tuning.ranges.items():
        has_whole_ends = not limits.choices and limits.low % 1 == limits.high % 1 == 0
        if has_whole_ends and not isinstance(defaults[name], float):
            ranges[name] = ParameterRange(
                int(limits.low), int(limits.high), whole=True, log=limits.log
            )
    return replace(tuning, ranges=ranges)


def linked_data_checksum(settings: TrialSettings) -> str:
    """Return a checksum of the data files behind a link, or "" if there are none."""
    linked = (file for file in settings.data if file.through_link)
    files = sorted(f"{file.name} {raw_checksum(file)}" for file in linked)
    return checksum_of_strings(*files) if files else ""


def is_suspect(settings: TrialSettings) -> bool:
    """Return whether one of the three hidden bugs may have affected trials with these settings."""
    return _may_be_stale(settings, *settings.codes) or _may_have_wrong_count(settings)


def _may_be_stale(settings: TrialSettings, *codes: Code) -> bool:
    """Return whether any plugin in `codes` may have used stale compiled code or linked data."""
    user_code = [code for code in codes if isinstance(code, Plugin)]
    compiled = [plugin for plugin in user_code if plugins.imports_package(plugin, "numba")]
    return bool(user_code and linked_data_checksum(settings)) or any(
        _source_matches(p, _HIDDEN_FROM_CACHE) for p in compiled
    )


def _may_have_wrong_count(settings: TrialSettings) -> bool:
    """Return whether the user's algorithm uses `fit_budget` and also reads the budget."""
    code = settings.algorithm.type
    return bool(
        isinstance(code, Plugin)
        and parameter_to_fit(settings)
        and _source_matches(code, _READS_BUDGET)
    )


@cache
def _source_matches(plugin: Plugin, pattern: re.Pattern[bytes]) -> bool:
    """Return whether any of the plugin's source files matches the pattern."""
    return any(pattern.search(python_files.read(path)) for path in plugins.source_files(plugin))


@dataclass(frozen=True)
class SecondReleaseReview(SavedReview):
    """The saved findings of the review of 0.2.0's trials. Both fields are by trial key."""

    faults: dict[str, str] = field(default_factory=dict)  # the bug found, or "" if there was none
    linked_data: dict[str, str] = field(default_factory=dict)  # checksums, as first recorded

    def check_trials(
        self, trials: Sequence[TrialWithSettings], print_message: Callable[[str], None]
    ) -> None:
        """Check these trials for the three hidden bugs, and fill in `faults` and `linked_data`.

        The user's functions are checked first, then the user's algorithms, then the iteration
        counts from `fit_budget`. A trial that needs another check is left out of `faults`.
        """
        self._record_linked_data(trials, print_message)
        faults = {trial["key"]: "" for trial, _ in trials}
        unchecked: set[str] = set()  # keys of trials that the next review checks again

        @contextmanager
        def guard_check(code: Code, group: list[TrialWithSettings]) -> Iterator[None]:
            """Warn if a check cannot finish. Unless it timed out, mark the group as unchecked."""
            with warn_if_check_fails(code, print_message):
                try:
                    yield
                except CallError as error:
                    if not isinstance(error, OutOfTimeError):
                        unchecked.update(trial["key"] for trial, _ in group)
                    raise

        for plugin, group in _group_trials(trials, _suspect_function):
            with guard_check(plugin, group):
                best_points = [
                    BestPoint.from_trial(t, s.problem) for t, s in group if t["best_x"] is not None
                ]
                is_plausible = reevaluate_in_subprocess(plugin, best_points, print_message)
                unchecked.update({point.key for point in best_points} - is_plausible.keys())
                # One wrong value invalidates the group, since all its trials ran the same code.
                if not all(is_plausible.values()) or _one_rerun_differs(group):
                    faults |= {trial["key"]: STALE_FUNCTION for trial, _ in group}
        passed = [(trial, settings) for trial, settings in trials if not faults[trial["key"]]]
        for _, group in _group_trials(passed, _suspect_algorithm):
            _, settings = group[0]
            with guard_check(settings.algorithm.type, group):
                if _one_rerun_differs(group):
                    faults |= {trial["key"]: STALE_ALGORITHM for trial, _ in group}
        for _, group in _group_trials(passed, _suspect_fit_key):
            _, settings = group[0]
            with guard_check(settings.algorithm.type, group):
                name, count = _call_in_other_process(fitted_count, settings)
                faults |= {
                    t["key"]: WRONG_COUNT for t, _ in group if _has_wrong_count(t, name, count)
                }
        self.faults.update(
            {key: fault for key, fault in faults.items() if fault or key not in unchecked}
        )

    def _record_linked_data(
        self, trials: Sequence[TrialWithSettings], print_message: Callable[[str], None]
    ) -> None:
        """Record the linked data's checksum for trials that lack one, and warn the user."""
        unrecorded = [
            (t, s)
            for t, s in trials
            if linked_data_checksum(s) and t["key"] not in self.linked_data
        ]
        self.linked_data.update(
            {trial["key"]: linked_data_checksum(settings) for trial, settings in unrecorded}
        )
        if names := [f.name for _, settings in unrecorded for f in settings.data if f.through_link]:
            print_message(
                f"Release 0.2.0 did not track changes to {join_names(names, MAX_NAMES)}, which is "
                "reached through a link. If that data has changed since the trials were made, use "
                "--forceall."
            )


def _suspect_function(settings: TrialSettings) -> Any:
    """Return the objective function if any of the problem's code may be stale, else None."""
    return settings.problem.function if _may_be_stale(settings, *settings.problem.codes) else None


def _suspect_algorithm(settings: TrialSettings) -> str | None:
    """Return text that identifies the algorithm if it may have been stale, else None."""
    return repr(settings.algorithm) if _may_be_stale(settings, settings.algorithm.type) else None


def _suspect_fit_key(settings: TrialSettings) -> str | None:
    """Return a hash of what determines `fit_budget`'s count, or None if that cannot be wrong."""
    return dummy_key(settings) if _may_have_wrong_count(settings) else None


def _group_trials(
    trials: Sequence[TrialWithSettings], group_key: Callable[[TrialSettings], Any]
) -> list[tuple[Any, list[TrialWithSettings]]]:
    """Group the trials by `group_key`, and return (key, group) for each key other than None."""
    groups = defaultdict(list)
    for trial, settings in trials:
        groups[group_key(settings)].append((trial, settings))
    return [(key, group) for key, group in groups.items() if key is not None]


_call_in_other_process = partial(call_users_code, seconds=ALGORITHM_CHECK_SECONDS)


def _one_rerun_differs(group: list[TrialWithSettings]) -> bool:
    """Rerun one trial of the group in another process, and return whether its result differs.

    The chosen trial has the fewest parts (algorithm, function, constraints) that are not built in,
    so that a difference is most likely due to the suspect code that the group shares.
    """

    def count_not_built_in(stored: TrialWithSettings) -> int:
        _, settings = stored
        return sum(not isinstance(code, str) for code in settings.codes)

    trial, settings = min(group, key=count_not_built_in)
    return bool(_call_in_other_process(rerun_differs, dict(trial), settings))


def rerun_differs(trial: StoredTrial, settings: TrialSettings) -> bool:
    """Rerun the trial, and return whether it reproducibly ends at a different best point.

    A difference counts only if a second rerun gives the same point as the first.
    """

    def rerun_best_point() -> list[float]:
        return run_trial(settings_from_trial(settings, trial), trial["seed"])["best_x"] or []

    new_point = rerun_best_point()
    return any(differences(new_point, trial["best_x"] or [])) and new_point == rerun_best_point()


def fitted_count(settings: TrialSettings) -> tuple[str, int]:
    """Return the name of the parameter that `fit_budget` sets, and its correct value."""
    name = parameter_to_fit(settings) or ""
    return name, with_fitted_count(settings).algorithm.parameters[name]


def _has_wrong_count(trial: StoredTrial, name: str, count: int) -> bool:
    """Return whether the trial's stored value of the parameter `name` is too far from `count`.

    `count` is the iteration count that `fit_budget` now estimates. A difference of up to 2% plus 1
    is accepted, unless the stored count is lower and the algorithm returned with budget to spare.
    """
    stored = trial["parameters"][name]
    ended_early = stored < count and trial["stop_reason"] == "returned"
    return bool(ended_early or abs(stored - count) > 1 + 0.02 * count)
