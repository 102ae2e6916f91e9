"""Flatten a JSON file of results into one table, with a row for each record.

A record is an object of scalar fields, such as {"run": 1, "error": 0.5}. Records may be nested
under names, as in {"sphere": {"DE": [record, record]}}. Each level of names then becomes a column,
headed "level 1", "level 2" and so on, or "problem" or "algorithm" if its names are well known. A
row's line number is the number of its record.
"""

import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from swarmstudy.importing import headings
from swarmstudy.importing.problem_names import is_familiar_algorithm
from swarmstudy.importing.source import ResultsSource
from swarmstudy.tabular.file import Cells, FileRow
from swarmstudy.text import limits
from swarmstudy.text.wording import format_input, short_list

Record = dict[str, str]  # the text of each field
_LEVEL_PREFIX = "level "
# A key with one of these words, such as best_position or fitness_history, does not hold results.
_NON_RESULT_WORDS = {
    "position",
    "pos",
    "solution",
    "x",
    "point",
    "tour",
    "route",
    "history",
    "curve",
}
_KEYS_OF_RUNS = ("runs", "trials", "results", "data")


def read_json_table(source: ResultsSource, text: str) -> Cells:
    """Return the JSON text as a table, and add a remark on any fields that are left out."""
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
    if all(name.startswith(_LEVEL_PREFIX) for name in fields):
        raise source.error("found no records in the JSON")
    if flattener.omitted:
        source.add_remark(
            f"these fields are not used: {short_list(map(format_input, flattener.omitted))}"
        )
    rows = [
        FileRow(number, [record.get(name, "") for name in fields])
        for number, record in enumerate(records, 1)
    ]
    is_a_matrix = all(map(str.isdecimal, fields))
    header = [] if is_a_matrix else [FileRow(0, _header(list(fields), rows, source))]
    return Cells(header + rows, "\t")


def _header(fields: list[str], rows: list[FileRow], source: ResultsSource) -> list[str]:
    """Return the field names, with "level N" changed to "problem" or "algorithm" where it fits."""
    for index in (index for index, name in enumerate(fields) if name.startswith(_LEVEL_PREFIX)):
        names = {row.cells[index] for row in rows}
        for role, has_role in (
            ("problem", source.is_a_problem),
            ("algorithm", source.is_an_algorithm),
        ):
            if any(map(has_role, names)) and role not in map(headings.role_of, fields):
                fields[index] = role
                break
    return fields


class _Flattener:
    """A parser that turns nested JSON into flat records, and notes the keys that it omits."""

    def __init__(self, source: ResultsSource) -> None:
        self.source = source
        self.omitted: dict[str, None] = {}  # an ordered set of the keys that are left out
        self.root: Any = None

    def parse(self, text: str) -> Any:
        """Parse the text as JSON, or else as a list with one JSON value on each line.

        Numbers are left as text, so that their digits are preserved.
        """
        decoder = json.JSONDecoder(
            parse_float=str,
            parse_int=str,
            parse_constant=str,
            object_pairs_hook=self._dict_without_duplicates,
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

    def _dict_without_duplicates(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        """Return the pairs as a dict, and raise StudyError if a key occurs twice."""
        if len(result := dict(pairs)) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise self.source.error(f"found the key {format_input(key)} twice in one object")
        return result

    def records(self, node: Any, outer: Record, heading: str) -> Iterator[Record]:
        """Yield the records in a JSON value, each with the `outer` fields of the enclosing objects.

        A scalar becomes a record with one further field, named `heading`.
        """
        if isinstance(node, dict):
            yield from self._object_records(node, outer, heading)
        elif not isinstance(node, list):
            yield outer | {heading: _as_text(node)}
        else:
            for item in node:
                if _is_list_of_scalars(item):  # a row of a matrix
                    yield outer | {str(n): _as_text(value) for n, value in enumerate(item, 1)}
                else:
                    yield from self.records(item, outer, heading)

    def _object_records(
        self, node: dict[str, Any], outer: Record, heading: str
    ) -> Iterator[Record]:
        """Yield the records in the children that hold results, or else the object as a record.

        Each record also gets the object's scalar fields.
        """
        result_keys = _keys_with_results(node)
        others = {key: node[key] for key in node if key not in result_keys}
        # Refuse to drop a key that seems to name another algorithm or problem: a well-known name,
        # or one in capitals when the results are under names in capitals too.
        are_acronyms = len(result_keys) > 1 and node is not self.root and result_keys[0].isupper()
        names = (
            key
            for key in others
            if _names_algorithm_or_problem(key) or (are_acronyms and key.isupper())
        )
        if result_keys and (dropped_name := next(names, None)):
            raise self.source.error(
                f"{format_input(dropped_name)} may be an algorithm or a problem, but its results "
                f"are not laid out like those of {format_input(result_keys[0])}. Give all of them "
                "the same form"
            )
        # Objects beside the results at the top level are the same for all records.
        fields = self._scalar_fields(others, skip_objects=node is self.root and bool(result_keys))
        if result_keys:  # a result or statistic next to the runs is only a summary of them
            self.omitted |= dict.fromkeys(filter(_names_results, fields))
            fields = {key: fields[key] for key in fields if not _names_results(key)}
        # Rename a field that would overwrite one of an enclosing object.
        record = outer | {f"{key} (inner)" if key in outer else key: fields[key] for key in fields}
        if not result_keys:
            yield record
        elif _are_columns({key: node[key] for key in result_keys}):
            for cells in zip(*(node[key] for key in result_keys), strict=True):
                yield record | dict(zip(result_keys, map(_as_text, cells), strict=True))
        elif len(result_keys) > 1 or (
            len(node) == 1 and not _names_results_or_runs(result_keys[0])
        ):
            # The keys name algorithms, problems or the like, so they become a column of their own.
            level = f"{_LEVEL_PREFIX}{sum(name.startswith(_LEVEL_PREFIX) for name in outer) + 1}"
            for key in result_keys:
                yield from self.records(node[key], record | {level: key}, heading)
        else:
            yield from self.records(node[result_keys[0]], record, heading)

    def _scalar_fields(self, node: dict[str, Any], skip_objects: bool) -> Record:
        """Return the object's scalar fields and, unless `skip_objects`, those of its child objects.

        For example, {"params": {"pop": 30}} gives the field "pop", or "params pop" if that name
        occurs twice. All other keys are noted in `omitted`.
        """
        fields = {key: _as_text(child) for key, child in node.items() if _is_scalar(child)}
        inner = []
        for key, child in node.items():
            if isinstance(child, dict) and not skip_objects:
                inner += [(key, name, value) for name, value in child.items() if _is_scalar(value)]
                self.omitted |= {name: None for name in child if not _is_scalar(child[name])}
            elif key not in fields:
                self.omitted[key] = None
        name_counts = Counter([*fields, *(name for _, name, _ in inner)])
        return fields | {
            f"{key} {name}" if name_counts[name] > 1 else name: _as_text(value)
            for key, name, value in inner
        }


def _keys_with_results(node: dict[str, Any]) -> list[str]:
    """Return the keys of the object's nested lists and objects that hold results.

    These are the likeliest child and all that have a similar shape, such as one for each algorithm.
    Return [] if no child seems to hold results, which makes the object a single record.
    """
    children = {key: child for key, child in node.items() if not _is_scalar(child)}
    children = {
        key: children[key]
        for key in children
        if _NON_RESULT_WORDS.isdisjoint(headings.words_of(key))
    }
    if any(_names_results(key) for key in node.keys() - children.keys()):
        # The object has a result of its own, so descend only into a key such as "runs".
        children = {key: children[key] for key in children if key.lower() in _KEYS_OF_RUNS}
    if not children:
        return []

    def likelihood(key: str) -> tuple[bool, int]:
        """Return a sort key: whether the key suggests results, then how many containers it nests.

        An object with only scalars never counts as suggesting results.
        """
        is_flat = isinstance(children[key], dict) and all(map(_is_scalar, children[key].values()))
        return _names_results_or_runs(key) and not is_flat, _count_containers(children[key])

    likeliest = max(children, key=likelihood)
    alike = [key for key in children if _are_alike(children[key], children[likeliest])]
    if _names_algorithm_or_problem(likeliest):  # two problems may have no algorithm in common
        alike = [key for key in children if key in alike or _names_algorithm_or_problem(key)]
    if _is_list_of_scalars(children[likeliest]) and any(map(headings.role_of, alike)):
        # The lists are the columns of a table, so they must have the same length.
        return [
            key
            for key in alike
            if len(children[key]) == len(children[likeliest]) or _names_algorithm_or_problem(key)
        ]
    # A lone flat child beside other fields, as in {"run": 1, "params": {...}}, is only a detail.
    suggests_results, nested_count = likelihood(likeliest)
    is_detail = len(alike) <= 1 and len(node) > 1 and not (suggests_results or nested_count)
    return [] if is_detail else alike


def _are_columns(children: dict[str, Any]) -> bool:
    """Return whether the values are table columns, as in {"run": [1, 2], "error": [5, 3]}.

    A lone list such as {"runs": [5, 3]} is not: it holds results, and does not number the runs.
    """
    lengths = {len(child) if _is_list_of_scalars(child) else None for child in children.values()}
    has_heading = any(
        headings.role_of(key) and not _names_algorithm_or_problem(key) for key in children
    )
    is_only_runs = len(children) == 1 and next(iter(children)).lower() in _KEYS_OF_RUNS
    return len(lengths) == 1 and None not in lengths and has_heading and not is_only_runs


def _are_alike(first: Any, second: Any) -> bool:
    """Return whether two JSON values have the same shape. Objects do if they share any key."""
    if isinstance(first, dict) and isinstance(second, dict):
        return first is second or bool(first.keys() & second.keys())
    return type(first) is type(second) and _is_list_of_scalars(first) == _is_list_of_scalars(second)


def _names_results(key: str) -> bool:
    """Return whether the key names a result or a statistic, such as "best_fitness" or "mean"."""
    if _names_algorithm_or_problem(key) or not _NON_RESULT_WORDS.isdisjoint(headings.words_of(key)):
        return False
    return headings.hints_at_results(key) or headings.names_a_summary(key)


def _names_results_or_runs(key: str) -> bool:
    """Return whether the key names results or a list of runs, such as "error" or "runs"."""
    return _names_results(key) or key.lower() in _KEYS_OF_RUNS


def _names_algorithm_or_problem(key: str) -> bool:
    """Return whether the key is like GWO, F1 or DE/best/1, and unlike a field such as pso_time."""
    if headings.role_of(key) in ("dimensions", "run", "evaluations") or "_" in key:
        return False
    return is_familiar_algorithm(key) or bool(re.fullmatch(r"F[0-9]+", key))


def _count_containers(node: Any) -> int:
    """Return how many objects and lists are nested in the node, at any depth."""
    children = node.values() if isinstance(node, dict) else node
    return sum(1 + _count_containers(child) for child in children if not _is_scalar(child))


def _is_scalar(node: Any) -> bool:
    return not isinstance(node, dict | list)


def _is_list_of_scalars(node: Any) -> bool:
    return isinstance(node, list) and all(map(_is_scalar, node))


def _as_text(value: Any) -> str:
    return "" if value is None else str(value).strip()
