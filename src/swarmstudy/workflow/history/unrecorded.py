"""Find the versions in a folder that has no history, such as one that release 0.3.0 wrote.

A trial's file has the fingerprint of its code and its parameters, but neither the problem's
settings nor the stop rules. They are known to be today's if its key can be made from them.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from swarmstudy.migrations.earlier_keys import earlier_settings
from swarmstudy.study.contestant import RunHere
from swarmstudy.study.model import Study
from swarmstudy.study.problem import StudyProblem
from swarmstudy.trial.keys.trial_keys import code_fingerprint, is_built_in, key_of_other_version
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.settings import FIT_BUDGET, TrialSettings
from swarmstudy.trial.store import NewerFormatError, StoredTrial, helpers_of, read_if_whole
from swarmstudy.workflow.folder import OutputFolder
from swarmstudy.workflow.history.versions import Version, batch_of, parameters_of
from swarmstudy.workflow.plan.planner import Plan

# Some of their trials were wrong, and a correction must not pass for the user's edit.
_DOUBTED_RELEASES = ("0.1.0", "0.2.0")


class _Dated(NamedTuple):
    trial: StoredTrial
    written: float


@dataclass
class _Group:
    """Trials on one problem that ran the same code with the same parameters."""

    problem: StudyProblem
    entry: Version  # what ran, without a number or trials
    keys: dict[int, str] = field(default_factory=dict)  # by seed
    times: list[float] = field(default_factory=list)


def unrecorded_versions(plan: Plan, algorithms: Sequence[RunHere]) -> dict[str, list[Version]]:
    """Return the versions that the stored trials show, by the algorithm's label."""
    study, replaced = plan.study, OutputFolder(plan.study.output).replaced_by_key()
    if not (replaced or plan.copies or any(pack.due for pack in plan.packs)):
        return {}
    trials: dict[tuple[str, str], list[_Dated]] = defaultdict(list)
    for path in [*(path for paths in replaced.values() for path in paths), *plan.found]:
        try:
            trial, written = read_if_whole(path), Path(path).stat().st_mtime
        except (NewerFormatError, OSError):
            continue
        if trial and trial["versions"].get("swarmstudy") not in _DOUBTED_RELEASES:
            trials[trial["algorithm"], trial["problem"]].append(_Dated(trial, written))
    # If a tuning kept the entry's own values, its trials share their files, under either label.
    for label, tuned in study.tunings.items():
        own = [t["parameters"] for p in study.problems for t, _ in trials[tuned.original, p.label]]
        for problem in study.problems:
            alike = [
                each for each in trials[label, problem.label] if each.trial["parameters"] in own
            ]
            trials[tuned.original, problem.label] += alike
    groups: dict[str, list[_Group]] = {each.label: [] for each in algorithms}
    for problem in study.problems:
        cells = {a: (study.settings[a, problem.label], trials[a, problem.label]) for a in groups}
        # An edit to the problem's code would have outdated every algorithm's trials.
        is_unedited = is_built_in(problem.settings) or any(
            {each.trial["fingerprint"] for each in stored} == {code_fingerprint(settings)}
            for settings, stored in cells.values()
        )
        for label, cell in cells.items():
            groups[label] += _groups_of(problem, *cell, is_unedited)
    in_place = {each.key for each in plan.found.values()}
    return {each.label: _in_order(study, each, groups[each.label], in_place) for each in algorithms}


def _groups_of(
    problem: StudyProblem, settings: TrialSettings, trials: Sequence[_Dated], is_unedited: bool
) -> list[_Group]:
    groups: dict[str, _Group] = {}
    today, code = code_fingerprint(settings), kind_of(settings.algorithm.type).fingerprint()
    as_seen = settings, *earlier_settings(settings)
    for trial, written in trials:
        has_todays_code = trial["fingerprint"] == today
        if not (has_todays_code or is_unedited):
            continue
        for given in _possible_entries(settings, trial):
            if any(key_of_other_version(each, trial, given) == trial["key"] for each in as_seen):
                parameters = {problem.label: parameters_of(settings, given)}
                entry = Version(0, "", trial["type"], code * has_todays_code, parameters)
                entry.helpers = helpers_of(trial)
                group = groups.setdefault(f"{trial['fingerprint']} {entry}", _Group(problem, entry))
                group.keys[trial["seed"]] = trial["key"]
                group.times.append(written)
                break
    # Where seeds are missing in between, only the lucky ones may have finished.
    return [
        group
        for group in groups.values()
        if group.keys.keys() >= {seed for seed in problem.seeds if seed < max(group.keys)}
    ]


def _possible_entries(settings: TrialSettings, trial: StoredTrial) -> Iterator[dict[str, Any]]:
    """Yield the parameters that its entry may have had. Its file has those that were filled in."""
    stored, today = trial["parameters"], settings.algorithm.parameters
    chosen = {name: value for name, value in stored.items() if not str(value).startswith("problem")}
    for given in (stored, chosen, {name: stored[name] for name in today if name in stored}):
        identifying = kind_of(settings.algorithm.type).identifying(given)
        yield identifying
        for name in (name for name, value in identifying.items() if type(value) is int):
            yield identifying | {name: FIT_BUDGET}


def _in_order(
    study: Study, algorithm: RunHere, groups: list[_Group], in_place: set[str]
) -> list[Version]:
    """Return the versions that these groups make up, the oldest first.

    A fingerprint covers the problem's code too, so only their dates can tell which groups of
    earlier code belong together. Those whose dates do not tell are left out.
    """
    runs, varying = list[list[_Group]](), _varying_parameters(study, algorithm)
    for group in sorted(groups, key=lambda group: min(group.times)):
        run = next((run for run in reversed(runs) if _may_join(group, run, varying)), None)
        if run is None or (run is not runs[-1] and not group.entry.code):
            runs.append(run := [])
        run.append(group)
    unknown = [[t for group in run for t in group.times] for run in runs if not run[0].entry.code]
    if any(max(earlier) > min(later) for earlier, later in pairwise(unknown)):
        runs = [run for run in runs if run[0].entry.code]
    # The trials that are in place were the last in use, whatever their dates are.
    runs.sort(key=lambda run: any(not in_place.isdisjoint(each.keys.values()) for each in run))
    versions = []
    for number, run in enumerate(runs, 1):
        version, first = run[0].entry, min(run[0].times)
        version.number = version.last_use = number
        version.based_on = number - 1 or None
        version.date = datetime.fromtimestamp(first).astimezone().isoformat(timespec="seconds")
        for group in run:
            version.parameters |= group.entry.parameters
            version.helpers |= group.entry.helpers
            version.batches.append(batch_of(study, algorithm, group.problem, group.keys))
        versions.append(version)
    return versions


def _may_join(group: _Group, run: list[_Group], varying: set[str]) -> bool:
    """Tell whether they can be of one version. The `varying` parameters go by the problem."""

    def shared_part(each: _Group) -> object:
        parameters = each.entry.parameters[each.problem.label]
        constant = {name: value for name, value in parameters.items() if name not in varying}
        return each.entry.type, each.entry.code, constant

    is_new = all(each.problem is not group.problem for each in run)
    return is_new and shared_part(group) == shared_part(run[0])


def _varying_parameters(study: Study, algorithm: RunHere) -> set[str]:
    cells = (study.settings[algorithm.label, problem.label] for problem in study.problems)
    first, *others = (parameters_of(each, each.algorithm.parameters) for each in cells)
    return {name for own in others for name in first | own if first.get(name) != own.get(name)}
