"""Write the error message for an imported table that can be read in more than one way.

The message quotes the table's first rows and offers entries (items under `algorithms` in the study
file) to paste. Each suggested entry is tried first, and is shown only if it reads the table.
"""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from swarmstudy.importing.check.pooling import POOLED_CAUTION_ENDING
from swarmstudy.importing.entry import UNNAMED_PROBLEM, ImportedAlgorithm
from swarmstudy.importing.problem_names import problem_name
from swarmstudy.importing.progress import SORTED_RUNS_CAUTION
from swarmstudy.importing.table import SuggestedKeys, UnclearError
from swarmstudy.text.faults import StudyError
from swarmstudy.text.wording import MAX_NAMES, format_count_range, join_names

_MAX_ENTRIES_SHOWN, _MAX_ENTRIES_TRIED = 3, 24
_ONLY_IF_SORTED = "but only if you sorted them from worst to best"
# Text that needs no quotes in YAML.
_PLAIN_YAML_TEXT = re.compile(r"(?!null$)[a-z0-9][\w./-]*", re.IGNORECASE | re.ASCII)

TypedEntry = Mapping[str, Any]  # an entry's keys and values, as in the study file
# Imports an entry's files. It raises StudyError if the entry does not work.
ReadEntry = Callable[[TypedEntry], list[ImportedAlgorithm]]


def message_with_advice(
    error: UnclearError, label: str, entry: Mapping[str, Any], read: ReadEntry
) -> str:
    """Return the error's message, with the table's first rows and entries that work.

    `label` and `entry` are the user's entry, and `read` imports the files of an entry.
    """
    lines = [f"{error}."]
    if error.first_rows:
        lines += ["  It begins:", *(f"    {row}" for row in error.first_rows)]
    working: dict[str, Mapping[str, Any]] = {}  # by the description of what each entry reads
    for description, working_entry in _working_entries(entry, error.suggestions, read):
        working.setdefault(description, working_entry)
        # Do not stop at an entry read "as errors", since its twin read "as values" may come next.
        if len(working) >= _MAX_ENTRIES_SHOWN and not description.endswith(", as errors"):
            break
    if working:
        which = "this is" if len(working) == 1 else "one of these is"
        lines.append(f"  If {which} what it holds, paste that entry in place of yours:")
        for description in sorted(working, key=lambda text: _ONLY_IF_SORTED in text):
            lines += [
                f"    # {description}",
                f"    {_as_yaml(label)}: {_as_yaml(working[description])}",
            ]
    if error.first_rows:
        lines.append(
            f"  {'Otherwise, name' if working else 'Name'} its columns in the entry, as in "
            "`columns: {problem: Task, result: Gap}`, with `mean` and `sd` in place of `result` "
            "for summaries. Or save it with a row for each run, headed algorithm, problem, run, "
            "result."
        )
    return "\n".join(lines)


def _working_entries(
    entry: TypedEntry, suggestions: list[SuggestedKeys], read: ReadEntry
) -> Iterator[tuple[str, TypedEntry]]:
    """Yield (description, entry) for each suggestion that works, the likeliest first.

    A suggestion is a dict of keys to add to the entry. If the table is still ambiguous with those
    keys, the new error's own suggestions are tried in addition to them.
    """
    pending = [_extended_entry(entry, suggestion) for suggestion in reversed(suggestions)]
    tried = [entry]
    while pending and len(tried) <= _MAX_ENTRIES_TRIED:
        if (candidate := pending.pop()) in tried:
            continue
        tried.append(candidate)
        try:
            yield from _try_entry(candidate, read)
        except UnclearError as error:
            pending += [
                _extended_entry(candidate, further)
                for further in reversed(error.direct_suggestions)
            ]


def _extended_entry(entry: TypedEntry, suggestion: SuggestedKeys) -> TypedEntry:
    """Return the entry with the suggested keys added. The filters under `only` are merged."""
    # Drop `runs` (whether runs are rows or columns) if the suggestion names the `columns`.
    base = {key: entry[key] for key in entry if key != "runs" or "columns" not in suggestion}
    extended = base | dict(suggestion)
    if "only" in suggestion:
        extended["only"] = (entry.get("only") or {}) | suggestion["only"]
    return extended


def _try_entry(entry: TypedEntry, read: ReadEntry) -> list[tuple[str, TypedEntry]]:
    """Return (description, entry) for each variant of the entry that reads the table.

    The entry is first tried as it is. If that fails and it lacks `holds`, the key that says whether
    the numbers are errors or function values, it is tried with each of the two. Return [] if
    reading warns that it merged runs which a column sets apart, such as those with different
    population sizes. UnclearError is not caught.
    """
    rounds: list[list[dict[str, str]]] = [[{}]]  # the keys to add; the first round adds none
    if "holds" not in entry:
        rounds.append([{"holds": "errors"}, {"holds": "values"}])
    for choices in rounds:
        working: list[tuple[str, TypedEntry]] = []
        for choice in choices:
            try:
                algorithms = read({**entry, **choice})
            except UnclearError:
                raise
            except (StudyError, OSError):
                continue
            if any(
                caution.endswith(POOLED_CAUTION_ENDING) for caution in algorithms[0].entry.cautions
            ):
                return []
            description = _describe_results(algorithms)
            working.append(
                (
                    f"{description}, as {choice['holds']}" if choice else description,
                    {**entry, **choice},
                )
            )
        if working:
            return working
    return []


def _describe_results(algorithms: list[ImportedAlgorithm]) -> str:
    """Describe what an entry read, as in "30 runs of DE on F1 and F2, beginning 0.5, 0.25"."""
    samples = [sample for algorithm in algorithms for sample in algorithm.samples]
    first = samples[0]
    contents = (
        "means" if first.summary else format_count_range((s.results.size for s in samples), "run")
    )
    if first.summary and "sd" in first.summary.statistics:
        contents += " and deviations"
    if first.curves is not None:
        contents += " with progress"
    labels = join_names((algorithm.label for algorithm in algorithms), MAX_NAMES)
    problems = join_names((str(problem_name(sample)) for sample in samples), MAX_NAMES)
    problems = "one problem" if problems == UNNAMED_PROBLEM else problems
    if SORTED_RUNS_CAUTION in algorithms[0].entry.cautions:
        return f"{contents} of {labels} on {problems}, {_ONLY_IF_SORTED}"
    beginning = ", ".join(f"{result:.6g}" for result in first.results[:2])
    return f"{contents} of {labels} on {problems}, beginning {beginning}"


def _as_yaml(value: Any) -> str:
    """Return the value as one line of YAML. Text is quoted as in JSON, which YAML accepts too."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_as_yaml(k)}: {_as_yaml(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_as_yaml, value)) + "]"
    is_plain = isinstance(value, str) and _PLAIN_YAML_TEXT.fullmatch(value)
    return str(value) if is_plain else json.dumps(value, ensure_ascii=False)
