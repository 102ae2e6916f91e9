"""The records of a JSON file, as the rows of one table.

Records may lie under names, as in {"sphere": {"DE": [record, record]}}. Each level of names then
becomes a column, headed "level 1", "level 2" and so on. A row's line is its record's number.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from swarmstudy.tabular.file import Cells, FileRow, TableFile
from swarmstudy.text import limits

Record = dict[str, str]
LEVEL = "level"  # the first word in the heading of a level of names


def read_json_table(file: TableFile, text: str, names_results: Callable[[str], bool]) -> Cells:
    """Return the table. `names_results` says whether a field of that name holds results."""
    flattener = _Flattener(names_results)
    records: list[Record] = []
    header: dict[str, None] = {}
    try:
        for record in flattener.records(_parse(file, text), {}, "", 1):
            records.append(record)
            header |= dict.fromkeys(record)
            if len(records) * len(header) > limits.CELLS:
                raise file.error(f"the file is over the limit of {limits.CELLS:,} cells")
    except RecursionError:
        raise file.error("the JSON is nested too deeply") from None
    rows = [
        FileRow(number, [record.get(name, "") for name in header])
        for number, record in enumerate(records, 1)
    ]
    has_names = not all(name.isdecimal() for name in header)
    above = [FileRow(0, list(header))] if has_names else []
    return Cells(above + rows, "\t", omitted=tuple(flattener.omitted))


def _parse(file: TableFile, text: str) -> Any:
    """Return the JSON, or the list of its lines. Numbers stay text, which keeps their digits."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        names = [name for name, _ in pairs]
        if len(set(names)) < len(names):
            raise file.error(f"found the key '{max(names, key=names.count)}' twice in one object")
        return dict(pairs)

    decoder = json.JSONDecoder(
        parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=without_repeats
    )
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        try:
            return [decoder.decode(line) for line in text.split("\n") if line.strip()]
        except json.JSONDecodeError:
            raise file.error(f"the JSON is not valid ({error.msg})", error.lineno) from None


@dataclass
class _Flattener:
    names_results: Callable[[str], bool]
    omitted: dict[str, None] = field(default_factory=dict)  # the fields that are in no row

    def records(self, node: Any, outer: Record, name: str, level: int) -> Iterator[Record]:
        """Yield the records under the field `name`, each with the fields of those around it."""
        if isinstance(node, list):
            for item in node:
                if _is_series(item):  # a row of a matrix
                    yield outer | {str(n): _as_text(each) for n, each in enumerate(item, 1)}
                else:
                    yield from self.records(item, outer, name, level)
        elif not isinstance(node, dict):
            yield outer | {name or "result": _as_text(node)}
        else:
            yield from self._of_object(node, outer, name, level)

    def _of_object(
        self, node: dict[str, Any], outer: Record, name: str, level: int
    ) -> Iterator[Record]:
        """Yield the object as a record, or else the records of its parts that hold the results."""
        parts = {key: child for key, child in node.items() if _shape(child) != "single"}
        has_result = any(self.names_results(key) for key in node.keys() - parts.keys())
        chosen = [] if has_result else self._parts_with_results(parts, is_sole=len(node) == 1)
        # Above the runs, an object of single values has settings or sums them up.
        merged = [] if chosen else [key for key in parts if _is_flat(parts[key])]
        fields = _fields({key: node[key] for key in node if key in merged or key not in parts})
        self.omitted |= dict.fromkeys(key for key in parts if key not in (*chosen, *merged))
        # A field that an outer record has too must not hide the outer one.
        record = outer | {f"{key} (inner)" if key in outer else key: fields[key] for key in fields}
        if not chosen:
            yield record
        for key in chosen:
            if len(chosen) > 1 or (len(node) == 1 and not self._is_field(key)):
                yield from self.records(
                    node[key], record | {f"{LEVEL} {level}": key}, name, level + 1
                )
            else:
                heading = key if self.names_results(key) else ""
                yield from self.records(node[key], record, heading, level)

    def _parts_with_results(self, parts: dict[str, Any], is_sole: bool) -> list[str]:
        """Return the likeliest part with all that are like it, such as one for each algorithm."""

        def likelihood(key: str) -> tuple[bool, int, bool]:
            is_field = self._is_field(key)
            return is_field and not _is_flat(parts[key]), _count_records(parts[key]), is_field

        if not parts:
            return []
        main = max(parts, key=likelihood)
        alike = [key for key in parts if _are_alike(parts[key], parts[main])]
        if self.names_results(main) and main.islower():  # the others are such as the times
            alike = [key for key in alike if self.names_results(key)]
        return alike if len(alike) > 1 or is_sole or any(likelihood(main)[:2]) else []

    def _is_field(self, key: str) -> bool:
        return self.names_results(key) or key.lower() in ("runs", "trials", "results", "data")


def _fields(node: dict[str, Any]) -> Record:
    """Return the single values, with those of flat objects such as {"stats": {"mean": 1}}."""
    fields = {key: _as_text(child) for key, child in node.items() if _shape(child) == "single"}
    inner = [
        (key, *pair) for key, child in node.items() if _is_flat(child) for pair in child.items()
    ]
    uses = Counter([*fields, *(name for _, name, _ in inner)])
    return fields | {
        f"{key} {name}" if uses[name] > 1 else name: _as_text(value) for key, name, value in inner
    }


def _are_alike(first: Any, second: Any) -> bool:
    """Return whether two parts are of one kind. Objects are if they have any key in common."""
    if _shape(first) != _shape(second):
        return False
    if isinstance(first, dict):
        return first is second or bool(first.keys() & second.keys())
    return _is_series(first) == _is_series(second)


def _is_flat(node: Any) -> bool:
    return isinstance(node, dict) and all(_shape(each) == "single" for each in node.values())


def _count_records(node: Any) -> int:
    """Return how many objects and lists lie within the node."""
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    return sum(1 + _count_records(child) for child in children if isinstance(child, dict | list))


def _shape(node: Any) -> str:
    return "object" if isinstance(node, dict) else "list" if isinstance(node, list) else "single"


def _is_series(node: Any) -> bool:
    return isinstance(node, list) and all(_shape(each) == "single" for each in node)


def _as_text(value: Any) -> str:
    return "" if value is None else str(value).strip()
