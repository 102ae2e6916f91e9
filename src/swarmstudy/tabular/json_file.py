"""The records of a JSON file, as the rows of one table.

Records may lie under names, as in {"sphere": {"DE": [record, record]}}. Each level of names then
becomes a column, headed "level 1", "level 2" and so on. A row's line is its record's number.
"""

import json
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
        elif self._has_names_as_keys(node):
            for key, child in node.items():
                yield from self.records(child, outer | {f"{LEVEL} {level}": key}, name, level + 1)
        else:
            yield from self._of_record(node, outer, level)

    def _has_names_as_keys(self, node: dict[str, Any]) -> bool:
        """Return whether the keys name things of one kind, such as problems, and are no fields."""
        shapes = {_shape(child) for child in node.values()}
        if len(shapes) != 1 or any(map(self._is_field, node)):
            return False
        if shapes != {"object"}:
            return shapes != {"single"}
        # A record's parts, such as {"config": {...}, "data": {...}}, differ in their keys.
        first, *others = node.values()
        return all(first.keys() & other.keys() for other in others)

    def _is_field(self, key: str) -> bool:
        return self.names_results(key) or key.lower() in ("runs", "trials", "results", "data")

    def _of_record(self, node: dict[str, Any], outer: Record, level: int) -> Iterator[Record]:
        """Yield the record itself, or those of its one part that holds the results."""
        fields, parts = _fields_and_parts(node)
        # A field that an outer record has too must not hide the outer one.
        record = outer | {f"{key} (inner)" if key in outer else key: fields[key] for key in fields}
        chosen = self._part_with_results(parts, any(map(self.names_results, fields)))
        self.omitted |= dict.fromkeys(key for key in parts if key != chosen)
        if chosen is None:
            yield record
        else:
            name = chosen if _is_series(parts[chosen]) or self.names_results(chosen) else ""
            yield from self.records(parts[chosen], record, name, level)

    def _part_with_results(self, parts: dict[str, Any], has_result: bool) -> str | None:
        if has_result:
            return None
        named = [key for key in parts if self.names_results(key) or self._is_field(key)]
        nested = [key for key in parts if _count_records(parts[key])]
        if len(named) == 1:
            return named[0]
        return max(nested, key=lambda key: _count_records(parts[key]), default=None)


def _fields_and_parts(node: dict[str, Any]) -> tuple[Record, dict[str, Any]]:
    """Return the single values, with those of plain objects such as {"stats": {"mean": 1}}."""
    fields: Record = {}
    parts: dict[str, Any] = {}
    for key, child in node.items():
        if _shape(child) == "single":
            fields[key] = _as_text(child)
        elif isinstance(child, dict) and all(_shape(each) == "single" for each in child.values()):
            for inner, value in child.items():
                is_taken = inner in node or inner in fields
                fields[f"{key} {inner}" if is_taken else inner] = _as_text(value)
        else:
            parts[key] = child
    return fields, parts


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
