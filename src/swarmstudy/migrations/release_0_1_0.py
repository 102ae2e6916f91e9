"""Find the trials that release 0.1.0 stored wrongly, so that the planner reruns them.

A trial is one stored run, its key is a hash of its settings and code, and a plugin is the user's
code. Some bugs do not show in a trial's file, so each trial that used a plugin is reviewed once:
its best point is evaluated again. The review also records the helper files that a plugin imports
from `sys.path`. 0.1.0 did not track those, so they are assumed to be unchanged up to the review.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from swarmstudy.fingerprints import python_files
from swarmstudy.migrations.earlier_keys import all_fingerprints
from swarmstudy.migrations.release import (
    KnownFault,
    Release,
    SavedReview,
    reevaluate_in_subprocess,
    warn_if_check_fails,
)
from swarmstudy.trial.checks.noise import BestPoint
from swarmstudy.trial.own import loading, plugins
from swarmstudy.trial.own.loading import call_users_code, helpers_unchanged
from swarmstudy.trial.result import Helper, error_of
from swarmstudy.trial.settings import Plugin, TrialSettings
from swarmstudy.trial.store import StoredTrial

VERSION = "0.1.0"
_WRONG_VALUE_REASON = (
    "the stored best value is not the function's value at the best point. Release 0.1.0 could "
    "store that with threads, masked values, or a vectorised function that sums columns, and it "
    "missed edits to helpers on sys.path"
)
_PROCESS_LIBRARIES = {"multiprocessing", "multiprocess", "pathos", "joblib", "ProcessPoolExecutor"}


class FirstRelease(Release):
    """The checks for trials that release 0.1.0 stored."""

    def __init__(self, state: Path) -> None:
        """Load any saved review from `state`, the output folder's `.swarmstudy` directory."""
        self._state, self._review = state, FirstReleaseReview.read(state / "review.json")
        self._unreviewed: dict[str, tuple[StoredTrial, TrialSettings]] = {}  # by key

    def why_wrong(self, trial: StoredTrial, settings: TrialSettings) -> KnownFault | None:
        """Return the bug that makes the trial wrong although its key is current, or None."""
        if self._review.sound.get(trial["key"]) is False:
            return KnownFault(VERSION, _WRONG_VALUE_REASON)
        reason = _visible_fault(trial, settings)
        return KnownFault(VERSION, reason) if reason else None

    def why_replaced(self, trial: StoredTrial, settings: TrialSettings) -> KnownFault | None:
        """Return the bug whose fix made the trial's key out of date, or None."""
        reason = _algorithm_fault(trial, settings)
        return KnownFault(VERSION, reason) if reason else None

    def inputs_unchanged(self, trial: StoredTrial, settings: TrialSettings) -> bool:
        """Return whether the helper files that the review found are unchanged since then."""
        helpers = [
            helper
            for plugin in settings.plugins
            for helper in self._review.helpers_of(plugin) or ()
        ]
        return helpers_unchanged(helpers, settings.plugins)

    def note_reused(self, trial: StoredTrial, settings: TrialSettings) -> None:
        """Queue the trial for review if it ran user code and has not been checked yet."""
        if settings.plugins and trial["key"] not in self._review.sound:
            self._unreviewed[trial["key"]] = trial, settings

    @property
    def needs_review(self) -> bool:
        return bool(self._unreviewed)

    def review(self, print_message: Callable[[str], None]) -> None:
        """Review the queued trials, and save which of them passed."""
        print_message(
            f"Checking {len(self._unreviewed):,} trials that release 0.1.0 made with your code."
        )
        self._review.check_trials(list(self._unreviewed.values()), print_message)
        self._review.write(self._state / "review.json")

    def clear_leftovers(self) -> None:
        """Delete the pickle files that 0.1.0 left in the state directory."""
        for pickle in self._state.glob("*.pickle"):  # never opened, since that could run code
            pickle.unlink()


def _visible_fault(trial: StoredTrial, settings: TrialSettings) -> str | None:
    """Return a description of a bug that the trial's file or settings reveal, or None."""
    algorithm = settings.algorithm.type
    if trial["error"] is not None:  # the distance from the optimum, which is therefore known
        worse_by = (trial["best_value"] - trial["optimum"]) * settings.problem.sign
        # `error_of` gives None for a value that beats the optimum by more than a small tolerance.
        if error_of(worse_by, trial["optimum"], settings.stop.error) is None:
            return "a value well beyond the stated optimum counted as an error of 0"
    if _scale_was_out_of_range(settings):
        return "steps or distances overflowed or vanished in a box of this width"
    if isinstance(algorithm, Plugin):
        if not trial["evaluations"]:
            return "the algorithm never called `problem`"
        if trial["evaluations"] > (settings.stop.evaluations or trial["evaluations"]):
            return "calls from several threads overran the budget"
        if trial["stop_reason"] == "returned" and _may_fork(algorithm):
            return "the algorithm starts processes, and their calls of `problem` went uncounted"
    return None


def _algorithm_fault(trial: StoredTrial, settings: TrialSettings) -> str | None:
    """Return a description of a since-fixed bug in the trial's built-in algorithm, or None."""
    algorithm, parameters = settings.algorithm.type, settings.algorithm.parameters
    if trial["type"] != algorithm:
        return None
    if algorithm in ("lshade", "jso"):
        return "L-SHADE and jSO departed from their authors' code"
    if algorithm == "pso" and trial["parameters"].get("inertia") == parameters["inertia"] == 1:
        changed = {
            name for name, value in trial["parameters"].items() if parameters.get(name) != value
        }
        new_defaults = {"constriction": 1.0, "c1": 1.49618, "c2": 1.49618}
        # The fix gave `inertia: 1` these defaults. It explains the new key only if they account for
        # every changed parameter.
        if changed and all(parameters.get(name) == new_defaults.get(name) for name in changed):
            return "`inertia: 1` left PSO's constriction on"
    return None


def _scale_was_out_of_range(settings: TrialSettings) -> bool:
    """Return whether the bounds are so wide or narrow that 0.1.0 overflowed or underflowed.

    Only four built-in algorithms were affected. The start bounds are those of the initial points.
    """
    algorithm, parameters, problem = (
        settings.algorithm.type,
        settings.algorithm.parameters,
        settings.problem,
    )
    if algorithm not in ("cma_es", "spc_pnx", "pso", "gsa"):
        return False
    widths = np.subtract(problem.upper, problem.lower)
    start_widths = np.subtract(problem.start_upper, problem.start_lower)
    widest = [start_widths.max()]
    if algorithm == "cma_es":  # its default initial step size is 0.3 of each start width
        first_sigmas = [parameters["sigma"]] if parameters["sigma"] else 0.3 * start_widths
        return _any_huge(first_sigmas) or _any_tiny([*first_sigmas, *widths])
    if algorithm == "spc_pnx" or (algorithm == "pso" and parameters["repulsion"]):
        return _any_huge(widest) or _any_tiny(widest) or (algorithm == "pso" and _any_tiny(widths))
    return _any_tiny(widths) if algorithm == "pso" else algorithm == "gsa" and _any_huge(widest)


def _any_huge(widths: Iterable[float]) -> bool:
    """Return whether any width is so large that its square is close to overflowing."""
    return any(width > 1e150 for width in widths)


def _any_tiny(widths: Iterable[float]) -> bool:
    """Return whether any width is positive, but small enough to risk underflow."""
    return any(0 < width < 1e-100 for width in widths)


def _may_fork(plugin: Plugin) -> bool:
    """Return whether the user's code imports a library that starts processes."""
    imports = (
        statement
        for path in plugins.source_files(plugin)
        for statement in python_files.outline(path).imports
    )
    return any(
        _PROCESS_LIBRARIES & {statement.module.partition(".")[0], *statement.names}
        for statement in imports
    )


@dataclass(frozen=True)
class FirstReleaseReview(SavedReview):
    """The saved findings of the review of 0.1.0's trials."""

    helpers: dict[str, list[Helper]] = field(default_factory=dict)  # by plugin fingerprint
    sound: dict[str, bool] = field(default_factory=dict)  # by trial key: whether the trial passed

    def helpers_of(self, plugin: Plugin) -> list[Helper] | None:
        """Return the plugin's recorded helper files, or None if none were searched for yet."""
        matches = (
            self.helpers[fingerprint]
            for fingerprint in all_fingerprints(plugin)
            if fingerprint in self.helpers
        )
        return next(matches, None)

    def check_trials(
        self,
        trials: Sequence[tuple[StoredTrial, TrialSettings]],
        print_message: Callable[[str], None],
    ) -> None:
        """Evaluate these trials' best points again, and fill in `sound` and `helpers`.

        A trial without a best point passes. One that cannot be checked, because the user's code
        fails or is too slow, is left out of `sound`.
        """
        best_points: dict[Plugin, list[BestPoint]] = defaultdict(list)
        for trial, settings in trials:
            if trial["best_x"] is None:
                self.sound[trial["key"]] = True
            else:
                # The last plugin is the problem's, or the algorithm's if the problem is built in.
                best_points[settings.plugins[-1]].append(
                    BestPoint.from_trial(trial, settings.problem)
                )
        for plugin in dict.fromkeys(p for _, settings in trials for p in settings.plugins):
            with warn_if_check_fails(plugin, print_message):
                self._record_helpers(plugin, print_message)
                self.sound.update(
                    reevaluate_in_subprocess(plugin, best_points[plugin], print_message)
                )

    def _record_helpers(self, plugin: Plugin, print_message: Callable[[str], None]) -> None:
        """Record the plugin's current helper files, once, and warn that they were not tracked."""
        if self.helpers_of(plugin) is None:
            helpers = call_users_code(find_helpers, plugin)
            self.helpers[plugins.source_fingerprint(plugin)] = helpers
            if helpers:
                print_message(
                    "Release 0.1.0 did not track changes to "
                    f"{', '.join(h['path'] for h in helpers)}, which {plugin.reference} uses. If "
                    "that has changed since, use --forceall."
                )


def find_helpers(plugin: Plugin) -> list[Helper]:
    """Load the plugin, and return the user's files that it imports but its fingerprint omits."""
    loading.load(plugin)
    imported_files = plugins.follow_imports(plugin, loading.folders_on_path())
    return loading.unlisted_helpers([plugin], extra_files=imported_files)
