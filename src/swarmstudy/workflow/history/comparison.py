"""Compare two versions of an algorithm, on those of the study's problems that both ran alike."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import NormalDist, harmonic_mean
from typing import Literal, NamedTuple

from swarmstudy.analysis.aggregate import read_together
from swarmstudy.analysis.differences import differences_of, ranks_of
from swarmstudy.analysis.effects import Effect, Meeting, effect_of, p_by_seed
from swarmstudy.analysis.statistics.corrections import adjust
from swarmstudy.analysis.statistics.strata import POWER
from swarmstudy.study.contestant import Contestant
from swarmstudy.study.gathering import gather
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.study.runs import Runs
from swarmstudy.trial.keys.trial_keys import is_built_in, problem_key
from swarmstudy.trial.own.loading import helpers_unchanged
from swarmstudy.trial.own.plugins import source_files
from swarmstudy.trial.settings import Plugin, TrialSettings
from swarmstudy.trial.store import StoredTrial, helpers_of
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.history.versions import History, Version, by_last_use

Change = Literal["better", "worse", "unclear", "identical"]


class Outcome(NamedTuple):
    """How the newer version does against the older, on one problem or on all."""

    effect: Effect
    change: Change


@dataclass(frozen=True)
class VersionComparison:
    version: Version
    against: Version
    meetings: list[Meeting]  # with the runs of `version` first
    left_out: dict[str, list[str]]  # the labels of problems, by the reason
    overall: Outcome | None  # None if all problems are left out
    deciding_p: float  # the larger of van Elteren's and that which takes each seed as a whole
    by_problem: dict[str, Outcome]


class Comparer:
    """Compares the versions of one algorithm, at the study's only or largest budget."""

    def __init__(self, study: Study, label: str, versions: Sequence[Version]) -> None:
        self.study, self.label, self.versions = study, label, versions
        self.current, *self._earlier = by_last_use(versions)
        self.history = History(OutputFolder(study.output))
        self._trials: dict[tuple[int, str], list[StoredTrial] | str] = {}

    def previous(self) -> Version | None:
        """Return the last version before the current one whose run went to its end.

        One in which every trial failed does not count. If there is none, return the last that can
        be compared at all, or else simply the last.
        """

        def is_finished(version: Version) -> bool:
            found = [self._trials_on(version, problem) for problem in self.study.problems]
            trials = (trial for each in found if isinstance(each, list) for trial in each)
            return _lacks_trials(version) not in found and any("failure" not in t for t in trials)

        for is_suitable in (is_finished, self._has_runs):
            if version := next(filter(is_suitable, self._earlier), None):
                return version
        return next(iter(self._earlier), None)

    def against_first(self) -> dict[int, Effect]:
        """Return each version's effect against the first that ran on any of the study's problems.

        That one has an unknown effect, and those that share no problem with it are left out.
        """
        first = next(filter(self._has_runs, self.versions), None)
        if first is None:
            return {}
        effects = {first.number: Effect()}
        for version in (each for each in self.versions if each.number > first.number):
            if meetings := self._meetings(version, first)[0]:
                effects[version.number] = effect_of(meetings)
        return effects

    def compare(self, against: Version) -> VersionComparison:
        """Return the comparison of the current version with this one."""
        how = self.study.comparison
        meetings, left_out = self._meetings(self.current, against)
        effects = [effect_of([each]) for each in meetings]
        adjusted = adjust([effect.p for effect in effects], how.correction)
        by_problem = {
            each[0].label: Outcome(effect, _change([each], effect, p <= how.alpha))
            for each, effect, p in zip(meetings, effects, adjusted, strict=True)
        }
        overall, p = None, math.nan
        if meetings:
            effect = effect_of(meetings)
            p = max(effect.p, p_by_seed(meetings))
            overall = Outcome(effect, _change(meetings, effect, p <= how.alpha))
        return VersionComparison(self.current, against, meetings, left_out, overall, p, by_problem)

    def mean_ranks(
        self, comparison: VersionComparison, rivals: Sequence[Contestant]
    ) -> list[dict[str, float]]:
        """Return the mean ranks by label, with the older version among the rivals and the newer."""
        study, versions = self.study, (comparison.against, comparison.version)
        algorithms = (next(each for each in study.algorithms if each.label == self.label), *rivals)
        labels = [algorithm.label for algorithm in algorithms]
        problems = tuple(p for p in study.problems if p.label in comparison.by_problem)
        runs: list[dict[tuple[str, str], Runs]] = [{}, {}]
        for problem in problems:
            readers = [self._reader(version, problem) for version in versions]
            _, cells = read_together(
                problem, [*readers, *(partial(a.runs_on, study) for a in rivals)]
            )
            for own, cell in zip(runs, cells[:2], strict=True):
                own |= {
                    (a, problem.label): c for a, c in zip(labels, [cell, *cells[2:]], strict=True)
                }
        part = replace(study, algorithms=algorithms, problems=problems)
        differences = (differences_of(part, own, study.comparison.rank_by, "plain") for own in runs)
        means = (ranks_of(each).mean(axis=0).tolist() for each in differences)
        return [dict(zip(labels, each, strict=True)) for each in means]

    def _meetings(self, *pair: Version) -> tuple[list[Meeting], dict[str, list[str]]]:
        meetings, left_out = [], dict[str, list[str]]()
        for problem in self.study.problems:
            first, second = (self._trials_on(version, problem) for version in pair)
            if isinstance(first, str) or isinstance(second, str):
                reason = first if isinstance(first, str) else str(second)
            elif _may_differ_in_helpers(problem, first[0], second[0]):
                reason = "a module has changed that the problem's code may use"
            else:
                readers = [self._reader(version, problem) for version in pair]
                found, (own, other) = read_together(problem, readers)
                meetings.append((found, own, other))
                continue
            left_out.setdefault(reason, []).append(problem.label)
        return meetings, left_out

    def _reader(self, version: Version, problem: StudyProblem) -> Callable[[StudyProblem], Runs]:
        trials = self._trials_on(version, problem)
        assert isinstance(trials, list)
        return partial(gather, trials=trials)

    def _has_runs(self, version: Version) -> bool:
        return any(isinstance(self._trials_on(version, p), list) for p in self.study.problems)

    def _trials_on(self, version: Version, problem: StudyProblem) -> list[StoredTrial] | str:
        """Return the version's trials on today's problem, or else why it has none."""
        if (place := (version.number, problem.label)) not in self._trials:
            self._trials[place] = self._read(version, problem)
        return self._trials[place]

    def _read(self, version: Version, problem: StudyProblem) -> list[StoredTrial] | str:
        settings, seeds = self.study.settings[self.label, problem.label], sorted(problem.seeds)

        def is_its_own(trial: StoredTrial) -> bool:
            if version is self.current:  # whose helpers are recorded only by the next run
                return helpers_unchanged(trial.get("helpers", ()), settings.plugins)
            return helpers_of(trial).items() <= version.helpers.items()

        key = problem_key(settings)
        on_problem = [batch for batch in version.batches if batch.problem_key == key]
        alike = [batch for batch in on_problem if batch.stop == vars(problem.stop)]
        alike.sort(key=lambda b: (b.problem != problem.label, b.seeds != seeds, -len(b.seeds)))
        if trials := next(filter(None, (self.history.trials(b, is_its_own) for b in alike)), None):
            version.helpers |= helpers_of(trials[0])  # so that a changed one can be named
            return trials
        if alike:
            return _lacks_trials(version)
        if on_problem:
            return f"version {version.number} had another budget or stop rule"
        if all(batch.problem != problem.label for batch in version.batches):
            return f"version {version.number} has no runs on it as it is now"
        if _shares_a_file(settings):
            return "the problem's code has the same file as the algorithm's (give it its own)"
        data = ", or data that it may read," if settings.data else ""
        return f"the problem{data} has changed since version {version.number}"


def _lacks_trials(version: Version) -> str:
    return f"not all trials of version {version.number} are stored"


def _shares_a_file(settings: TrialSettings) -> bool:
    """Tell whether an edit to the algorithm's Python may be one to the problem's too."""
    if not isinstance(settings.algorithm.type, Plugin):
        return False
    own, *others = (set(source_files(plugin)) for plugin in settings.plugins)
    return any(own & files for files in others)


def _may_differ_in_helpers(problem: StudyProblem, *trials: StoredTrial) -> bool:
    """Tell whether they ran different files that neither fingerprint covers, as by `sys.path`."""
    is_own = not is_built_in(problem.settings)
    first, second = map(helpers_of, trials)
    return is_own and any(first[path] != second[path] for path in first.keys() & second.keys())


def _change(meetings: Sequence[Meeting], effect: Effect, is_significant: bool) -> Change:
    if all(_is_identical(first, second) for _, first, second in meetings):
        return "identical"
    if not is_significant:
        return "unclear"
    return "better" if effect.chance > 0.5 else "worse"


def _is_identical(first: Runs, second: Runs) -> bool:
    """Tell whether each seed that both have gives the same result, or else all runs do."""
    own, other = (dict(zip(r.seed.tolist(), r.standings, strict=True)) for r in (first, second))
    if shared := own.keys() & other.keys():
        return all(own[seed] == other[seed] for seed in shared)
    return len({*own.values(), *other.values()}) == 1


def seeds_to_settle(comparison: VersionComparison, alpha: float) -> float:
    """Return the seeds that each version would need, if the true effect were the one that is seen.

    The test's normal score grows with the square root of the number of runs.
    """
    quantile = NormalDist().inv_cdf
    score = -quantile(comparison.deciding_p / 2)
    runs = harmonic_mean([runs.seed.size for _, *pair in comparison.meetings for runs in pair])
    return runs * ((quantile(1 - alpha / 2) + quantile(POWER)) / score) ** 2 if score else math.inf


def stored_comparers(study: Study) -> Mapping[str, Comparer]:
    """Return a comparer for each algorithm that has been edited, once its run has recorded that."""
    history = History(OutputFolder(study.output))
    found = {
        a.label: history.versions_in(a.folder) for a in study.algorithms if a.label in study.edits
    }
    return {
        label: Comparer(study, label, versions) for label, versions in found.items() if versions
    }
