"""Analyse MATLAB source code with regular expressions, without running it.

A `MatlabFile` holds the main file, which the study names, followed by the files that it calls.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from swarmstudy.trial.settings import MatlabFile

# A string literal. A quote that directly follows a value is the transpose operator instead.
_STRING = r"""(?<![\w)\]}.'"])'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*\""""
# The group `text` is a string literal. Anything after the continuation mark `...` is a comment.
_STRING_OR_COMMENT = re.compile(rf"(?P<text>{_STRING})|(?P<comment>[%#].*|(?<=\.\.\.).+)")
# A quote that `_STRING` may misread: one after a value and a space, after a keyword, or escaped.
_DOUBTFUL_QUOTE = re.compile(r"""[\w)\]}'] +'|\b(case|if|while)'|\\["]""")
# Calls whose strings are only displayed, and so name no function, even if they look like one.
_DISPLAY_CALL = re.compile(
    r"\b(legend|title|[xyz]label|disp|display|fprintf|figure|plot|semilog[xy])\b[^;\n]*"
)
NAME = r"(?<![\w.])[A-Za-z]\w*"  # an identifier that is not a field after a dot
_HEADER = re.compile(
    r"^[ \t]*function\b\s*(?:(?P<outputs>\[[^\]]*\]|\w+)\s*=\s*)?(?P<name>[\w.]+)"
    r"[ \t]*(?:\((?P<inputs>[^)]*)\))?",
    re.MULTILINE,
)
# `(...)`, `{...}` or `.field` after a variable. The brackets must balance, or else
# `max(1, f(x)), y = 2` would seem to assign to f.
_INDEX = r"(?:\((?:[^()\n]|\([^()\n]*\))*\)|\{[^{}\n]*\}|\.\w+)"
# An assignment to `one` variable, as in `x(i) = value`, or to `several`, as in `[a, b] = value`.
_ASSIGNMENT = re.compile(
    r"(?:^|[;,]|\b(?:par)?for\b[ \t(]*)[ \t]*"
    rf"(?:\[(?P<several>[\w\s,~]*)\]|(?P<one>[A-Za-z]\w*){_INDEX}*)"
    r"[ \t]*(?<![<>~!=])=(?!=)(?=(?P<value>[^;\n]*))",
    re.MULTILINE,
)


@dataclass(frozen=True)
class FunctionHeader:
    """The declaration line of a MATLAB function: its name, arguments, outputs and line number."""

    name: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    line: int


def _lines_without_block_comments(text: str) -> Iterator[str]:
    """Yield the lines of the text, with each line of a block comment made empty."""
    depth = 0
    for line in text.split("\n"):
        if line.strip() in ("%{", "#{"):
            depth += 1
        yield "" if depth else line
        if depth and line.strip() in ("%}", "#}"):
            depth -= 1


def code_text(text: str) -> str:
    """Return the code without comments, empty lines or indentation, for hashing.

    What looks like a comment is kept if it may be part of a string.
    """

    def without_comment(match: re.Match[str]) -> str:
        # After a misread quote, a `%` inside a string can look like the start of a comment.
        in_doubt = _DOUBTFUL_QUOTE.search(match.string, 0, match.start())
        may_be_string = in_doubt and re.search("['\"]", match[0])
        return match[0] if match["text"] or may_be_string else ""

    lines = (
        _STRING_OR_COMMENT.sub(without_comment, line).strip()
        for line in _lines_without_block_comments(text)
    )
    return "\n".join(filter(None, lines))


@cache
def stripped_code(text: str) -> str:
    """Return the code, line for line, with comments removed and strings emptied.

    A one-word string such as 'f' or '@f' is kept, since it may name a function for `feval`.
    """

    def replacement(match: re.Match[str]) -> str:
        if match["comment"] or re.fullmatch(r".@?\w+.", match[0]):
            return match["text"] or ""
        return "''"

    return "\n".join(
        _STRING_OR_COMMENT.sub(replacement, line) for line in _lines_without_block_comments(text)
    )


def _join_continued_lines(text: str) -> str:
    """Return the code as `stripped_code` does, but with lines continued by `...` joined."""
    return re.sub(r"\.\.\.\n", " ", stripped_code(text))


def header(text: str) -> FunctionHeader | None:
    """Return the declaration of the function that the text starts with, or None for a script."""
    code = _join_continued_lines(text)
    match = _HEADER.search(code)
    if not match or code[: match.start()].strip():
        return None
    inputs, outputs = (tuple(re.findall(r"\w+|~", match[s] or "")) for s in ("inputs", "outputs"))
    return FunctionHeader(match["name"], inputs, outputs, 1 + code.count("\n", 0, match.start()))


def is_script(file: MatlabFile) -> bool:
    """Return whether the main file is a script, that is, does not begin with a function."""
    return header(file.sources[0].text) is None


def header_of_function(file: MatlabFile) -> FunctionHeader:
    """Return the function declaration that the main file starts with. It must not be a script."""
    declaration = header(file.sources[0].text)
    assert declaration
    return declaration


@cache
def called_names(text: str) -> frozenset[str]:
    """Return the names in the code that may be functions defined in other files.

    These are all names, including keywords, except the code's variables and local functions.
    """
    code = _DISPLAY_CALL.sub(
        lambda call: re.sub(r"""(['"])\w+\1""", "", call[0]), _join_continued_lines(text)
    )
    headers = list(_HEADER.finditer(code))
    # Where the code before the first function ends, followed by where each function ends.
    ends = [*(match.start() for match in headers), len(code)]
    names = _names_used_before_assignment(code[: ends[0]])
    for match, end in zip(headers, ends[1:], strict=True):
        declared_names = set(re.findall(NAME, match[0]))
        names |= _names_used_before_assignment(code[match.end() : end]) - declared_names
    names -= {match["name"] for match in headers[1:]}  # the local functions
    # MATLAB knows the first function only by its file's name, so a call of its declared name
    # goes to whichever file has that name.
    if headers and headers[0]["name"] in re.findall(NAME, code[headers[0].end() :]):
        names.add(headers[0]["name"])
    return frozenset(names)


def _names_used_before_assignment(body: str) -> set[str]:
    """Return the names that the code uses before assigning to them, or never assigns to."""
    first_seen: dict[str, int] = {}
    for match in re.finditer(NAME, body):
        first_seen.setdefault(match[0], match.start())
    variables = {
        name
        for match in _ASSIGNMENT.finditer(body)
        for name in re.findall(NAME, match["one"] or match["several"])
        if first_seen.get(name, -1) >= match.start()
        and name not in re.findall(NAME, match["value"])
    }
    return first_seen.keys() - variables


def masked_code(text: str) -> str:
    """Return the text with comments and continuations replaced by spaces, and strings by zeros.

    Positions in the result are the same as in the text.
    """

    def blank(match: re.Match[str]) -> str:
        return ("0" if match["text"] else " ") * len(match[0])

    lines = zip(_lines_without_block_comments(text), text.split("\n"), strict=True)
    code = "\n".join(
        _STRING_OR_COMMENT.sub(blank, line).ljust(len(original)) for line, original in lines
    )
    return re.sub(r"\.\.\. *\n", lambda match: " " * len(match[0]), code)


def lines_with(pattern: str, text: str) -> list[int]:
    """Return the numbers, from 1, of the lines of `stripped_code(text)` that match the pattern."""
    lines = enumerate(stripped_code(text).split("\n"), 1)
    return [number for number, line in lines if re.search(pattern, line)]


def split_functions(text: str) -> list[str]:
    """Split the text at each function declaration, so that each part is one variable scope."""
    lines = text.split("\n")
    starts = sorted({0, len(lines), *(n - 1 for n in lines_with(r"^\s*function\b", text))})
    return ["\n".join(lines[start:end]) for start, end in pairwise(starts)]


def string_arguments(name: str, text: str) -> list[str]:
    """Return the strings on the lines that mention `name`, such as the arguments of `addpath`.

    In MATLAB's command syntax, as in `addpath a b`, the words `a` and `b` count as strings too.
    """
    lines = text.split("\n")
    strings = []
    for line in (lines[number - 1] for number in lines_with(rf"\b{name}\b", text)):
        strings += [quoted[1:-1] for quoted in re.findall(_STRING, line)]
        if command := re.match(rf"\s*{name} +([^(;%]+)", line):
            strings += command[1].split()
    return strings


def replace_in_code(pattern: str, replacement: str, text: str) -> str:
    """Return the text with each match replaced, except in strings and single-line comments.

    `replacement` is inserted literally, so it cannot refer to the pattern's groups.
    """

    def replace_match(match: re.Match[str]) -> str:
        return match[0] if match["text"] or match["comment"] else replacement

    return re.sub(
        f"{pattern}|{_STRING_OR_COMMENT.pattern}", replace_match, text, flags=re.MULTILINE
    )
