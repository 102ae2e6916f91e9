"""Infer the algorithms' versions from the stored trials, in an output folder with no history.

A version is one state of an algorithm's code and parameters. Earlier releases, such as 0.3.0, kept
no history of versions. A trial's file (one run) has its parameters, a fingerprint (one hash of both
the algorithm's and the problem's code), and a key (a hash of all its settings). The file lacks the
problem's settings and the stop rules, so a trial is used only if the study's current settings and
rules reproduce its key.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from swarmstudy.migrations.earlier_keys import earlier_settings
from swarmstudy.study.contestant import RunnableAlgorithm
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.trial.keys.trial_keys import code_fingerprint, is_built_in, key_of_other_version
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.settings import FIT_BUDGET, TrialSettings
from swarmstudy.trial.store import NewerFormatError, StoredTrial, helper_checksums, read_if_intact
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.history.versions import Version, make_batch, version_parameters
from swarmstudy.workflow.plan.planner import Plan

# These releases got some trials wrong, and our correction must not be mistaken for a user's edit.
_FAULTY_RELEASES = ("0.1.0", "0.2.0")


class _DatedTrial(NamedTuple):
    """A stored trial, with the modification time of its file."""

    trial: StoredTrial
    written: float


@dataclass
class _TrialGroup:
    """The trials on one problem that ran the same code with the same parameters."""

    problem: StudyProblem
    version: Version  # the code and parameters, still without a number, date or trials
    keys: dict[int, str] = field(default_factory=dict)  # the trials' keys, by seed
    times: list[float] = field(default_factory=list)  # when the trials were written


def unrecorded_versions(
    plan: Plan, algorithms: Sequence[RunnableAlgorithm]
) -> dict[str, list[Version]]:
    """Return the versions inferred from the stored trials, by the algorithm's label.

    The result is empty if every trial is current and no edit has replaced any.
    """
    study, replaced = plan.study, OutputFolder(plan.study.output).replaced_by_key()
    if not (replaced or plan.copies or any(pack.due for pack in plan.packs)):
        return {}
    trials: dict[tuple[str, str], list[_DatedTrial]] = defaultdict(list)
    for path in [*(path for paths in replaced.values() for path in paths), *plan.summaries]:
        try:
            trial, written = read_if_intact(path), Path(path).stat().st_mtime
        except (NewerFormatError, OSError):
            continue
        if trial and trial["versions"].get("swarmstudy") not in _FAULTY_RELEASES:
            trials[trial["algorithm"], trial["problem"]].append(_DatedTrial(trial, written))
    # If tuning left the parameters as they were, the tuned and untuned algorithms have equal
    # trials, which may be stored under either label. Count those for the untuned one too.
    for label, tuned in study.tunings.items():
        untuned_parameters = [
            t["parameters"] for p in study.problems for t, _ in trials[tuned.original, p.label]
        ]
        for problem in study.problems:
            equal_trials = [
                each
                for each in trials[label, problem.label]
                if each.trial["parameters"] in untuned_parameters
            ]
            trials[tuned.original, problem.label] += equal_trials
    groups: dict[str, list[_TrialGroup]] = {each.label: [] for each in algorithms}
    for problem in study.problems:
        by_label = {a: (study.settings[a, problem.label], trials[a, problem.label]) for a in groups}
        # An edit to the problem's code would have changed the fingerprint for every algorithm. So
        # there was none if all trials of some algorithm still have the current fingerprint.
        is_problem_unedited = is_built_in(problem.settings) or any(
            {each.trial["fingerprint"] for each in stored} == {code_fingerprint(settings)}
            for settings, stored in by_label.values()
        )
        for label, (settings, stored) in by_label.items():
            groups[label] += _group_trials(problem, settings, stored, is_problem_unedited)
    keys_in_use = {each.key for each in plan.summaries.values()}
    return {
        each.label: _versions_from_groups(study, each, groups[each.label], keys_in_use)
        for each in algorithms
    }


def _group_trials(
    problem: StudyProblem,
    settings: TrialSettings,
    trials: Sequence[_DatedTrial],
    is_problem_unedited: bool,
) -> list[_TrialGroup]:
    """Return one algorithm's trials on the problem, grouped by code and parameters.

    Trials of earlier code are used only if `is_problem_unedited`, since the change of code may
    otherwise be the problem's. Their group's `version.code` is "". A trial is dropped if none of
    its `_candidate_parameters` reproduces its key, and a group is dropped if its seeds have gaps.
    """
    groups: dict[str, _TrialGroup] = {}
    current_fingerprint = code_fingerprint(settings)  # of the algorithm and the problem
    code = kind_of(settings.algorithm.type).fingerprint()  # of the algorithm alone
    settings_by_release = settings, *earlier_settings(settings)
    for trial, written in trials:
        has_current_code = trial["fingerprint"] == current_fingerprint
        if not (has_current_code or is_problem_unedited):
            continue
        for candidate in _candidate_parameters(settings, trial):
            if any(
                key_of_other_version(each, trial, candidate) == trial["key"]
                for each in settings_by_release
            ):
                parameters = {problem.label: version_parameters(settings, candidate)}
                # The number (0) and the date ("") are set by `_versions_from_groups`.
                version = Version(
                    0, "", trial["type"], code if has_current_code else "", parameters
                )
                version.helpers = helper_checksums(trial)
                group = groups.setdefault(
                    f"{trial['fingerprint']} {version}", _TrialGroup(problem, version)
                )
                group.keys[trial["seed"]] = trial["key"]
                group.times.append(written)
                break
    # If seeds below the highest are missing, perhaps only the lucky runs finished.
    return [
        group
        for group in groups.values()
        if group.keys.keys() >= {seed for seed in problem.seeds if seed < max(group.keys)}
    ]


def _candidate_parameters(settings: TrialSettings, trial: StoredTrial) -> Iterator[dict[str, Any]]:
    """Yield each set of parameters that the study file may have given for this trial.

    The trial's file also has values that were filled in automatically. So the stored parameters are
    tried in full, then without placeholders such as "problem.lower", then with only the names that
    the study sets now. In each set, each integer in turn is also replaced with `FIT_BUDGET`, the
    placeholder for an iteration count that is derived from the budget.
    """
    stored, current = trial["parameters"], settings.algorithm.parameters
    without_placeholders = {
        name: value for name, value in stored.items() if not str(value).startswith("problem")
    }
    for candidate in (
        stored,
        without_placeholders,
        {name: stored[name] for name in current if name in stored},
    ):
        key_parameters = kind_of(settings.algorithm.type).parameters_for_key(candidate)
        yield key_parameters
        for name in (name for name, value in key_parameters.items() if type(value) is int):
            yield key_parameters | {name: FIT_BUDGET}


def _versions_from_groups(
    study: Study, algorithm: RunnableAlgorithm, groups: list[_TrialGroup], keys_in_use: set[str]
) -> list[Version]:
    """Combine the groups from different problems into numbered versions, the oldest first.

    A trial's fingerprint differs between problems, so groups that ran earlier code (with an empty
    `version.code`) can be matched only by their parameters and dates. If two versions formed in
    that way overlap in time, all versions of earlier code are left out. `keys_in_use` are the keys
    of the stored trials that have not been replaced, and versions with such a trial come last.
    """
    # A cluster is the groups of one version.
    clusters, varying = list[list[_TrialGroup]](), _varying_parameters(study, algorithm)
    for group in sorted(groups, key=lambda group: min(group.times)):
        cluster = next(
            (cluster for cluster in reversed(clusters) if _may_join(group, cluster, varying)), None
        )
        # A group that ran earlier code may join only the newest cluster.
        if cluster is None or (cluster is not clusters[-1] and not group.version.code):
            clusters.append(cluster := [])
        cluster.append(group)
    earlier_code_times = [
        [t for group in cluster for t in group.times]
        for cluster in clusters
        if not cluster[0].version.code
    ]
    if any(max(earlier) > min(later) for earlier, later in pairwise(earlier_code_times)):
        clusters = [cluster for cluster in clusters if cluster[0].version.code]
    # A version whose trials have not been replaced was used last, whatever its dates are.
    clusters.sort(
        key=lambda cluster: any(not keys_in_use.isdisjoint(each.keys.values()) for each in cluster)
    )
    versions = []
    for number, cluster in enumerate(clusters, 1):
        version, first_time = cluster[0].version, min(cluster[0].times)
        version.number = version.last_use = number
        version.based_on = number - 1 or None
        version.date = datetime.fromtimestamp(first_time).astimezone().isoformat(timespec="seconds")
        for group in cluster:
            version.parameters |= group.version.parameters
            version.helpers |= group.version.helpers
            version.batches.append(make_batch(study, algorithm, group.problem, group.keys))
        versions.append(version)
    return versions


def _may_join(group: _TrialGroup, cluster: list[_TrialGroup], varying: set[str]) -> bool:
    """Return whether the group can belong to the same version as the groups in `cluster`.

    The group must be on another problem, and have the same code and parameters, apart from the
    parameters named in `varying`.
    """

    def shared_part(member: _TrialGroup) -> object:
        """Return the type, code and parameters that all groups of one version have in common."""
        parameters = member.version.parameters[member.problem.label]
        constant = {name: value for name, value in parameters.items() if name not in varying}
        return member.version.type, member.version.code, constant

    is_other_problem = all(member.problem is not group.problem for member in cluster)
    return is_other_problem and shared_part(group) == shared_part(cluster[0])


def _varying_parameters(study: Study, algorithm: RunnableAlgorithm) -> set[str]:
    """Return the names of the algorithm's parameters whose values differ between problems."""
    all_settings = (study.settings[algorithm.label, problem.label] for problem in study.problems)
    first, *others = (
        version_parameters(settings, settings.algorithm.parameters) for settings in all_settings
    )
    return {
        name for other in others for name in first | other if first.get(name) != other.get(name)
    }
