"""Refuse an unclear table with its first rows, and with entries that were tried and do read it."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from swarmstudy.importing.check.pooling import POOLED_ANYWAY
from swarmstudy.importing.entry import UNNAMED, Found
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.progress import IN_ORDER
from swarmstudy.importing.table import Addition, UnclearError
from swarmstudy.text.faults import StudyError
from swarmstudy.text.wording import FEW_NAMES, count_range, listed

_MOST_SHOWN, _MOST_TRIED = 3, 24
_IF_SORTED = "but only if you sorted them from worst to best"
_PLAIN = re.compile(r"(?!null$)[a-z0-9][\w./-]*", re.IGNORECASE | re.ASCII)

TypedEntry = Mapping[str, Any]  # as it is typed
Reader = Callable[[TypedEntry], list[Found]]  # raises StudyError if the entry does not work


def with_advice(error: UnclearError, label: str, entry: Mapping[str, Any], read: Reader) -> str:
    """`entry` is as it was typed."""
    lines = [f"{error}."]
    if error.first_rows:
        lines += ["  It begins:", *(f"    {row}" for row in error.first_rows)]
    working: dict[str, Mapping[str, Any]] = {}  # by what each gives
    for outcome, works in _working_entries(entry, error.additions, read):
        working.setdefault(outcome, works)
        if len(working) >= _MOST_SHOWN and not outcome.endswith(", as errors"):
            break
    if working:
        which = "this is" if len(working) == 1 else "one of these is"
        lines.append(f"  If {which} what it holds, paste that entry in place of yours:")
        for outcome, works in sorted(working.items(), key=lambda each: _IF_SORTED in each[0]):
            lines += [f"    # {outcome}", f"    {_as_yaml(label)}: {_as_yaml(works)}"]
    if error.first_rows:
        lines.append(
            f"  {'Otherwise, name' if working else 'Name'} its columns in the entry, as in "
            "`columns: {problem: Task, result: Gap}`, with `mean` and `sd` in place of `result` "
            "for summaries. Or save it with a row for each run, headed algorithm, problem, run, "
            "result."
        )
    return "\n".join(lines)


def _working_entries(
    entry: TypedEntry, additions: list[Addition], read: Reader
) -> Iterator[tuple[str, TypedEntry]]:
    """Yield what each entry gives that is read and passes the check, the likeliest first.

    If an entry is refused in its turn, the keys that its refusal proposes are added to it.
    """
    pending = [_extended(entry, addition) for addition in reversed(additions)]
    tried = [entry]
    while pending and len(tried) <= _MOST_TRIED:
        if (candidate := pending.pop()) in tried:
            continue
        tried.append(candidate)
        try:
            yield from _outcomes(candidate, read)
        except UnclearError as error:
            pending += [_extended(candidate, each) for each in reversed(error.own_additions)]


def _extended(entry: TypedEntry, addition: Addition) -> TypedEntry:
    # `columns` says what `runs` did.
    kept = {key: entry[key] for key in entry if key != "runs" or "columns" not in addition}
    extended = kept | dict(addition)
    if "only" in addition:
        extended["only"] = (entry.get("only") or {}) | addition["only"]
    return extended


def _outcomes(entry: TypedEntry, read: Reader) -> list[tuple[str, TypedEntry]]:
    """Return the entry if it works. If it only lacks `holds`, return those with that which do."""
    rounds: list[list[dict[str, str]]] = [[{}]]  # of keys to add: first none
    if "holds" not in entry:
        rounds.append([{"holds": "errors"}, {"holds": "values"}])
    for choices in rounds:
        found: list[tuple[str, TypedEntry]] = []
        for choice in choices:
            try:
                contestants = read({**entry, **choice})
            except UnclearError:
                raise
            except (StudyError, OSError):
                continue
            if any(doubt.endswith(POOLED_ANYWAY) for doubt in contestants[0].entry.doubts):
                return []
            told = _gives(contestants)
            found.append((f"{told}, as {choice['holds']}" if choice else told, {**entry, **choice}))
        if found:
            return found
    return []


def _gives(contestants: list[Found]) -> str:
    samples = [sample for contestant in contestants for sample in contestant.samples]
    first = samples[0]
    what = "means" if first.summary else count_range((s.results.size for s in samples), "run")
    if first.summary and "sd" in first.summary.figures:
        what += " and deviations"
    if first.curves is not None:
        what += " with progress"
    who = listed((contestant.label for contestant in contestants), FEW_NAMES)
    where = listed((str(problem_name(sample)) for sample in samples), FEW_NAMES)
    where = "one problem" if where == UNNAMED else where
    if IN_ORDER in contestants[0].entry.doubts:
        return f"{what} of {who} on {where}, {_IF_SORTED}"
    beginning = ", ".join(f"{result:.6g}" for result in first.results[:2])
    return f"{what} of {who} on {where}, beginning {beginning}"


def _as_yaml(value: Any) -> str:
    """On one line. JSON's way of quoting text is YAML's too."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_as_yaml(k)}: {_as_yaml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_as_yaml, value)) + "]"
    is_plain = isinstance(value, str) and _PLAIN.fullmatch(value)
    return str(value) if is_plain else json.dumps(value, ensure_ascii=False)
