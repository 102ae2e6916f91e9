"""Refuse an unclear table with its first rows, and with entries that were tried and do read it."""

import json
import re
from collections.abc import Callable, Mapping
from typing import Any

from swarmstudy.importing.entry import UNNAMED, Found
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.progress import IN_ORDER
from swarmstudy.importing.table import UnclearError
from swarmstudy.text.faults import StudyError
from swarmstudy.text.wording import FEW_NAMES, count_range, listed

_MOST_SHOWN, _MOST_TRIED = 3, 12
_IF_SORTED = "but only if you sorted them from worst to best"
_PLAIN = re.compile(r"(?!null$)[a-z0-9][\w./-]*", re.IGNORECASE | re.ASCII)

Reader = Callable[[Mapping[str, Any]], list[Found]]  # raises StudyError if the entry does not work


def with_advice(error: UnclearError, label: str, entry: Mapping[str, Any], read: Reader) -> str:
    """`entry` is as it was typed."""
    lines = [f"{error}."]
    if error.first_rows:
        lines += ["  It begins:", *(f"    {row}" for row in error.first_rows)]
    working: dict[str, Mapping[str, Any]] = {}  # by what each gives
    for addition in error.additions[:_MOST_TRIED]:
        # `columns` says what `runs` did.
        kept = {
            key: value for key, value in entry.items() if key != "runs" or "columns" not in addition
        }
        tried = kept | dict(addition)
        if "only" in addition:
            tried["only"] = (entry.get("only") or {}) | addition["only"]
        for outcome, works in _outcomes(tried, read):
            working.setdefault(outcome, works)
        if len(working) >= _MOST_SHOWN:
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


def _outcomes(entry: Mapping[str, Any], read: Reader) -> list[tuple[str, Mapping[str, Any]]]:
    """The entry if it works. If not, it may only lack `holds`, so then those with that which do."""
    rounds: list[list[dict[str, str]]] = [[{}]]  # of keys to add: first none
    if "holds" not in entry:
        rounds.append([{"holds": "errors"}, {"holds": "values"}])
    for choices in rounds:
        found: list[tuple[str, Mapping[str, Any]]] = []
        for choice in choices:
            try:
                told = _gives(read({**entry, **choice}))
            except UnclearError as error:
                if {"maximize": True} in error.additions and "maximize" not in entry:
                    return _outcomes({**entry, "maximize": True}, read)
                return []
            except (StudyError, OSError):
                continue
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
