"""Which trials of release 0.1.0 were wrong, and why.

Their files do not say which helper files on `sys.path` they used, so we assume today's. Some faults
do not show in the files either, so a review evaluates each best point of a user's code again.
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
    kept_if_no_answer,
    verdicts_on,
)
from swarmstudy.trial.checks.noise import Answer
from swarmstudy.trial.own import loading, plugins
from swarmstudy.trial.own.loading import call_users_code, helpers_unchanged
from swarmstudy.trial.result import Helper, error_of
from swarmstudy.trial.settings import Plugin, TrialSettings
from swarmstudy.trial.store import StoredTrial

VERSION = "0.1.0"
_NOT_ITS_VALUE = (
    "the stored best value is not the function's value at the best point. Release 0.1.0 could "
    "store that with threads, masked values, or a vectorised function that sums columns, and it "
    "missed edits to helpers on sys.path"
)
_PROCESS_LIBRARIES = {"multiprocessing", "multiprocess", "pathos", "joblib", "ProcessPoolExecutor"}


class FirstRelease(Release):
    def __init__(self, state: Path) -> None:
        self._state, self._review = state, Review.read(state / "review.json")
        self._unreviewed: dict[str, tuple[StoredTrial, TrialSettings]] = {}  # by key

    def why_wrong(self, trial: StoredTrial, settings: TrialSettings) -> KnownFault | None:
        if self._review.sound.get(trial["key"]) is False:
            return KnownFault(VERSION, _NOT_ITS_VALUE)
        reason = _fault_in_its_file(trial, settings)
        return KnownFault(VERSION, reason) if reason else None

    def why_replaced(self, trial: StoredTrial, settings: TrialSettings) -> KnownFault | None:
        reason = _corrected_algorithm(trial, settings)
        return KnownFault(VERSION, reason) if reason else None

    def inputs_unchanged(self, trial: StoredTrial, settings: TrialSettings) -> bool:
        helpers = [each for p in settings.plugins for each in self._review.helpers_of(p) or ()]
        return helpers_unchanged(helpers, settings.plugins)

    def note_kept(self, trial: StoredTrial, settings: TrialSettings) -> None:
        if settings.plugins and trial["key"] not in self._review.sound:
            self._unreviewed[trial["key"]] = trial, settings

    @property
    def needs_review(self) -> bool:
        return bool(self._unreviewed)

    def review(self, say: Callable[[str], None]) -> None:
        say(f"Checking {len(self._unreviewed):,} trials that release 0.1.0 made with your code.")
        self._review.extend(list(self._unreviewed.values()), say)
        self._review.write(self._state / "review.json")

    def clear_leftovers(self) -> None:
        for pickle in self._state.glob("*.pickle"):  # never opened, since that could run code
            pickle.unlink()


def _fault_in_its_file(trial: StoredTrial, settings: TrialSettings) -> str | None:
    code = settings.algorithm.type
    if trial["error"] is not None:
        excess = (trial["best_value"] - trial["optimum"]) * settings.problem.sign
        if error_of(excess, trial["optimum"], settings.stop.error) is None:
            return "a value well beyond the stated optimum counted as an error of 0"
    if _scale_was_out_of_range(settings):
        return "steps or distances overflowed or vanished in a box of this width"
    if isinstance(code, Plugin):
        if not trial["evaluations"]:
            return "the algorithm never called `problem`"
        if trial["evaluations"] > (settings.stop.evaluations or trial["evaluations"]):
            return "calls from several threads overran the budget"
        if trial["stop_reason"] == "returned" and _may_fork(code):
            return "the algorithm starts processes, and their calls of `problem` went uncounted"
    return None


def _corrected_algorithm(trial: StoredTrial, settings: TrialSettings) -> str | None:
    code, given = settings.algorithm.type, settings.algorithm.parameters
    if trial["type"] != code:
        return None
    if code in ("lshade", "jso"):
        return "L-SHADE and jSO departed from their authors' code"
    if code == "pso" and trial["parameters"].get("inertia") == given["inertia"] == 1:
        changed = {name for name, value in trial["parameters"].items() if given.get(name) != value}
        usual = {"constriction": 1.0, "c1": 1.49618, "c2": 1.49618}
        if changed and all(given.get(name) == usual.get(name) for name in changed):
            return "`inertia: 1` left PSO's constriction on"
    return None


def _scale_was_out_of_range(settings: TrialSettings) -> bool:
    code, given, problem = settings.algorithm.type, settings.algorithm.parameters, settings.problem
    if code not in ("cma_es", "spc_pnx", "pso", "gsa"):
        return False
    bounds = np.subtract(problem.upper, problem.lower)
    start = np.subtract(problem.start_upper, problem.start_lower)
    widest = [start.max()]
    if code == "cma_es":
        first_steps = [given["sigma"]] if given["sigma"] else 0.3 * start
        return _is_huge(first_steps) or _is_tiny([*first_steps, *bounds])
    if code == "spc_pnx" or (code == "pso" and given["repulsion"]):
        return _is_huge(widest) or _is_tiny(widest) or (code == "pso" and _is_tiny(bounds))
    return _is_tiny(bounds) if code == "pso" else code == "gsa" and _is_huge(widest)


def _is_huge(widths: Iterable[float]) -> bool:
    return any(width > 1e150 for width in widths)


def _is_tiny(widths: Iterable[float]) -> bool:
    return any(0 < width < 1e-100 for width in widths)


def _may_fork(plugin: Plugin) -> bool:
    imports = (
        i for path in plugins.source_files(plugin) for i in python_files.outline(path).imports
    )
    return any(_PROCESS_LIBRARIES & {i.module.partition(".")[0], *i.names} for i in imports)


@dataclass(frozen=True)
class Review(SavedReview):
    helpers: dict[str, list[Helper]] = field(default_factory=dict)  # by a plug-in's fingerprint
    sound: dict[str, bool] = field(default_factory=dict)  # by a trial's key

    def helpers_of(self, plugin: Plugin) -> list[Helper] | None:
        """None until they have been looked for."""
        found = (self.helpers[name] for name in all_fingerprints(plugin) if name in self.helpers)
        return next(found, None)

    def extend(
        self, trials: Sequence[tuple[StoredTrial, TrialSettings]], say: Callable[[str], None]
    ) -> None:
        answers: dict[Plugin, list[Answer]] = defaultdict(list)
        for trial, settings in trials:
            if trial["best_x"] is None:
                self.sound[trial["key"]] = True
            else:
                answers[settings.plugins[-1]].append(Answer.of(trial, settings.problem))
        for plugin in dict.fromkeys(p for _, settings in trials for p in settings.plugins):
            with kept_if_no_answer(plugin, say):
                self._adopt_helpers(plugin, say)
                self.sound.update(verdicts_on(plugin, answers[plugin], say))

    def _adopt_helpers(self, plugin: Plugin, say: Callable[[str], None]) -> None:
        if self.helpers_of(plugin) is None:
            found = call_users_code(find_helpers, plugin)
            self.helpers[plugins.source_fingerprint(plugin)] = found
            if found:
                say(
                    f"Release 0.1.0 did not watch {', '.join(h['path'] for h in found)}, which "
                    f"{plugin.reference} uses. If that has changed since, use --forceall."
                )


def find_helpers(plugin: Plugin) -> list[Helper]:
    """The files that it would use if it ran now, beyond those in its fingerprint."""
    loading.load(plugin)
    later = plugins.followed(plugin, loading.folders_on_path())
    return loading.unlisted_helpers([plugin], also=later)
