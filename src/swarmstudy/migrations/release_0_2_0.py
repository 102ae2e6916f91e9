"""Which trials of release 0.2.0 were wrong, and why."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from pathlib import Path

from swarmstudy.migrations.earlier_keys import keys_without_linked_data
from swarmstudy.migrations.release import KnownFault, Release
from swarmstudy.migrations.release_0_2_0_review import (
    STALE_ALGORITHM,
    STALE_FUNCTION,
    WRONG_COUNT,
    Review,
    Stored,
    is_suspect,
    linked_data,
)
from swarmstudy.migrations.release_0_2_0_rivals import fault_of_rival
from swarmstudy.text.wording import count
from swarmstudy.trial.runner.steps import outermost_multiples
from swarmstudy.trial.settings import TrialSettings
from swarmstudy.trial.store import StoredTrial

VERSION = "0.2.0"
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
