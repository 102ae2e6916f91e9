"""The records of a JSON file, as the rows of one table.

Records may lie under names, as in {"sphere": {"DE": [record, record]}}. Each level of names then
becomes a column, which is headed "level 1", "level 2" and so on unless its names are familiar.
A row's line is its record's number.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from swarmstudy.importing import headings
from swarmstudy.importing.problem_names import is_familiar_algorithm
from swarmstudy.importing.source import Source
from swarmstudy.tabular.file import Cells, FileRow
from swarmstudy.text import limits
from swarmstudy.text.wording import few, shown

Record = dict[str, str]
_LEVEL = "level "
# A key such as best_position or fitness_history only sounds like that of the results.
_NO_RESULTS = {"position", "pos", "solution", "x", "point", "tour", "route", "history", "curve"}
_KEYS_OF_RUNS = ("runs", "trials", "results", "data")


def read_json_table(source: Source, text: str) -> Cells:
    """Return the table, and remark on any part of the file that is in no row."""
    flattener = _Flattener(source)
    records: list[Record] = []
    fields: dict[str, None] = {}
    try:
        for record in flattener.records(flattener.parse(text), {}, "result"):
            records.append(record)
            fields |= dict.fromkeys(record)
            if len(records) * len(fields) > limits.CELLS:
                raise source.error(f"the file is over the limit of {limits.CELLS:,} cells")
    except RecursionError:
        raise source.error("the JSON is nested too deeply") from None
    if all(name.startswith(_LEVEL) for name in fields):
        raise source.error("found no records in the JSON")
    if flattener.omitted:
        source.remark(f"these fields are not used: {few(map(shown, flattener.omitted))}")
    rows = [
        FileRow(number, [record.get(name, "") for name in fields])
        for number, record in enumerate(records, 1)
    ]
    is_a_matrix = all(map(str.isdecimal, fields))
    header = [] if is_a_matrix else [FileRow(0, _header(list(fields), rows, source))]
    return Cells(header + rows, "\t")


def _header(fields: list[str], rows: list[FileRow], source: Source) -> list[str]:
    """Return the fields, with a level of familiar names headed as the problem or the algorithm."""
    for index in (index for index, name in enumerate(fields) if name.startswith(_LEVEL)):
        names = {row.cells[index] for row in rows}
        for role, is_one in ("problem", source.is_a_problem), ("algorithm", source.is_an_algorithm):
            if any(map(is_one, names)) and role not in map(headings.role_of, fields):
                fields[index] = role
                break
    return fields


class _Flattener:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.omitted: dict[str, None] = {}  # the keys whose values are in no row
        self.root: Any = None

    def parse(self, text: str) -> Any:
        """Return the JSON, or the list of its lines. Numbers stay text, and keep their digits."""
        decoder = json.JSONDecoder(
            parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=self._as_object
        )
        try:
            self.root = decoder.decode(text)
        except json.JSONDecodeError as error:
            try:
                self.root = [decoder.decode(line) for line in text.split("\n") if line.strip()]
            except json.JSONDecodeError:
                message = f"the JSON is not valid ({error.msg})"
                raise self.source.error(message, error.lineno) from None
        return self.root

    def _as_object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise self.source.error(f"found the key {shown(key)} twice in one object")
        return found

    def records(self, node: Any, outer: Record, heading: str) -> Iterator[Record]:
        """Yield the node's records, each with the `outer` fields. A bare number gets `heading`."""
        if isinstance(node, dict):
            yield from self._of_object(node, outer, heading)
        elif not isinstance(node, list):
            yield outer | {heading: _as_text(node)}
        else:
            for item in node:
                if _is_series(item):  # a row of a matrix
                    yield outer | {str(n): _as_text(each) for n, each in enumerate(item, 1)}
                else:
                    yield from self.records(item, outer, heading)

    def _of_object(self, node: dict[str, Any], outer: Record, heading: str) -> Iterator[Record]:
        """Yield the object as a record, or else the records of its parts that hold the results."""
        chosen = _parts_with_results(node)
        others = {key: node[key] for key in node if key not in chosen}
        are_acronyms = len(chosen) > 1 and node is not self.root and chosen[0].isupper()
        names = (key for key in others if _is_a_name(key) or (are_acronyms and key.isupper()))
        if chosen and (lost := next(names, None)):
            raise self.source.error(
                f"{shown(lost)} may be an algorithm or a problem, but its results are not laid out "
                f"like those of {shown(chosen[0])}. Give all of them the same form"
            )
        fields = self._fields(others, is_root=node is self.root and bool(chosen))
        if chosen:  # beside the runs, a result or a statistic only sums them up
            self.omitted |= dict.fromkeys(filter(_names_results, fields))
            fields = {key: fields[key] for key in fields if not _names_results(key)}
        # A field that an outer record has too must not hide the outer one.
        record = outer | {f"{key} (inner)" if key in outer else key: fields[key] for key in fields}
        if not chosen:
            yield record
        elif _are_columns({key: node[key] for key in chosen}):
            for cells in zip(*(node[key] for key in chosen), strict=True):
                yield record | dict(zip(chosen, map(_as_text, cells), strict=True))
        elif len(chosen) > 1 or (len(node) == 1 and not _is_a_field(chosen[0])):
            level = f"{_LEVEL}{sum(name.startswith(_LEVEL) for name in outer) + 1}"
            for key in chosen:
                yield from self.records(node[key], record | {level: key}, heading)
        else:
            yield from self.records(node[chosen[0]], record, heading)

    def _fields(self, node: dict[str, Any], is_root: bool) -> Record:
        """Return the single values, with those of objects such as {"params": {"pop": 30}}.

        Such objects at the root are the same for all records, and are left out.
        """
        fields = {key: _as_text(child) for key, child in node.items() if _is_single(child)}
        inner = []
        for key, child in node.items():
            if isinstance(child, dict) and not is_root:
                inner += [(key, name, each) for name, each in child.items() if _is_single(each)]
                self.omitted |= {name: None for name in child if not _is_single(child[name])}
            elif key not in fields:
                self.omitted[key] = None
        uses = Counter([*fields, *(name for _, name, _ in inner)])
        return fields | {
            f"{key} {name}" if uses[name] > 1 else name: _as_text(each) for key, name, each in inner
        }


def _parts_with_results(node: dict[str, Any]) -> list[str]:
    """Return the key of the likeliest part, and of all like it, such as one for each algorithm."""
    parts = {key: child for key, child in node.items() if not _is_single(child)}
    parts = {key: parts[key] for key in parts if _NO_RESULTS.isdisjoint(headings.words_of(key))}
    if any(_names_results(key) for key in node.keys() - parts.keys()):
        parts = {key: parts[key] for key in parts if key.lower() in _KEYS_OF_RUNS}
    if not parts:
        return []

    def likelihood(key: str) -> tuple[bool, int]:
        is_flat = isinstance(parts[key], dict) and all(map(_is_single, parts[key].values()))
        return _is_a_field(key) and not is_flat, _count_parts(parts[key])

    main = max(parts, key=likelihood)
    alike = [key for key in parts if _are_alike(parts[key], parts[main])]
    if _is_a_name(main):  # two problems may have no algorithm in common
        alike = [key for key in parts if key in alike or _is_a_name(key)]
    if _is_series(parts[main]) and any(map(headings.role_of, alike)):
        return [key for key in alike if len(parts[key]) == len(parts[main]) or _is_a_name(key)]
    return alike if len(alike) > 1 or len(node) == 1 or any(likelihood(main)) else []


def _are_columns(parts: dict[str, Any]) -> bool:
    """Return whether these are equally long lists of values, and some key is a usual heading."""
    lengths = {len(each) if _is_series(each) else None for each in parts.values()}
    has_heading = any(headings.role_of(key) and not _is_a_name(key) for key in parts)
    is_only_runs = len(parts) == 1 and next(iter(parts)).lower() in _KEYS_OF_RUNS
    return len(lengths) == 1 and None not in lengths and has_heading and not is_only_runs


def _are_alike(first: Any, second: Any) -> bool:
    """Return whether two parts are of one kind. Objects are if they have any key in common."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first is second or bool(first.keys() & second.keys())
    return type(first) is type(second) and _is_series(first) == _is_series(second)


def _names_results(key: str) -> bool:
    if _is_a_name(key) or not _NO_RESULTS.isdisjoint(headings.words_of(key)):
        return False
    return headings.hints_at_results(key) or headings.names_a_summary(key)


def _is_a_field(key: str) -> bool:
    return _names_results(key) or key.lower() in _KEYS_OF_RUNS


def _is_a_name(key: str) -> bool:
    """Return whether the key is like GWO, F1 or DE/best/1, and unlike a field such as pso_time."""
    if headings.role_of(key) in ("dimensions", "run", "evaluations") or "_" in key:
        return False
    return is_familiar_algorithm(key) or bool(re.fullmatch(r"F[0-9]+", key))


def _count_parts(node: Any) -> int:
    """Return how many objects and lists lie within the node."""
    children = node.values() if isinstance(node, dict) else node
    return sum(1 + _count_parts(child) for child in children if not _is_single(child))


def _is_single(node: Any) -> bool:
    return not isinstance(node, dict | list)


def _is_series(node: Any) -> bool:
    return isinstance(node, list) and all(map(_is_single, node))


def _as_text(value: Any) -> str:
    return "" if value is None else str(value).strip()
