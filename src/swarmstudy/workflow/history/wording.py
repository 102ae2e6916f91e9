"""What `diff`, `history` and an ordinary run say of versions."""

import difflib
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from tabulate import tabulate

from swarmstudy.report.numbers import (
    MISSING,
    by_how_much,
    chance_with_interval,
    errors_compared,
    fixed,
    p_phrase,
    percent,
)
from swarmstudy.study.model import Study
from swarmstudy.text.wording import FEW_NAMES, count, count_range, listed, shortened, shown
from swarmstudy.workflow.history.comparison import (
    Comparer,
    Outcome,
    VersionComparison,
    seeds_to_settle,
)
from swarmstudy.workflow.history.versions import DATA, Version, by_last_use

_MOST_ROWS = 10  # of problems, so that all fits one screen
_MOST_CHANGES = 3
_RECENT_VERSIONS = 12  # among which a closer one is looked for
_FEWEST_SEEDS, _MOST_SEEDS = 4, 1000  # that are worth suggesting


def headline(study: Study, label: str, comparison: VersionComparison) -> str:
    """Return the answer on all problems together."""
    versions = f"version {comparison.version.number} against {comparison.against.number}"
    start = f"{study.names.algorithm(label)}, {versions}"
    if comparison.overall is None:
        return f"{start}: nothing can be compared, since {listed(comparison.left_out, 2)}."
    (effect, change), problems = comparison.overall, len(comparison.meetings)
    where = f"these {problems:,} problems" if problems > 1 else "this problem"
    if change == "identical":
        return f"{start}: identical on {where}. Each run ends with the same result."
    return (
        f"{start}: {change} on {where} ({p_phrase(effect.p)}).\nIt {by_how_much(effect, 'wins')}."
    )


def how_to_settle(study: Study, comparison: VersionComparison) -> Iterator[str]:
    """Yield why there is no clear answer, if the p-value does not tell, and how to get one."""
    if comparison.overall is None:
        yield "To compare them, undo the edit and run `diff`; then redo it and run `diff` again."
        return
    if comparison.overall.change != "unclear":
        return
    if min(runs.seed.size for _, *pair in comparison.meetings for runs in pair) < _FEWEST_SEEDS:
        yield f"So few runs can settle nothing. Use {_FEWEST_SEEDS} seeds or more."
        return
    effect = comparison.overall.effect
    if effect.p <= study.comparison.alpha:
        yield (
            "A seed's luck carries over from one problem to the next. With that allowed for, "
            f"{p_phrase(comparison.deciding_p)}."
        )
    seeds = seeds_to_settle(comparison, study.comparison.alpha)
    if seeds > _MOST_SEEDS:
        yield f"A difference as small as this would take over {_MOST_SEEDS:,} seeds to settle."
    else:
        yield (
            f"If the true chance is {percent(effect.chance)}, about {float(f'{seeds:.2g}'):,.0f} "
            "seeds for each version would settle it."
        )


def problems(study: Study, comparison: VersionComparison) -> Iterator[str]:
    """Yield a table of the problems that gained or lost, and lines on the others."""

    def size(item: tuple[str, Outcome]) -> tuple[float, float]:
        effect = item[1].effect
        has_ratio = not math.isnan(effect.error_ratio)
        return round(abs(effect.chance - 0.5), 9), abs(
            math.log(effect.error_ratio) if has_ratio else 0
        )

    outcomes = sorted(comparison.by_problem.items(), key=size, reverse=True)
    words, name = {"better": "gained", "worse": "lost"}, study.names.problem
    changed = [(label, each) for label, each in outcomes if each.change in words]
    rows = [
        (name(label), words[change], chance_with_interval(effect), errors_compared(effect))
        for label, (effect, change) in changed[:_MOST_ROWS]
    ]
    if rows:
        heading = "Problem", "Change", "Win chance", "Errors"
        yield tabulate(rows, heading, disable_numparse=True)
    rest = [each for each in outcomes if each not in changed[:_MOST_ROWS]]
    for change, start in (
        *(("better", "It also gained on"), ("worse", "It also lost on")),
        *(("unclear", "No clear change on"), ("identical", "Identical on")),
    ):
        names = [
            name(label) + f" ({percent(each.effect.chance)})" * (change == "unclear")
            for label, each in rest
            if each.change == change
        ]
        if names and not (change == "identical" and len(names) == len(outcomes)):
            yield f"{start} {listed(names, FEW_NAMES)}."


def failures(comparison: VersionComparison) -> Iterator[str]:
    """Yield a line if either version has failed trials."""
    counts = [
        f"{count(failed, 'trial')} of version {version.number}"
        for side, version in enumerate((comparison.version, comparison.against))
        if (failed := sum(len(pair[side].failed_trials) for _, *pair in comparison.meetings))
    ]
    if counts:
        yield f"Failed, and so counted as the worst runs: {listed(counts)}."


def left_out(study: Study, comparison: VersionComparison) -> Iterator[str]:
    """Yield a line for each reason why something was not compared."""
    for reason, labels in comparison.left_out.items():
        yield f"Left out, since {reason}: {listed(map(study.names.problem, labels), FEW_NAMES)}."
    if any(set(first.seed) != set(second.seed) for _, first, second in comparison.meetings):
        own, other = (
            count_range((meeting[1:][side].seed.size for meeting in comparison.meetings), "run")
            for side in (0, 1)
        )
        yield f"The versions ran on different seeds: {own} against {other} on each problem."
    if smaller := [f"{budget:,}" for budget in list(study.budgets)[:-1]]:
        yield f"This is at the largest budget, {study.budget:,}, and not at {listed(smaller)}."


def rank_change(study: Study, label: str, ranks: Sequence[Mapping[str, float]]) -> str:
    """Return how the algorithm's place among its rivals moved, from their mean ranks."""
    before, after = ranks
    old, new = (
        "a shared " * (list(each.values()).count(each[label]) > 1)
        + f"place {1 + sum(rank < each[label] for rank in each.values())}"
        for each in ranks
    )
    move = f"stays in {new}" if old == new else f"moves from {old} to {new}"
    means = " to ".join(dict.fromkeys(fixed(each[label]) for each in ranks))
    sentence = f"Among {len(after)} algorithms it {move} (mean rank {means})"
    passed = [a for a in after if before[a] <= before[label] and after[a] > after[label]]
    behind = [a for a in after if before[a] >= before[label] and after[a] < after[label]]
    for words, labels in (("ahead of", passed), ("behind", behind)):
        if labels:
            sentence += f", now {words} {listed(map(study.names.algorithm, labels), FEW_NAMES)}"
    return f"{sentence}."


def what_changed(comparer: Comparer, version: Version, before: Version) -> list[str]:
    """Return the parameters and lines in which the two versions differ, or the first few."""
    changes = _changes(comparer, version, before)
    if len(changes) > _MOST_CHANGES + 1:
        return [*changes[:_MOST_CHANGES], f"and {len(changes) - _MOST_CHANGES:,} more changes"]
    return changes


def closer_version(comparer: Comparer, previous: Version) -> Iterator[str]:
    """Yield a hint if the user seems to have undone one edit and made another at once."""
    current, *recent = by_last_use(comparer.versions)[:_RECENT_VERSIONS]
    known = [previous, *(each for each in recent if each.code)]
    closest = min(known, key=lambda each: len(_changes(comparer, current, each)))
    if closest is not previous:
        number = closest.number
        yield f"It is more like version {number}. To compare with that, add --against {number}."


def _changes(comparer: Comparer, version: Version, before: Version) -> list[str]:
    changes = [f"type {before.type} to {version.type}"] if version.type != before.type else []
    changes += _changed_parameters(version, before)
    new, old = (comparer.history.sources(comparer.label, v.number) for v in (version, before))
    # A program's files count as its data, so its code has no fingerprint of its own.
    others = [each for each in changes if each.removeprefix(DATA) not in new]
    if new and old and (version.code != before.code or others != changes):
        changes = [*others, *_changed_lines(new, old)] or changes
    elif version.code != before.code or not (version.code or changes):
        changes.append("the code, whose lines were not kept")
    shared = version.helpers.keys() & before.helpers.keys()
    changes += [path for path in sorted(shared) if version.helpers[path] != before.helpers[path]]
    return changes or ["a module that it imports"]


def _changed_parameters(version: Version, before: Version) -> Iterator[str]:
    shared = [label for label in version.parameters if label in before.parameters]
    pairs = {label: (version.parameters[label], before.parameters[label]) for label in shared}
    first = next(iter(version.parameters.values())), next(iter(before.parameters.values()))
    where: dict[str, list[str]] = {}
    for label, (new, old) in (pairs or {"": first}).items():
        for name in (name for name in {**old, **new} if new.get(name, ...) != old.get(name, ...)):
            values = f" {_value(old, name)} to {_value(new, name)}"
            where.setdefault(name if name.startswith(DATA) else name + values, []).append(label)
    for change, labels in where.items():
        yield change if len(labels) >= len(pairs) else f"{change} on {listed(labels, 2)}"


def _value(parameters: Mapping[str, Any], name: str) -> str:
    return shown(parameters[name]) if name in parameters else "its default"


def _changed_lines(new: Mapping[str, bytes], old: Mapping[str, bytes]) -> Iterator[str]:
    for name in {**new, **old}:
        if name not in new or name not in old:
            yield f"{name} is {'new' if name in new else 'gone'}"
            continue
        before, after = (each[name].decode(errors="replace").splitlines() for each in (old, new))
        for kind, i, end_i, j, end_j in difflib.SequenceMatcher(None, before, after).get_opcodes():
            added, removed = _code_in(after[j:end_j], name), _code_in(before[i:end_i], name)
            if kind != "equal" and (added or removed):
                lines = f"lines {j + 1} to {end_j}" if end_j - j > 1 else f"line {j + 1}"
                yield f"{name}, {lines}: {shortened(added or f'removed {removed}')}"


def _code_in(lines: Sequence[str], file: str) -> str:
    """Return the first line that has code, without any comment, or ""."""
    comment = r"(^|\s)%.*" if file.lower().endswith(".m") else r"(^|\s)#.*"
    return next(filter(None, (re.sub(comment, "", line).strip() for line in lines)), "")


def history_table(comparer: Comparer, is_due: bool) -> str:
    """Return the table of versions. If `is_due`, the current one has trials still to run."""
    effects, by_number = comparer.against_first(), {v.number: v for v in comparer.versions}
    rows = []
    for version in comparer.versions:
        before, effect = by_number.get(version.based_on or 0), effects.get(version.number)
        changes = what_changed(comparer, version, before) if before else [version.type]
        if before and before.number != version.number - 1:
            changes[0] = f"from version {before.number}: {changes[0]}"
        chance = chance_with_interval(effect) if effect else "not comparable"
        if version is comparer.current and is_due and not effect:
            chance = "not run yet"
        mark, date = "*" * (version is comparer.current), version.date[:16].replace("T", " ")
        rows.append((f"{version.number}{mark}", date, chance or MISSING, "\n".join(changes)))
    heading = "Version", "Date", f"Win chance against {min(effects, default=1)}", "What changed"
    return tabulate(rows, heading, disable_numparse=True)


def last_edit(comparers: Mapping[str, Comparer]) -> Iterator[str]:
    """Yield the line of an ordinary run, on the algorithm whose current version is the newest."""
    if comparers:
        comparer = max(comparers.values(), key=lambda each: each.current.date)
        if previous := comparer.previous():
            line = headline(comparer.study, comparer.label, comparer.compare(previous))
            yield "Last edit: " + line.replace("\n", " ")
