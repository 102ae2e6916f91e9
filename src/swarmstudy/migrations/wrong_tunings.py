"""Which tunings an earlier release got wrong. Their files hold too little to tell by themselves."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from swarmstudy.migrations import release_0_2_0
from swarmstudy.migrations.release import KnownFault
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.settings import ProblemSettings, Rival
from swarmstudy.tuning.model import Range, Tuning, tuning_key

_MADE_WHOLE = KnownFault(release_0_2_0.VERSION, "it tried only whole numbers for a real parameter")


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
