"""Which trials and tunings of release 0.2.0 were wrong, and why.

The files cannot show that for a user's code that was compiled, read linked data, or had its count
fitted. A review looks at those trials once.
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
from swarmstudy.migrations.earlier_keys import byte_digest, keys_without_linked_data
from swarmstudy.migrations.release import (
    KnownFault,
    Release,
    SavedReview,
    kept_if_no_answer,
    verdicts_on,
)
from swarmstudy.rivals._convergence import CLOSE_VALUES, stretch_length
from swarmstudy.rivals.scipy import TINY_BOX
from swarmstudy.search.grid import CHECKPOINTS
from swarmstudy.storage.files import digest
from swarmstudy.system.processes import CallError, OutOfTimeError
from swarmstudy.text.wording import FEW_NAMES, count, listed
from swarmstudy.trial.checks.noise import Answer, differences
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.own import plugins
from swarmstudy.trial.own.dummy_objective import dummy_key
from swarmstudy.trial.own.fit_budget import parameter_to_fit, with_fitted_count
from swarmstudy.trial.own.loading import call_users_code
from swarmstudy.trial.runner.run_trial import as_it_ran, run_trial
from swarmstudy.trial.runner.steps import outermost_multiples
from swarmstudy.trial.settings import Code, Plugin, ProblemSettings, Rival, TrialSettings
from swarmstudy.trial.store import StoredTrial
from swarmstudy.tuning.model import Range, Tuning, tuning_key

VERSION = "0.2.0"
STALE_FUNCTION, STALE_ALGORITHM, WRONG_COUNT = "stale function", "stale algorithm", "wrong count"
_STALE = "compiled code was out of date, or data behind a link had changed"
_FOUND_IN_REVIEW = {
    STALE_FUNCTION: KnownFault(VERSION, f"the function now gives other values: {_STALE}"),
    STALE_ALGORITHM: KnownFault(
        VERSION, f"the algorithm now searches otherwise: {_STALE}", of_algorithm=True
    ),
    WRONG_COUNT: KnownFault(
        VERSION, "`fit_budget` was fitted to another budget than the trial's", of_algorithm=True
    ),
}
# A trace is thinned, so the gains that it shows last before a tolerance of 1e-11 are larger.
NEAR_TOLERANCE = 1e-8
LONG = 10  # stretches without a gain, in which CMA-ES may have converged elsewhere
_MADE_WHOLE = KnownFault(VERSION, "it tried only whole numbers for a real parameter")
Stored = tuple[StoredTrial, TrialSettings]
SECONDS_FOR_AN_ALGORITHM = 300
# Compiled code could be stale only through one of these.
_HIDDEN_FROM_CACHE = re.compile(rb"\b(class|\w*Enum|namedtuple|cache|(gu)?vectorize|cfunc)\b")
_READS_BUDGET = re.compile(rb"\.(budget|progress)\b")


class SecondRelease(Release):
    def __init__(self, state: Path) -> None:
        self._file = state / "review-0.2.0.json"
        self._review = Review.read(self._file)
        self._unreviewed: dict[str, Stored] = {}  # by key

    def other_keys(self, settings: TrialSettings, seed: int) -> list[str]:
        return super().other_keys(settings, seed) + keys_without_linked_data(settings, seed)

    def why_wrong(self, trial: StoredTrial, settings: TrialSettings) -> KnownFault | None:
        if reason := fault_of_rival(trial, settings):
            return KnownFault(VERSION, reason, of_algorithm=True)
        if trial["function"].startswith("cec2006.") and _has_value_for_constraints(trial):
            reason = "pygmo gave the objective's value in place of each constraint's"
            return KnownFault(VERSION, reason)
        problem = settings.problem
        if any(map(_missed_bound, problem.lower, problem.upper, problem.step or ())):
            return KnownFault(VERSION, "the last step fell short of a bound, by a rounding error")
        return _FOUND_IN_REVIEW.get(self._review.faults.get(trial["key"], ""))

    def inputs_unchanged(self, trial: StoredTrial, settings: TrialSettings) -> bool:
        today = linked_data(settings)
        is_same = self._review.linked_data.get(trial["key"], today) == today
        return is_same and super().inputs_unchanged(trial, settings)

    def note_kept(self, trial: StoredTrial, settings: TrialSettings) -> None:
        has_new_links = linked_data(settings) and trial["key"] not in self._review.linked_data
        if has_new_links or (trial["key"] not in self._review.faults and is_suspect(settings)):
            self._unreviewed[trial["key"]] = trial, settings

    @property
    def needs_review(self) -> bool:
        return bool(self._unreviewed)

    def review(self, say: Callable[[str], None]) -> None:
        trials = count(len(self._unreviewed), "trial")
        say(f"Checking {trials} that release 0.2.0 made with your code.")
        self._review.extend(list(self._unreviewed.values()), say)
        self._review.write(self._file)
        say("That check is a sample. If you doubt the trials that are kept, use --forceall.")


def _has_value_for_constraints(trial: StoredTrial) -> bool:
    constraints = {*trial.get("constraints", ()), *trial.get("equalities", ())}
    return constraints == {trial["best_value"]}


@cache
def _missed_bound(lower: float, upper: float, step: float) -> bool:
    """0.2.0 took the numbers exactly as they were typed."""
    if not step:
        return False
    exact, (lowest, highest) = Fraction(repr(step)), outermost_multiples(lower, upper, step)
    return any(
        end - math.floor(Fraction(repr(bound)) / exact) * exact > step / 2
        for bound, end in ((-lower, -lowest), (upper, highest))
        if math.isfinite(bound)
    )


def fault_of_rival(trial: StoredTrial, settings: TrialSettings) -> str | None:
    rival, problem = settings.algorithm.type, settings.problem
    if not isinstance(rival, Rival):
        return None
    widths = [
        high - low for low, high in zip(problem.start_lower, problem.start_upper, strict=True)
    ]
    narrowest, stretch = min(filter(None, widths), default=1.0), stretch_length(problem.dimensions)
    if str(rival) == "mealpy.OriginalPSS":
        return "its random numbers did not follow from the seed"
    if rival.name in rivals.adapter(rival.library).LIBRARY.never_ending:
        if trial["error"] != 0 and _had_come_to_rest(trial, stretch, "CMAES" in rival.name):
            return "a local search that had come to rest was never begun again"
    elif rival.library == "pycma" or str(rival) == "pymoo.CMAES":
        if _met_tolerance(trial, stretch) or (rival.library == "pycma" and narrowest < TINY_BOX):
            return "an absolute tolerance ended its searches early"
    elif str(rival) == "scipy.nelder_mead" and narrowest < TINY_BOX:
        return "an absolute tolerance ended its searches early"
    return None


def _had_come_to_rest(trial: StoredTrial, stretch: int, is_cma: bool) -> bool:
    """It takes one stretch to notice that, and one more for a new search to make a difference."""
    best = trial["best_value"] or 0.0
    reached = (n for n, value in trial["trace"] if abs(value - best) <= CLOSE_VALUES * abs(best))
    idle = trial["evaluations"] - next(reached, 0)
    # CMA-ES can go long without beating a lucky point, while it is far from rest.
    stretches = LONG if is_cma and not _met_tolerance(trial, stretch) else 2
    return bool(idle >= stretches * stretch)


def _met_tolerance(trial: StoredTrial, stretch: int) -> bool:
    """Whether all gains were tiny, or a tiny one was followed by a stretch without any.

    A search that never beats an early lucky point shows no gains, but only a long time without.
    """
    trace = trial["trace"]
    if len(trace) < 2:
        return bool(trial["evaluations"] >= LONG * stretch)
    if abs(trace[0][1] - trace[-1][1]) < NEAR_TOLERANCE:
        return True
    # A trace has the last gain before each checkpoint. So none came up to the checkpoint before.
    idle_until = [CHECKPOINTS[bisect_left(CHECKPOINTS, n) - 1] for n, _ in trace[2:]]
    steps = zip(pairwise(trace), [*idle_until, trial["evaluations"]], strict=True)
    for ((_, before), (n, value)), until in steps:
        is_tiny = abs(before - value) < NEAR_TOLERANCE * max(1, abs(value))
        if until - n >= (1 if is_tiny else LONG) * stretch:
            return True
    return False


def fault_of_tuning(
    tuning: Tuning, file: Path, wrong_trials: Iterable[tuple[KnownFault, ProblemSettings]]
) -> tuple[KnownFault, Path] | None:
    """The fault, and the file that has it. `wrong_trials` are those of the same algorithm."""
    if file.exists():
        tuned_on = [each.settings.problem for each in tuning.problems]
        faults = (f for f, problem in wrong_trials if f.of_algorithm or problem in tuned_on)
        return next(((fault, file) for fault in faults), None)
    earlier = file.with_stem(tuning_key(_with_whole_ranges(tuning)))
    return (_MADE_WHOLE, earlier) if earlier.exists() else None


def _with_whole_ranges(tuning: Tuning) -> Tuning:
    """0.2.0 took a library's parameter for real only if its default was a float."""
    code, ranges = tuning.problems[0].settings.algorithm.type, dict(tuning.ranges)
    if not isinstance(code, Rival):
        return tuning
    defaults = kind_of(code).defaults()
    for name, each in tuning.ranges.items():
        has_whole_ends = not each.choices and each.low % 1 == each.high % 1 == 0
        if has_whole_ends and not isinstance(defaults[name], float):
            ranges[name] = Range(int(each.low), int(each.high), whole=True, log=each.log)
    return replace(tuning, ranges=ranges)


def linked_data(settings: TrialSettings) -> str:
    """A digest of the data files that 0.2.0 did not watch. Empty if there are none."""
    linked = (file for file in settings.data if file.through_link)
    files = sorted(f"{file.name} {byte_digest(file)}" for file in linked)
    return digest(*files) if files else ""


def is_suspect(settings: TrialSettings) -> bool:
    return _may_be_stale(settings, *settings.codes) or _may_have_wrong_count(settings)


def _may_be_stale(settings: TrialSettings, *codes: Code) -> bool:
    own = [code for code in codes if isinstance(code, Plugin)]
    compiled = [plugin for plugin in own if plugins.imports(plugin, "numba")]
    return bool(own and linked_data(settings)) or any(_has(p, _HIDDEN_FROM_CACHE) for p in compiled)


def _may_have_wrong_count(settings: TrialSettings) -> bool:
    code = settings.algorithm.type
    return bool(
        isinstance(code, Plugin) and parameter_to_fit(settings) and _has(code, _READS_BUDGET)
    )


@cache
def _has(plugin: Plugin, pattern: re.Pattern[bytes]) -> bool:
    return any(pattern.search(python_files.read(path)) for path in plugins.source_files(plugin))


@dataclass(frozen=True)
class Review(SavedReview):
    """Both are by a trial's key."""

    faults: dict[str, str] = field(default_factory=dict)  # empty text if the trial is sound
    linked_data: dict[str, str] = field(default_factory=dict)  # as it was when first seen

    def extend(self, trials: Sequence[Stored], say: Callable[[str], None]) -> None:
        self._adopt_linked_data(trials, say)
        found = {trial["key"]: "" for trial, _ in trials}
        unchecked: set[str] = set()  # the next run looks at these again

        @contextmanager
        def checking(code: Code, group: list[Stored]) -> Iterator[None]:
            with kept_if_no_answer(code, say):
                try:
                    yield
                except CallError as error:
                    if not isinstance(error, OutOfTimeError):
                        unchecked.update(trial["key"] for trial, _ in group)
                    raise

        for plugin, group in _grouped(trials, _own_function):
            with checking(plugin, group):
                answers = [Answer.of(t, s.problem) for t, s in group if t["best_x"] is not None]
                verdicts = verdicts_on(plugin, answers, say)
                unchecked.update({answer.key for answer in answers} - verdicts.keys())
                # One wrong value condemns them all, since all ran the same code.
                if not all(verdicts.values()) or _one_runs_otherwise(group):
                    found |= {trial["key"]: STALE_FUNCTION for trial, _ in group}
        sound = [(trial, settings) for trial, settings in trials if not found[trial["key"]]]
        for _, group in _grouped(sound, _own_algorithm):
            with checking(group[0][1].algorithm.type, group):
                if _one_runs_otherwise(group):
                    found |= {trial["key"]: STALE_ALGORITHM for trial, _ in group}
        for _, group in _grouped(sound, _fitted_settings):
            settings = group[0][1]
            with checking(settings.algorithm.type, group):
                name, count = _in_other_process(fitted_count, settings)
                found |= {t["key"]: WRONG_COUNT for t, _ in group if _is_off(t, name, count)}
        self.faults.update({key: why for key, why in found.items() if why or key not in unchecked})

    def _adopt_linked_data(self, trials: Sequence[Stored], say: Callable[[str], None]) -> None:
        new = [(t, s) for t, s in trials if linked_data(s) and t["key"] not in self.linked_data]
        self.linked_data.update({trial["key"]: linked_data(settings) for trial, settings in new})
        if names := [f.name for _, settings in new for f in settings.data if f.through_link]:
            say(
                f"Release 0.2.0 did not watch {listed(names, FEW_NAMES)}, behind a link. If "
                "that data has changed since the trials were made, use --forceall."
            )


def _own_function(settings: TrialSettings) -> Any:
    return settings.problem.function if _may_be_stale(settings, *settings.problem.codes) else None


def _own_algorithm(settings: TrialSettings) -> str | None:
    return repr(settings.algorithm) if _may_be_stale(settings, settings.algorithm.type) else None


def _fitted_settings(settings: TrialSettings) -> str | None:
    return dummy_key(settings) if _may_have_wrong_count(settings) else None


def _grouped(
    trials: Sequence[Stored], group_of: Callable[[TrialSettings], Any]
) -> list[tuple[Any, list[Stored]]]:
    """Without the trials whose group is None."""
    groups = defaultdict(list)
    for trial, settings in trials:
        groups[group_of(settings)].append((trial, settings))
    return [(name, group) for name, group in groups.items() if name is not None]


_in_other_process = partial(call_users_code, seconds=SECONDS_FOR_AN_ALGORITHM)


def _one_runs_otherwise(group: list[Stored]) -> bool:
    """The trial with the most built-in code is repeated, since that code is not in doubt."""
    trial, settings = min(
        group, key=lambda each: sum(not isinstance(c, str) for c in each[1].codes)
    )
    return bool(_in_other_process(runs_otherwise, dict(trial), settings))


def runs_otherwise(trial: StoredTrial, settings: TrialSettings) -> bool:
    """Whether it now ends elsewhere. That tells nothing unless it does so twice alike."""

    def end_of_new_run() -> list[float]:
        return run_trial(as_it_ran(settings, trial), trial["seed"])["best_x"] or []

    again = end_of_new_run()
    return any(differences(again, trial["best_x"] or [])) and again == end_of_new_run()


def fitted_count(settings: TrialSettings) -> tuple[str, int]:
    name = parameter_to_fit(settings) or ""
    return name, with_fitted_count(settings).algorithm.parameters[name]


def _is_off(trial: StoredTrial, name: str, count: int) -> bool:
    """A fitted count is an estimate, so a small difference matters only if budget was left."""
    stored = trial["parameters"][name]
    ended_early = stored < count and trial["stop_reason"] == "returned"
    return bool(ended_early or abs(stored - count) > 1 + 0.02 * count)
