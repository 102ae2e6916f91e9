"""Read MATLAB source without running it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

from swarmstudy.trial.settings import MatlabFile

# A quote that directly follows a value transposes it. Any other begins a text.
_TEXT = r"""(?<![\w)\]}.'"])'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*\""""
_TEXT_OR_COMMENT = re.compile(rf"(?P<text>{_TEXT})|(?P<comment>[%#].*|(?<=\.\.\.).+)")
_DOUBTFUL_QUOTE = re.compile(r"""[\w)\]}'] +'|\b(case|if|while)'|\\["]""")
# In these, a text is only shown, even if it is the name of a file.
_SHOWING = re.compile(
    r"\b(legend|title|[xyz]label|disp|display|fprintf|figure|plot|semilog[xy])\b[^;\n]*"
)
NAME = r"(?<![\w.])[A-Za-z]\w*"
_HEADER = re.compile(
    r"^[ \t]*function\b\s*(?:(?P<outputs>\[[^\]]*\]|\w+)\s*=\s*)?(?P<name>[\w.]+)"
    r"[ \t]*(?:\((?P<inputs>[^)]*)\))?",
    re.MULTILINE,
)
# An index must close its own brackets, or `max(1, f(x)), y = 2` would pass for setting f.
_INDEX = r"(?:\((?:[^()\n]|\([^()\n]*\))*\)|\{[^{}\n]*\}|\.\w+)"
_ASSIGNMENT = re.compile(
    r"(?:^|[;,]|\b(?:par)?for\b[ \t(]*)[ \t]*"
    rf"(?:\[(?P<several>[\w\s,~]*)\]|(?P<one>[A-Za-z]\w*){_INDEX}*)"
    r"[ \t]*(?<![<>~!=])=(?!=)(?=(?P<value>[^;\n]*))",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Header:
    """The first line of a function."""

    name: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    line: int


def _lines(text: str) -> Iterator[str]:
    """With those of block comments made empty."""
    depth = 0
    for line in text.split("\n"):
        if line.strip() in ("%{", "#{"):
            depth += 1
        yield "" if depth else line
        if depth and line.strip() in ("%}", "#}"):
            depth -= 1


def code_text(text: str) -> str:
    """Without comments, empty lines and indentation, for a key."""

    def without_comment(found: re.Match[str]) -> str:
        # After a misread quote, the rest of a text passes for a comment. In doubt it stays.
        in_doubt = _DOUBTFUL_QUOTE.search(found.string, 0, found.start())
        may_be_text = in_doubt and re.search("['\"]", found[0])
        return found[0] if found["text"] or may_be_text else ""

    lines = (_TEXT_OR_COMMENT.sub(without_comment, line).strip() for line in _lines(text))
    return "\n".join(filter(None, lines))


@cache
def bare(text: str) -> str:
    """Line for line, without comments, and without texts other than a name, as for `feval`."""

    def kept(found: re.Match[str]) -> str:
        if found["comment"] or re.fullmatch(r".@?\w+.", found[0]):
            return found["text"] or ""
        return "''"

    return "\n".join(_TEXT_OR_COMMENT.sub(kept, line) for line in _lines(text))


def _joined(text: str) -> str:
    return re.sub(r"\.\.\.\n", " ", bare(text))


def header(text: str) -> Header | None:
    """None for a script."""
    code = _joined(text)
    found = _HEADER.search(code)
    if not found or code[: found.start()].strip():
        return None
    inputs, outputs = (tuple(re.findall(r"\w+|~", found[s] or "")) for s in ("inputs", "outputs"))
    return Header(found["name"], inputs, outputs, 1 + code.count("\n", 0, found.start()))


def is_script(file: MatlabFile) -> bool:
    """Tell whether the file that the study names begins with code, and not with a function."""
    return header(file.sources[0].text) is None


def header_of_function(file: MatlabFile) -> Header:
    """Of a file that the study's reader has let in."""
    found = header(file.sources[0].text)
    assert found
    return found


@cache
def called_names(text: str) -> frozenset[str]:
    """Those that may be of functions from elsewhere: all but its variables and own functions."""
    code = _SHOWING.sub(lambda shown: re.sub(r"""(['"])\w+\1""", "", shown[0]), _joined(text))
    headers = list(_HEADER.finditer(code))
    ends = [*(found.start() for found in headers), len(code)]
    names = _undefined(code[: ends[0]])
    for found, end in zip(headers, ends[1:], strict=True):
        names |= _undefined(code[found.end() : end]) - set(re.findall(NAME, found[0]))
    # The first function has no name but its file's, so a call of it is a call of that file.
    has_itself = headers and headers[0]["name"] in re.findall(NAME, code[headers[0].end() :])
    own = {found["name"] for found in headers[1:]}
    return frozenset((names - own) | ({headers[0]["name"]} if has_itself else set()))


def _undefined(body: str) -> set[str]:
    """The names that are used before anything is assigned to them."""
    first_use: dict[str, int] = {}
    for found in re.finditer(NAME, body):
        first_use.setdefault(found[0], found.start())
    variables = {
        name
        for found in _ASSIGNMENT.finditer(body)
        for name in re.findall(NAME, found["one"] or found["several"])
        if first_use.get(name, -1) >= found.start() and name not in re.findall(NAME, found["value"])
    }
    return first_use.keys() - variables


def masked(text: str) -> str:
    """Return code of the same length, with comments, continuations and quoted texts blanked out."""

    def blank(found: re.Match[str]) -> str:
        return ("0" if found["text"] else " ") * len(found[0])

    lines = zip(_lines(text), text.split("\n"), strict=True)
    code = "\n".join(_TEXT_OR_COMMENT.sub(blank, line).ljust(len(whole)) for line, whole in lines)
    return re.sub(r"\.\.\. *\n", lambda found: " " * len(found[0]), code)


def lines_with(pattern: str, text: str) -> list[int]:
    lines = enumerate(bare(text).split("\n"), 1)
    return [number for number, line in lines if re.search(pattern, line)]


def functions_in(text: str) -> list[str]:
    """The text in parts, each of which has variables of its own."""
    lines = text.split("\n")
    starts = sorted({0, len(lines), *(n - 1 for n in lines_with(r"^\s*function\b", text))})
    return ["\n".join(lines[start:end]) for start, end in pairwise(starts)]


def texts_after(name: str, text: str) -> list[str]:
    """What is quoted on the lines that have this name, and the words of a command `name a b`."""
    lines = text.split("\n")
    found = []
    for line in (lines[number - 1] for number in lines_with(rf"\b{name}\b", text)):
        found += [quoted[1:-1] for quoted in re.findall(_TEXT, line)]
        if command := re.match(rf"\s*{name} +([^(;%]+)", line):
            found += command[1].split()
    return found


def replaced_in_code(pattern: str, replacement: str, text: str) -> str:
    """Texts and comments are left as they are."""

    def replaced(found: re.Match[str]) -> str:
        return found[0] if found["text"] or found["comment"] else replacement

    return re.sub(f"{pattern}|{_TEXT_OR_COMMENT.pattern}", replaced, text, flags=re.MULTILINE)
