"""Read a YAML file as nested dicts and lists of text, and record the line of every value.

Scalars other than null stay text, so labels such as NO and 1.0 are kept as typed. Where a key takes
a number or a boolean, `text/spelling.py` later converts the text, such as 1e5, 50_000 or 010 (ten).
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.reader import ReaderError

from swarmstudy.text import limits
from swarmstudy.text.decoding import read_text
from swarmstudy.text.faults import Faults, KeyPath, StudyError
from swarmstudy.text.spelling import Unquoted
from swarmstudy.text.wording import format_input

_NULLS = ("", "~", "null", "Null", "NULL")
_STANDARD_TAG = re.compile(r"tag:yaml\.org,2002:(str|int|float|bool|null|seq|map)")


@dataclass
class _YamlNode:
    """A YAML scalar, list or mapping, with the line on which it starts."""

    line: int
    value: "str | list[_YamlNode] | dict[str, _YamlNode]"
    size: int = 1  # the number of nodes, counting itself and keys, with aliases expanded
    depth: int = 0  # the levels of nesting within the node; 0 for a scalar


def read_document(path: Path) -> tuple[Any, Faults]:
    """Return the file's data, and a `Faults` that collects errors with their line numbers.

    The `Faults` may already hold errors, such as duplicate keys. Raise StudyError if the file
    cannot be read as one YAML document, or is over the limits on size and nesting.
    """
    text = re.sub(r"[ \xa0]+", _normalise_spaces, read_text(path))
    lines: dict[KeyPath, int] = {}
    faults = Faults(str(path), lines)
    try:
        root = _TreeBuilder(YAML(typ="safe", pure=True).parse(text), faults).read_root()
    except MarkedYAMLError as error:
        faults.add_at_line(*_describe_syntax_error(error, text))
        raise faults.error() from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        faults.add_at_line(
            line, f"found the control character {format_input(text[error.position])}"
        )
        raise faults.error() from None
    except AssertionError:  # how ruamel.yaml refuses a %YAML version
        raise StudyError(f"{path}, line 1: allowed YAML versions are 1.1 and 1.2") from None
    return _to_plain_data(root, (), lines), faults


def _normalise_spaces(spaces: re.Match[str]) -> str:
    """Return the matched spaces, with no-break spaces made plain if they are only layout.

    Spaces are layout at either end of a line, or next to YAML's punctuation. Text copied from a web
    page is often indented with no-break spaces.
    """
    start, end = spaces.span()
    before, after = spaces.string[start - 1 : start], spaces.string[end : end + 1]
    return " " * (end - start) if before in "\n:,{[-" or after in "\n#}]" else spaces[0]


class _TreeBuilder:
    """Builds a tree of nodes from the parser's events, checking the size limits as it goes."""

    def __init__(self, stream: Iterator[Any], faults: Faults) -> None:
        self.stream = stream
        self.faults = faults
        self.anchors: dict[str, _YamlNode] = {}
        self.value_count = 0  # the nodes read so far, with aliases expanded

    def read_root(self) -> _YamlNode:
        """Return the root node. Raise StudyError if there are several non-empty documents."""
        documents = [
            self.read_node(event, 0) for event in self.stream if isinstance(event, events.NodeEvent)
        ]
        non_empty = [document for document in documents if document.value]
        if len(non_empty) > 1:
            raise self.fatal_error(
                non_empty[1].line, "found a second document after '---'; allowed: one"
            )
        return non_empty[0] if non_empty else _YamlNode(1, Unquoted(""))

    def read_node(self, event: Any, depth: int) -> _YamlNode:
        """Return the node that starts with this event, consuming the events of its children.

        `depth` is the number of lists and mappings that enclose the node.
        """
        line = event.start_mark.line + 1
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.fatal_error(
                    line, f"*{event.anchor} needs a complete &{event.anchor} above"
                )
            node = self.anchors[event.anchor]
            self.check_limits(line, node.size, depth + node.depth)
            return _YamlNode(node.line, node.value, node.size, node.depth)
        if event.tag and not _STANDARD_TAG.fullmatch(event.tag):
            raise self.fatal_error(
                line, f"found the tag {format_input(event.tag)}; to mean text, add quotes"
            )
        values_before = self.value_count
        self.check_limits(line, 1, depth)
        if isinstance(event, events.ScalarEvent):
            quoted = event.style or (event.tag or "").endswith(":str")
            node = _YamlNode(line, event.value if quoted else Unquoted(event.value))
        else:
            children = list(self.read_children(depth + 1))
            is_list = isinstance(event, events.SequenceStartEvent)
            node = _YamlNode(line, children if is_list else self.build_mapping(children))
            node.depth = 1 + max((child.depth for child in children), default=0)
        node.size = self.value_count - values_before
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def read_children(self, depth: int) -> Iterator[_YamlNode]:
        """Yield the nodes up to the end of the current list or mapping."""
        while not isinstance(event := next(self.stream), events.CollectionEndEvent):
            yield self.read_node(event, depth)

    def build_mapping(self, children: list[_YamlNode]) -> dict[str, _YamlNode]:
        """Return a dict from alternating key and value nodes, applying any `<<` merge keys.

        A duplicate or non-scalar key is recorded in `faults` and skipped. Each value takes the line
        number of its key.
        """
        explicit: dict[str, _YamlNode] = {}
        merged: dict[str, _YamlNode] = {}
        for key, node in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key.value, str):
                self.faults.add_at_line(key.line, "a label with [ ] or { } needs quotes")
            elif key.value == "<<" and isinstance(key.value, Unquoted):
                merged = self.merged_items(node) | merged
            elif key.value in explicit:
                first = explicit[key.value].line
                message = f"duplicate key {format_input(key.value)}, first given on line {first}"
                self.faults.add_at_line(key.line, message)
            else:
                explicit[str(key.value)] = _YamlNode(key.line, node.value)
        return merged | explicit

    def merged_items(self, node: _YamlNode) -> dict[str, _YamlNode]:
        """Return the items that a `<<` key merges in. Of several sources, the earliest wins."""
        merged: dict[str, _YamlNode] = {}
        for source in node.value if isinstance(node.value, list) else [node]:
            if not isinstance(source.value, dict):
                raise self.fatal_error(
                    node.line, "'<<' must be followed by keys to merge, as in '<<: *defaults'"
                )
            merged = source.value | merged
        return merged

    def check_limits(self, line: int, values: int, depth: int) -> None:
        """Add `values` to `value_count`. Raise StudyError if the sum or `depth` is too high."""
        self.value_count += values
        if self.value_count > limits.VALUES:
            raise self.fatal_error(
                line, f"over the limit of {limits.VALUES:,} values, with aliases expanded"
            )
        if depth > limits.NESTING:
            raise self.fatal_error(line, f"nested beyond the limit of {limits.NESTING} levels")

    def fatal_error(self, line: int, message: str) -> StudyError:
        """Record an error, and return a StudyError with all errors so far, to be raised."""
        self.faults.add_at_line(line, message)
        return self.faults.error()


def _to_plain_data(node: _YamlNode, where: KeyPath, lines: dict[KeyPath, int]) -> Any:
    """Convert a node to plain dicts, lists, text and None.

    `where` is the path of keys and indexes to the node. The line of the node, and of every value
    within it, is recorded in `lines` by path.
    """
    lines[where] = node.line
    if isinstance(node.value, dict):
        return {
            key: _to_plain_data(child, (*where, key), lines) for key, child in node.value.items()
        }
    if isinstance(node.value, list):
        return [_to_plain_data(child, (*where, i), lines) for i, child in enumerate(node.value)]
    is_null = isinstance(node.value, Unquoted) and node.value in _NULLS
    # The key `reference` names an algorithm, which may be labelled "null".
    may_be_label = node.value and where[-1:] == ("reference",)
    return None if is_null and not may_be_label else node.value


def _describe_syntax_error(error: MarkedYAMLError, text: str) -> tuple[int, str]:
    """Return the line number and a helpful message for a YAML syntax error."""
    mark = error.problem_mark or error.context_mark
    from_line_start = text[mark.index - mark.column :]
    line_text = from_line_start.partition("\n")[0]
    if "\t" in line_text[: mark.column + 1]:
        return mark.line + 1, "found a tab; YAML is indented and spaced with spaces only"
    message = f"not valid YAML: {error.problem}"
    if error.context and error.context_mark and error.context_mark.line != mark.line:
        message += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    if "escape" in message:
        message += "; write a path with / or in single quotes"
    elif "mapping values" in message:
        message += "; check the indentation, and put quotes around text that holds ': '"
    return mark.line + 1, f"{message}. The line is {format_input(line_text.strip())}"
