"""Compose the text that `swarmstudy diff`, `history` and `run` print about versions.

A version is an algorithm's code and parameters at the time that some of its trials (runs) were
made. When two versions are compared, the win chance is the probability that a run of the first
beats a run of the second, and the error ratio is the first's median error over the second's.
A `label` identifies an algorithm or a problem in the study.
"""

import difflib
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from tabulate import tabulate

from swarmstudy.report.numbers import (
    MISSING,
    describe_effect,
    describe_error_ratio,
    format_fixed,
    format_percent,
    format_win_chance,
    p_phrase,
)
from swarmstudy.study.model import Study
from swarmstudy.text.wording import (
    MAX_NAMES,
    format_count,
    format_count_range,
    format_input,
    join_names,
    shorten_text,
)
from swarmstudy.workflow.history.comparison import (
    VersionComparer,
    VersionComparison,
    VersionOutcome,
    seeds_to_settle,
)
from swarmstudy.workflow.history.versions import DATA_FILE_PREFIX, Version, by_last_use

_MAX_ROWS = 10  # in the table of problems, so that the output fits one screen
_MAX_CHANGES = 3  # how many differences are shown when a long list of them is cut short
_RECENT_VERSIONS = 12  # how many versions `closer_version_hint` considers
_MIN_SEEDS, _MAX_SEEDS = 4, 1000  # the range of seed counts that is worth suggesting


def headline(study: Study, label: str, comparison: VersionComparison) -> str:
    """Return the sentences that give the result of the comparison on all problems together."""
    versions = f"version {comparison.version.number} against {comparison.against.number}"
    start = f"{study.names.algorithm(label)}, {versions}"
    if comparison.overall is None:
        return f"{start}: nothing can be compared, since {join_names(comparison.left_out, 2)}."
    (effect, change), problem_count = comparison.overall, len(comparison.paired_runs)
    where = f"these {problem_count:,} problems" if problem_count > 1 else "this problem"
    if change == "identical":
        return f"{start}: identical on {where}. Each run ends with the same result."
    return (
        f"{start}: {change} on {where} ({p_phrase(effect.p)}).\nIt "
        f"{describe_effect(effect, 'wins')}."
    )


def advice_lines(study: Study, comparison: VersionComparison) -> Iterator[str]:
    """Yield advice if nothing could be compared, or if the overall result is unclear.

    The result may be unclear although the p-value in `headline` is significant, because a test that
    allows for correlation between runs with the same seed must be significant too. In that case,
    also give the p-value of that test.
    """
    if comparison.overall is None:
        yield "To compare them, undo the edit and run `diff`; then redo it and run `diff` again."
        return
    if comparison.overall.change != "unclear":
        return
    if min(runs.seed.size for _, *pair in comparison.paired_runs for runs in pair) < _MIN_SEEDS:
        yield f"So few runs can settle nothing. Use {_MIN_SEEDS} seeds or more."
        return
    effect = comparison.overall.effect
    if effect.p <= study.comparison.alpha:
        yield (
            "A seed's luck carries over from one problem to the next. With that allowed for, "
            f"{p_phrase(comparison.deciding_p)}."
        )
    seeds = seeds_to_settle(comparison, study.comparison.alpha)
    if seeds > _MAX_SEEDS:
        yield f"A difference as small as this would take over {_MAX_SEEDS:,} seeds to settle."
    else:
        yield (
            f"If the true chance is {format_percent(effect.chance)}, about "
            f"{float(f'{seeds:.2g}'):,.0f} seeds for each version would settle it."
        )


def problem_lines(study: Study, comparison: VersionComparison) -> Iterator[str]:
    """Yield a table of the problems on which the version gained or lost most, then list the rest.

    Problems with identical results are not listed if that is true of every problem.
    """

    def change_size(item: tuple[str, VersionOutcome]) -> tuple[float, float]:
        """Return a sort key for how much a problem changed: by win chance, then by error ratio."""
        _, (effect, _) = item
        has_ratio = not math.isnan(effect.error_ratio)
        log_ratio = math.log(effect.error_ratio) if has_ratio else 0
        return round(abs(effect.chance - 0.5), 9), abs(log_ratio)

    outcomes = sorted(comparison.by_problem.items(), key=change_size, reverse=True)
    verbs, name = {"better": "gained", "worse": "lost"}, study.names.problem
    changed = [(label, outcome) for label, outcome in outcomes if outcome.change in verbs]
    rows = [
        (name(label), verbs[change], format_win_chance(effect), describe_error_ratio(effect))
        for label, (effect, change) in changed[:_MAX_ROWS]
    ]
    if rows:
        heading = "Problem", "Change", "Win chance", "Errors"
        yield tabulate(rows, heading, disable_numparse=True)
    rest = [outcome for outcome in outcomes if outcome not in changed[:_MAX_ROWS]]
    for change, start in (
        *(("better", "It also gained on"), ("worse", "It also lost on")),
        *(("unclear", "No clear change on"), ("identical", "Identical on")),
    ):
        names = [
            name(label) + f" ({format_percent(outcome.effect.chance)})" * (change == "unclear")
            for label, outcome in rest
            if outcome.change == change
        ]
        if names and not (change == "identical" and len(names) == len(outcomes)):
            yield f"{start} {join_names(names, MAX_NAMES)}."


def failure_lines(comparison: VersionComparison) -> Iterator[str]:
    """Yield a line if either version has failed trials."""
    counts = [
        f"{format_count(failed, 'trial')} of version {version.number}"
        for side, version in enumerate((comparison.version, comparison.against))
        if (failed := sum(len(pair[side].failed_trials) for _, *pair in comparison.paired_runs))
    ]
    if counts:
        yield f"Failed, and so counted as the worst runs: {join_names(counts)}."


def limitation_lines(study: Study, comparison: VersionComparison) -> Iterator[str]:
    """Yield lines on any omitted problems, differing seeds, and budgets that were not compared."""
    for reason, labels in comparison.left_out.items():
        yield (
            f"Left out, since {reason}: {join_names(map(study.names.problem, labels), MAX_NAMES)}."
        )
    if any(set(first.seed) != set(second.seed) for _, first, second in comparison.paired_runs):
        new_runs = format_count_range(
            (runs.seed.size for _, runs, _ in comparison.paired_runs), "run"
        )
        old_runs = format_count_range(
            (runs.seed.size for _, _, runs in comparison.paired_runs), "run"
        )
        yield f"The versions ran on different seeds: {new_runs} against {old_runs} on each problem."
    if budgets := [f"{budget:,}" for budget in list(study.studies_by_budget)[:-1]]:
        yield f"This is at the largest budget, {study.budget:,}, and not at {join_names(budgets)}."


def rank_change(study: Study, label: str, ranks: Sequence[Mapping[str, float]]) -> str:
    """Return a sentence on how the algorithm's place among the other algorithms has changed.

    `ranks` has two dicts of mean ranks by algorithm label. In the first, the algorithm `label` is
    represented by its earlier version, and in the second by its current one.
    """
    before, after = ranks
    old_place, new_place = (
        "a shared " * (list(mean_ranks.values()).count(mean_ranks[label]) > 1)
        + f"place {1 + sum(rank < mean_ranks[label] for rank in mean_ranks.values())}"
        for mean_ranks in ranks
    )
    move = (
        f"stays in {new_place}"
        if old_place == new_place
        else f"moves from {old_place} to {new_place}"
    )
    means = " to ".join(dict.fromkeys(format_fixed(mean_ranks[label]) for mean_ranks in ranks))
    sentence = f"Among {len(after)} algorithms it {move} (mean rank {means})"
    overtaken = [
        rival for rival in after if before[rival] <= before[label] and after[rival] > after[label]
    ]
    overtaken_by = [
        rival for rival in after if before[rival] >= before[label] and after[rival] < after[label]
    ]
    for words, labels in (("ahead of", overtaken), ("behind", overtaken_by)):
        if labels:
            sentence += f", now {words} {join_names(map(study.names.algorithm, labels), MAX_NAMES)}"
    return f"{sentence}."


def describe_changes(comparer: VersionComparer, version: Version, before: Version) -> list[str]:
    """Return a phrase for each change from `before` to `version`, cutting a long list short."""
    changes = _all_changes(comparer, version, before)
    if len(changes) > _MAX_CHANGES + 1:
        return [*changes[:_MAX_CHANGES], f"and {len(changes) - _MAX_CHANGES:,} more changes"]
    return changes


def closer_version_hint(comparer: VersionComparer, previous: Version) -> Iterator[str]:
    """Yield a hint if the current version is more like another recent one than like `previous`.

    That happens when the user undoes one edit and makes another at the same time. Other versions
    are considered only if the hash of their code is known.
    """
    current, *recent = by_last_use(comparer.versions)[:_RECENT_VERSIONS]
    candidates = [previous, *(version for version in recent if version.code)]
    closest = min(candidates, key=lambda version: len(_all_changes(comparer, current, version)))
    if closest is not previous:
        number = closest.number
        yield f"It is more like version {number}. To compare with that, add --against {number}."


def _all_changes(comparer: VersionComparer, version: Version, before: Version) -> list[str]:
    """Return a phrase for every difference in algorithm type, parameters, code and imported files.

    If none is found, the list has one phrase, which blames the code or an imported module.
    """
    changes = [f"type {before.type} to {version.type}"] if version.type != before.type else []
    changes += _changed_parameters(version, before)
    new_sources, old_sources = (
        comparer.store.sources(comparer.label, v.number) for v in (version, before)
    )
    # Checksums of data files are stored as parameters, and an external program's source files
    # count as data files. Describe such source files by their changed lines instead.
    non_source_changes = [
        change for change in changes if change.removeprefix(DATA_FILE_PREFIX) not in new_sources
    ]
    if (
        new_sources
        and old_sources
        and (version.code != before.code or non_source_changes != changes)
    ):
        changes = [*non_source_changes, *_changed_lines(new_sources, old_sources)] or changes
    elif version.code != before.code or not (version.code or changes):
        # The code's hashes differ, or both are unknown and nothing else explains the new version.
        changes.append("the code, whose lines were not kept")
    # `helpers` has the hashes, by path, of imported files that the hash `code` does not cover.
    shared_helpers = version.helpers.keys() & before.helpers.keys()
    changes += [
        path for path in sorted(shared_helpers) if version.helpers[path] != before.helpers[path]
    ]
    return changes or ["a module that it imports"]


def _changed_parameters(version: Version, before: Version) -> Iterator[str]:
    """Yield a description of each changed parameter or data file.

    Parameters are stored for each problem. If a change applies to only some problems, they are
    named. If the versions share no problem, the parameters on the first problem of each are
    compared.
    """
    shared_problems = [label for label in version.parameters if label in before.parameters]
    pairs = {
        label: (version.parameters[label], before.parameters[label]) for label in shared_problems
    }
    first_pair = next(iter(version.parameters.values())), next(iter(before.parameters.values()))
    problems_by_change: dict[str, list[str]] = {}
    for label, (new, old) in (pairs or {"": first_pair}).items():
        for name in (name for name in {**old, **new} if new.get(name, ...) != old.get(name, ...)):
            values = f" {_format_value(old, name)} to {_format_value(new, name)}"
            problems_by_change.setdefault(
                name if name.startswith(DATA_FILE_PREFIX) else name + values, []
            ).append(label)
    for change, labels in problems_by_change.items():
        yield change if len(labels) >= len(pairs) else f"{change} on {join_names(labels, 2)}"


def _format_value(parameters: Mapping[str, Any], name: str) -> str:
    """Return the parameter's value as text, or "its default" if it is not set."""
    return format_input(parameters[name]) if name in parameters else "its default"


def _changed_lines(new: Mapping[str, bytes], old: Mapping[str, bytes]) -> Iterator[str]:
    """Yield a description of each added or removed file, and each changed block of code.

    `new` and `old` map file names to their contents. A block with only comments or blank lines is
    skipped.
    """
    for name in {**new, **old}:
        if name not in new or name not in old:
            yield f"{name} is {'new' if name in new else 'gone'}"
            continue
        before, after = (each[name].decode(errors="replace").splitlines() for each in (old, new))
        # Each block pairs before[i:end_i] with after[j:end_j].
        for kind, i, end_i, j, end_j in difflib.SequenceMatcher(None, before, after).get_opcodes():
            added, removed = (
                _first_code_line(after[j:end_j], name),
                _first_code_line(before[i:end_i], name),
            )
            if kind != "equal" and (added or removed):
                lines = f"lines {j + 1} to {end_j}" if end_j - j > 1 else f"line {j + 1}"
                yield f"{name}, {lines}: {shorten_text(added or f'removed {removed}')}"


def _first_code_line(lines: Sequence[str], file: str) -> str:
    """Return the first line that has code, without its comment, or "" if there is none.

    The name of the `file` decides between MATLAB's and Python's comments.
    """
    comment = r"(^|\s)%.*" if file.lower().endswith(".m") else r"(^|\s)#.*"
    return next(filter(None, (re.sub(comment, "", line).strip() for line in lines)), "")


def history_table(comparer: VersionComparer, is_due: bool) -> str:
    """Return a table with each version's date, win chance and changes. "*" marks the current one.

    The win chance is against the first version that has comparable trials. `is_due` means that the
    current version still has trials to run.
    """
    effects, by_number = comparer.effects_against_first(), {v.number: v for v in comparer.versions}
    rows = []
    for version in comparer.versions:
        before, effect = by_number.get(version.based_on or 0), effects.get(version.number)
        changes = describe_changes(comparer, version, before) if before else [version.type]
        if before and before.number != version.number - 1:
            changes[0] = f"from version {before.number}: {changes[0]}"
        chance = format_win_chance(effect) if effect else "not comparable"
        if version is comparer.current and is_due and not effect:
            chance = "not run yet"
        mark, date = "*" * (version is comparer.current), version.date[:16].replace("T", " ")
        rows.append((f"{version.number}{mark}", date, chance or MISSING, "\n".join(changes)))
    heading = "Version", "Date", f"Win chance against {min(effects, default=1)}", "What changed"
    return tabulate(rows, heading, disable_numparse=True)


def last_edit_lines(comparers: Mapping[str, VersionComparer]) -> Iterator[str]:
    """Yield a line for `swarmstudy run` on how the latest edit, if any, changed the results.

    The line is about the algorithm whose current version is the newest.
    """
    if comparers:
        comparer = max(comparers.values(), key=lambda candidate: candidate.current.date)
        if previous := comparer.previous_version():
            line = headline(comparer.study, comparer.label, comparer.compare(previous))
            yield "Last edit: " + line.replace("\n", " ")
