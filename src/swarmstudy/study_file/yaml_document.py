"""YAML as nested dicts and lists of text, with the line of every value.

Scalars stay text, so labels such as NO and 1.0 are kept as typed. Where a key takes a number or a
truth value, `text/spelling.py` reads it: 1e5, 50_000 and 010 (ten) are numbers there.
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
from swarmstudy.text.faults import Faults, StudyError, Where
from swarmstudy.text.spelling import Unquoted
from swarmstudy.text.wording import shown

_NULLS = ("", "~", "null", "Null", "NULL")
_STANDARD_TAG = re.compile(r"tag:yaml\.org,2002:(str|int|float|bool|null|seq|map)")


@dataclass
class _Node:
    line: int
    value: "str | list[_Node] | dict[str, _Node]"
    size: int = 1  # in values, with aliases expanded
    depth: int = 0


def read_document(path: Path) -> tuple[Any, Faults]:
    """The file's data, and the collector for its faults, which knows the lines."""
    text = re.sub(r"[ \xa0]+", _plain_layout, read_text(path))
    lines: dict[Where, int] = {}
    faults = Faults(str(path), lines)
    try:
        root = _Composer(YAML(typ="safe", pure=True).parse(text), faults).document()
    except MarkedYAMLError as error:
        faults.add_at_line(*_syntax_fault(error, text))
        raise faults.error() from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        faults.add_at_line(line, f"found the control character {shown(text[error.position])}")
        raise faults.error() from None
    except AssertionError:  # how ruamel.yaml refuses a %YAML version
        raise StudyError(f"{path}, line 1: allowed YAML versions are 1.1 and 1.2") from None
    return _data(root, (), lines), faults


def _plain_layout(spaces: re.Match[str]) -> str:
    """Text copied from a web page is laid out with no-break spaces. Those between words stay."""
    start, end = spaces.span()
    before, after = spaces.string[start - 1 : start], spaces.string[end : end + 1]
    return " " * (end - start) if before in "\n:,{[-" or after in "\n#}]" else spaces[0]


class _Composer:
    """Builds the tree from the parser's events, so that limits apply before anything grows."""

    def __init__(self, stream: Iterator[Any], faults: Faults) -> None:
        self.stream = stream
        self.faults = faults
        self.anchors: dict[str, _Node] = {}
        self.values = 0

    def document(self) -> _Node:
        documents = [
            self.node(event, 0) for event in self.stream if isinstance(event, events.NodeEvent)
        ]
        filled = [document for document in documents if document.value]
        if len(filled) > 1:
            raise self.fatal(filled[1].line, "found a second document after '---'; allowed: one")
        return filled[0] if filled else _Node(1, Unquoted(""))

    def node(self, event: Any, depth: int) -> _Node:
        line = event.start_mark.line + 1
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.fatal(line, f"*{event.anchor} needs a complete &{event.anchor} above")
            node = self.anchors[event.anchor]
            self.count(line, node.size, depth + node.depth)
            return _Node(node.line, node.value, node.size, node.depth)
        if event.tag and not _STANDARD_TAG.fullmatch(event.tag):
            raise self.fatal(line, f"found the tag {shown(event.tag)}; to mean text, add quotes")
        before = self.values
        self.count(line, 1, depth)
        if isinstance(event, events.ScalarEvent):
            quoted = event.style or (event.tag or "").endswith(":str")
            node = _Node(line, event.value if quoted else Unquoted(event.value))
        else:
            children = list(self.children(depth + 1))
            is_list = isinstance(event, events.SequenceStartEvent)
            node = _Node(line, children if is_list else self.mapping(children))
            node.depth = 1 + max((child.depth for child in children), default=0)
        node.size = self.values - before
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def children(self, depth: int) -> Iterator[_Node]:
        while not isinstance(event := next(self.stream), events.CollectionEndEvent):
            yield self.node(event, depth)

    def mapping(self, children: list[_Node]) -> dict[str, _Node]:
        own: dict[str, _Node] = {}
        merged: dict[str, _Node] = {}
        for key, node in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key.value, str):
                self.faults.add_at_line(key.line, "a label with [ ] or { } needs quotes")
            elif key.value == "<<" and isinstance(key.value, Unquoted):
                merged = self.merged(node) | merged
            elif key.value in own:
                first = own[key.value].line
                message = f"duplicate key {shown(key.value)}, first given on line {first}"
                self.faults.add_at_line(key.line, message)
            else:
                own[str(key.value)] = _Node(key.line, node.value)
        return merged | own

    def merged(self, node: _Node) -> dict[str, _Node]:
        merged: dict[str, _Node] = {}
        for source in node.value if isinstance(node.value, list) else [node]:
            if not isinstance(source.value, dict):
                raise self.fatal(node.line, "'<<' merges keys, as in '<<: *defaults'")
            merged = source.value | merged
        return merged

    def count(self, line: int, values: int, depth: int) -> None:
        self.values += values
        if self.values > limits.VALUES:
            raise self.fatal(
                line, f"over the limit of {limits.VALUES:,} values, with aliases expanded"
            )
        if depth > limits.NESTING:
            raise self.fatal(line, f"nested beyond the limit of {limits.NESTING} levels")

    def fatal(self, line: int, message: str) -> StudyError:
        self.faults.add_at_line(line, message)
        return self.faults.error()


def _data(node: _Node, where: Where, lines: dict[Where, int]) -> Any:
    lines[where] = node.line
    if isinstance(node.value, dict):
        return {key: _data(child, (*where, key), lines) for key, child in node.value.items()}
    if isinstance(node.value, list):
        return [_data(child, (*where, i), lines) for i, child in enumerate(node.value)]
    # `reference: null` may name a label, which only the reader of that key can tell.
    is_null = isinstance(node.value, Unquoted) and node.value in _NULLS
    return None if is_null and not (node.value and where[-1:] == ("reference",)) else node.value


def _syntax_fault(error: MarkedYAMLError, text: str) -> tuple[int, str]:
    mark = error.problem_mark or error.context_mark
    rest = text[mark.index - mark.column :]
    line = rest.partition("\n")[0]
    if "\t" in line[: mark.column + 1]:
        return mark.line + 1, "found a tab; YAML is indented and spaced with spaces only"
    message = f"not valid YAML: {error.problem}"
    if error.context and error.context_mark and error.context_mark.line != mark.line:
        message += f" ({error.context} that starts on line {error.context_mark.line + 1})"
    if "escape" in message:
        message += "; write a path with / or in single quotes"
    elif "mapping values" in message:
        message += "; check the indentation, and put quotes around text that holds ': '"
    return mark.line + 1, f"{message}. The line is {shown(line.strip())}"
