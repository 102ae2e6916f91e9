"""Compare the stored trials of two versions of one algorithm.

A version is the algorithm's code and parameters at the time that some of its trials ran. A problem
is *comparable* if both versions have trials on it, made with its present definition and stop rules.
A trial's *helpers* are the user's files that it imported but that its code hash does not cover.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist, harmonic_mean
from typing import Literal, NamedTuple

from swarmstudy.analysis.aggregate import read_problem_runs
from swarmstudy.analysis.differences import pairwise_differences, ranks_from_differences
from swarmstudy.analysis.effects import Effect, HeadToHeadRuns, overall_effect, p_by_seed
from swarmstudy.analysis.statistics.corrections import adjust_p_values
from swarmstudy.analysis.statistics.strata import POWER
from swarmstudy.study.build_runs import runs_from_trials
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs
from swarmstudy.trial.keys.trial_keys import is_built_in, problem_key
from swarmstudy.trial.own.loading import helpers_unchanged
from swarmstudy.trial.own.plugins import source_files
from swarmstudy.trial.settings import Plugin, TrialSettings
from swarmstudy.trial.store import StoredTrial, helper_checksums
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.history.versions import Version, VersionStore, by_last_use

Change = Literal["better", "worse", "unclear", "identical"]


class VersionOutcome(NamedTuple):
    """How one version does against another, on one problem or on all together."""

    effect: Effect  # the win chance, with its interval and p-value
    change: Change


@dataclass(frozen=True)
class VersionComparison:
    """The result of comparing `version` with the version `against`."""

    version: Version
    against: Version
    paired_runs: list[HeadToHeadRuns]  # each is (problem, runs of `version`, runs of `against`)
    left_out: dict[str, list[str]]  # maps each reason for not comparing problems to their labels
    overall: VersionOutcome | None  # None if all problems are left out
    # The p-value that decides `overall`. It is the larger of two: that of van Elteren's test, and
    # that of a test which treats all runs with the same seed as a single observation.
    deciding_p: float
    by_problem: dict[str, VersionOutcome]  # by label; `change` allows for multiple comparisons


class VersionComparer:
    """The versions of one algorithm, to be compared at the study's largest budget."""

    def __init__(self, study: Study, label: str, versions: Sequence[Version]) -> None:
        self.study, self.label, self.versions = study, label, versions
        self.current, *self._earlier = by_last_use(versions)
        self.store = VersionStore(OutputFolder(study.output))
        self._trials: dict[tuple[int, str], list[StoredTrial] | str] = {}

    def previous_version(self) -> Version | None:
        """Return the earlier version to compare with by default, or None if there is none.

        Prefer a version whose trials are all stored and did not all fail, and then one with any
        comparable trials. Among equals, take the most recently used.
        """

        def is_finished(version: Version) -> bool:
            """Return whether all the version's trials are stored, and not all of them failed."""
            results = [self._trials_on(version, problem) for problem in self.study.problems]
            if _missing_trials_reason(version) in results:
                return False
            trials = (trial for result in results if isinstance(result, list) for trial in result)
            return any("failure" not in trial for trial in trials)

        for is_suitable in (is_finished, self._has_runs):
            if version := next(filter(is_suitable, self._earlier), None):
                return version
        return next(iter(self._earlier), None)

    def effects_against_first(self) -> dict[int, Effect]:
        """Return, by number, each version's effect against the first with comparable trials.

        The effect of that first version is all NaN. Versions that share no comparable problem with
        the first are omitted.
        """
        first = next(filter(self._has_runs, self.versions), None)
        if first is None:
            return {}
        effects = {first.number: Effect()}
        for version in (each for each in self.versions if each.number > first.number):
            if paired_runs := self._paired_runs(version, first)[0]:
                effects[version.number] = overall_effect(paired_runs)
        return effects

    def compare(self, against: Version) -> VersionComparison:
        """Return the comparison of the current version with the version `against`."""
        options = self.study.comparison
        paired_runs, left_out = self._paired_runs(self.current, against)
        effects = [overall_effect([problem_runs]) for problem_runs in paired_runs]
        adjusted = adjust_p_values([effect.p for effect in effects], options.correction)
        by_problem = {}
        for problem_runs, effect, p in zip(paired_runs, effects, adjusted, strict=True):
            problem, _, _ = problem_runs
            change = _classify_change([problem_runs], effect, p <= options.alpha)
            by_problem[problem.label] = VersionOutcome(effect, change)
        overall, p = None, math.nan
        if paired_runs:
            effect = overall_effect(paired_runs)
            p = max(effect.p, p_by_seed(paired_runs))
            overall = VersionOutcome(
                effect, _classify_change(paired_runs, effect, p <= options.alpha)
            )
        return VersionComparison(
            self.current, against, paired_runs, left_out, overall, p, by_problem
        )

    def mean_ranks(
        self, comparison: VersionComparison, rivals: Sequence[Contestant]
    ) -> list[dict[str, float]]:
        """Rank each of the two versions among the `rivals`, on the problems that were compared.

        Return two dicts of mean ranks by algorithm label. In the first, this algorithm is
        represented by `comparison.against`, and in the second by `comparison.version`.
        """
        study, versions = self.study, (comparison.against, comparison.version)
        algorithms = (next(each for each in study.algorithms if each.label == self.label), *rivals)
        labels = [algorithm.label for algorithm in algorithms]
        problems = tuple(p for p in study.problems if p.label in comparison.by_problem)
        runs_by_version: list[dict[tuple[str, str], Runs]] = [{}, {}]
        for problem in problems:
            readers = [self._runs_reader(version, problem) for version in versions]
            _, problem_runs = read_problem_runs(
                problem, [*readers, *(partial(study.runs_of, rival) for rival in rivals)]
            )
            version_runs, rival_runs = problem_runs[:2], problem_runs[2:]
            for ranked_runs, runs_of_version in zip(runs_by_version, version_runs, strict=True):
                label_pairs = ((label, problem.label) for label in labels)
                ranked_runs.update(zip(label_pairs, [runs_of_version, *rival_runs], strict=True))
        ranked_study = replace(study, algorithms=algorithms, problems=problems)
        differences = (
            pairwise_differences(ranked_study, ranked_runs, study.comparison.rank_by, "plain")
            for ranked_runs in runs_by_version
        )
        means = (ranks_from_differences(each).mean(axis=0).tolist() for each in differences)
        return [dict(zip(labels, each, strict=True)) for each in means]

    def _paired_runs(self, *pair: Version) -> tuple[list[HeadToHeadRuns], dict[str, list[str]]]:
        """Return the two versions' runs on each comparable problem, and the problems left out.

        The runs are a list of (problem, first version's runs, second version's runs). The problems
        left out are a dict from each reason to their labels.
        """
        paired_runs, left_out = [], dict[str, list[str]]()
        for problem in self.study.problems:
            first, second = (self._trials_on(version, problem) for version in pair)
            if isinstance(first, str) or isinstance(second, str):
                reason = first if isinstance(first, str) else str(second)
            elif _may_differ_in_helpers(problem, first[0], second[0]):
                reason = "a module has changed that the problem's code may use"
            else:
                readers = [self._runs_reader(version, problem) for version in pair]
                checked_problem, (first_runs, second_runs) = read_problem_runs(problem, readers)
                paired_runs.append((checked_problem, first_runs, second_runs))
                continue
            left_out.setdefault(reason, []).append(problem.label)
        return paired_runs, left_out

    def _runs_reader(
        self, version: Version, problem: StudyProblem
    ) -> Callable[[StudyProblem], Runs]:
        """Return a function that builds the version's `Runs` on the problem from its trials."""
        trials = self._trials_on(version, problem)
        assert isinstance(trials, list)
        return partial(runs_from_trials, trials=trials)

    def _has_runs(self, version: Version) -> bool:
        """Return whether the version has comparable trials on any of the study's problems."""
        return any(isinstance(self._trials_on(version, p), list) for p in self.study.problems)

    def _trials_on(self, version: Version, problem: StudyProblem) -> list[StoredTrial] | str:
        """Return the cached result of `_read_trials`: a list of trials, or why there are none."""
        if (cache_key := (version.number, problem.label)) not in self._trials:
            self._trials[cache_key] = self._read_trials(version, problem)
        return self._trials[cache_key]

    def _read_trials(self, version: Version, problem: StudyProblem) -> list[StoredTrial] | str:
        """Return the version's trials on the problem as now defined, or else why there are none.

        A version lists its trials in batches, one for each problem and set of seeds. If several
        batches fit, prefer one with the problem's current label, then with its current seeds, then
        with the most seeds. The trials' helpers are added to `version.helpers`, so that the `diff`
        command can name a helper that has changed.
        """
        settings, seeds = self.study.settings[self.label, problem.label], sorted(problem.seeds)

        def has_same_helpers(trial: StoredTrial) -> bool:
            """Return whether the trial ran with the same helpers as the version."""
            # The current version's record of helpers may be out of date, so use the files on disk.
            if version is self.current:
                return helpers_unchanged(trial.get("helpers", ()), settings.plugins)
            return helper_checksums(trial).items() <= version.helpers.items()

        key = problem_key(settings)
        same_problem = [batch for batch in version.batches if batch.problem_key == key]
        matching = [batch for batch in same_problem if batch.stop == vars(problem.stop)]
        matching.sort(key=lambda b: (b.problem != problem.label, b.seeds != seeds, -len(b.seeds)))
        candidates = (self.store.trials(batch, has_same_helpers) for batch in matching)
        if trials := next(filter(None, candidates), None):
            version.helpers |= helper_checksums(trials[0])
            return trials
        if matching:
            return _missing_trials_reason(version)
        if same_problem:
            return f"version {version.number} had another budget or stop rule"
        if all(batch.problem != problem.label for batch in version.batches):
            return f"version {version.number} has no runs on it as it is now"
        if _shares_a_file(settings):
            return "the problem's code has the same file as the algorithm's (give it its own)"
        data = ", or data that it may read," if settings.data else ""
        return f"the problem{data} has changed since version {version.number}"


def _missing_trials_reason(version: Version) -> str:
    """Return the reason that is given for a problem on which the version lacks some trials."""
    return f"not all trials of version {version.number} are stored"


def _shares_a_file(settings: TrialSettings) -> bool:
    """Return whether the algorithm and the problem have a Python source file in common."""
    if not isinstance(settings.algorithm.type, Plugin):
        return False
    algorithm_files, *problem_files = (set(source_files(plugin)) for plugin in settings.plugins)
    return any(algorithm_files & files for files in problem_files)


def _may_differ_in_helpers(problem: StudyProblem, *trials: StoredTrial) -> bool:
    """Return whether an edit to a helper may have changed the problem between the two trials.

    That is so if the problem uses the user's code, and the trials imported the same helper with
    different checksums.
    """
    is_user_code = not is_built_in(problem.settings)
    first, second = map(helper_checksums, trials)
    return is_user_code and any(
        first[path] != second[path] for path in first.keys() & second.keys()
    )


def _classify_change(
    paired_runs: Sequence[HeadToHeadRuns], effect: Effect, is_significant: bool
) -> Change:
    """Return how the first version in `paired_runs` compares with the second."""
    if all(_is_identical(first, second) for _, first, second in paired_runs):
        return "identical"
    if not is_significant:
        return "unclear"
    return "better" if effect.chance > 0.5 else "worse"


def _is_identical(first: Runs, second: Runs) -> bool:
    """Return whether the two sets of runs have the same result for every seed that they share.

    If they share no seed, return whether all their runs have one and the same result.
    """
    first_by_seed, second_by_seed = (
        dict(zip(runs.seed.tolist(), runs.rank_keys, strict=True)) for runs in (first, second)
    )
    if shared_seeds := first_by_seed.keys() & second_by_seed.keys():
        return all(first_by_seed[seed] == second_by_seed[seed] for seed in shared_seeds)
    return len({*first_by_seed.values(), *second_by_seed.values()}) == 1


def seeds_to_settle(comparison: VersionComparison, alpha: float) -> float:
    """Return how many seeds each version would need for a significant result at level `alpha`.

    This assumes that the observed effect is the true one, and that the test's z-score grows with
    the square root of the number of runs. The test should detect the effect with probability
    `POWER`. The result is not rounded, and is infinite if the observed z-score is 0.
    """
    quantile = NormalDist().inv_cdf
    z = -quantile(comparison.deciding_p / 2)
    n = harmonic_mean([runs.seed.size for _, *pair in comparison.paired_runs for runs in pair])
    return n * ((quantile(1 - alpha / 2) + quantile(POWER)) / z) ** 2 if z else math.inf


def stored_comparers(study: Study) -> Mapping[str, VersionComparer]:
    """Return a comparer, by label, for each algorithm that has several versions on disk."""
    store = VersionStore(OutputFolder(study.output))
    versions_by_label = {
        algorithm.label: store.versions_in(algorithm.folder)
        for algorithm in study.algorithms
        if algorithm.label in study.version_summaries
    }
    return {
        label: VersionComparer(study, label, versions)
        for label, versions in versions_by_label.items()
        if versions
    }
