"""Find where MATLAB code defines its names, and put the entry's values there in our copy of it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import takewhile
from pathlib import PurePosixPath

from swarmstudy.trial.by_name.definitions import (
    Branch,
    CodeNames,
    Definition,
    FirstMentions,
    Override,
    Role,
    Scope,
    prefixes,
)
from swarmstudy.trial.child.matlab import source
from swarmstudy.trial.child.matlab.files import shown_path
from swarmstudy.trial.settings import MatlabFile

_OPENING = {"do", "for", "function", "if", "parfor", "switch", "try", "unwind_protect", "while"}
_NEXT_ARM = {"case", "catch", "else", "elseif", "otherwise"}
_CLOSING = r"until|end(?:for|function|if|parfor|switch|while|_try_catch|_unwind_protect)?"
_ALONE = re.compile(r"do|else|end\w*|otherwise|try|unwind_protect")  # a statement may follow these
_KEYWORD = re.compile(rf"(?<![\w.])(?:{'|'.join(_OPENING | _NEXT_ARM)}|{_CLOSING})\b(?! *=[^=])")
# Where one value is followed by another, a statement follows its condition without a comma.
_NEXT_VALUE = r"(?:(?<=[\w)\]}'])[ \t]+|(?<=\)))(?=[A-Za-z[])"
_CONDITION = re.compile(r"\s*(?:(?:case|elseif|if|while)\b\s*\S|(?:par)?for\b.*=)")
_TOKEN = re.compile(rf"(?P<gap>{_NEXT_VALUE})|[][(){{}};,\n]|{_KEYWORD.pattern}")
_DOTTED = rf"{source.NAME}(?:\.[A-Za-z]\w*)*"
_ASSIGNMENT = re.compile(
    rf"(?P<loop>(?:par)?for\b[\s(]*)?(?:(?P<one>{_DOTTED})(?P<index>\([^=]*\))?"
    r"|\[(?P<several>[\w\s,.~]*)\])\s*=(?!=)\s*"
)
_STAND_IN = "function f = {name}(x, varargin)\nf = swarmstudy_objective(x);\nend\n"
_WITH_FURTHER_OUTPUTS = """function [f, varargout] = {name}(x, varargin)
f = swarmstudy_objective(x);
varargout = repmat({{0}}, 1, nargout - 1);
end
"""


@dataclass
class _Function:
    """A function, or the part of a file that is in none."""

    header: source.Header | None = None
    mentions: FirstMentions = field(default_factory=FirstMentions, repr=False)


@dataclass(frozen=True)
class _Statement:
    start: int
    code: str  # masked, and as long as in the file
    function: _Function
    branch: Branch

    @property
    def end(self) -> int:
        return self.start + len(self.code)


def _spans(masked: str) -> Iterator[tuple[int, int]]:
    """Yield the start and end of each statement, with the spaces around it."""
    start, brackets = 0, list[str]()
    for token in _TOKEN.finditer(masked):
        if token["gap"] is not None:
            if not brackets and _CONDITION.match(masked, start, token.start()):
                yield start, (start := token.end())
            continue
        if token[0] == "\n" and brackets[-1:] == ["("]:  # a quote has been misread
            brackets.clear()
        if token[0] in "([{":
            brackets.append(token[0])
        elif token[0] in ")]}":
            del brackets[-1:]
        elif not brackets:
            yield start, token.start()
            start = token.end() if token[0] in ";,\n" else token.start()
            if _ALONE.fullmatch(token[0]):
                yield start, (start := token.end())
    yield start, len(masked)


def _statements(text: str) -> Iterator[_Statement]:
    masked, functions = source.masked(text), [_Function()]
    blocks: list[tuple[str, int, int]] = []  # each open one's keyword, start and arm
    for start, end in _spans(masked):
        if not (code := masked[start:end].strip()):
            continue
        start, keyword = masked.index(code, start), _KEYWORD.match(code)
        word = keyword[0] if keyword else ""
        if word == "function":
            functions.append(_Function(source.header(code)))
        if word in _NEXT_ARM and blocks:
            blocks[-1] = (*blocks[-1][:2], blocks[-1][2] + 1)
        within = takewhile(lambda block: block[0] != "function", reversed(blocks))
        yield _Statement(start, code, functions[-1], tuple(b[1:] for b in within)[::-1])
        if word in _OPENING:
            blocks.append((word, start, 0))
        elif word and word not in _NEXT_ARM and blocks and blocks.pop()[0] == "function":
            functions.pop()


@cache
def code_names(file: MatlabFile) -> CodeNames:
    """Return the definitions in the file and its helpers."""
    definitions: list[Definition] = []
    uses = defaultdict(list)
    for each in file.sources:
        shown = shown_path(file, each.name)
        definitions += _definitions(each.text, shown, is_entry=each is file.sources[0])
        for number, line in enumerate(source.bare(each.text).split("\n"), 1):
            for word in dict.fromkeys(_words(line)):
                uses[word].append(f"{shown}, line {number}")
    own = {each.name for each in definitions if each.role in ("function", "global")}
    for each in file.sources:
        for name in sorted(source.called_names(each.text) - own):
            first = next(iter(source.lines_with(rf"\b{name}\b", each.text)), 1)
            called = Definition(name, "external", Scope.OUTSIDE, shown_path(file, each.name), first)
            definitions.append(called)
            if each is file.sources[0] and _may_come_from_caller(name, each.text):
                definitions.append(replace(called, role="free"))
    return CodeNames(definitions, dict(uses), source.is_script(file))


def _words(code: str) -> list[str]:
    """Return the names in the code, and again with a dot those that may be fields."""
    fields = re.findall(r"""(?<=[.'"])[A-Za-z]\w*""", code)
    return re.findall(r"[A-Za-z]\w*", code) + [f".{name}" for name in fields]


def _may_come_from_caller(name: str, text: str) -> bool:
    """Tell whether the name could be a variable that a script expects to find."""
    if source.header(text) or {"clear", "clearvars"} & source.called_names(text):
        return False
    return bool(source.lines_with(rf"(?<![\w.@]){name}\b(?! *\()", text))


def _definitions(text: str, shown: str, is_entry: bool) -> Iterator[Definition]:
    first = source.header(text)
    for statement in _statements(text):
        header, code = statement.function.header, statement.code
        is_first = bool(header and first and header.name == first.name)
        scope = Scope.HELPER_FUNCTION if header else Scope.HELPER_FILE
        if is_entry and (is_first or not header):  # a function without arguments is like a script
            scope = Scope.ENTRY if header and header.inputs else Scope.MAIN
        line = 1 + text.count("\n", 0, statement.start)
        owner = header.name if header else ""
        here = Definition("", "variable", scope, shown, line, "", owner, statement.start)
        if header and re.match(r"function\b", code):
            if not (is_entry and is_first):
                name = PurePosixPath(shown).stem if is_first else header.name
                yield replace(here, name=name, role="function", scope=Scope.HELPER_FILE, owner="")
        elif re.match(r"global\s", code):
            names = re.findall(source.NAME, code)[1:]
            yield from (replace(here, name=name, role="global") for name in names)
        elif not re.match(r"(clear(vars)?|persistent)\s", code):
            for name, role, value in _first_mentions(statement, text):
                if role == "later":
                    yield from replace(here, name=name, value=value).as_later()
                elif role != "field" or scope == Scope.ENTRY:
                    yield replace(here, name=name, role=role, value=value)


def _first_mentions(statement: _Statement, text: str) -> Iterator[tuple[str, Role, str]]:
    """Yield the names that the statement defines, and the fields that it reads from arguments."""
    code, header = statement.code, statement.function.header
    is_first = partial(statement.function.mentions.add, branch=statement.branch)
    inputs, assignment = header.inputs if header else (), _ASSIGNMENT.match(code)
    for dotted in re.findall(_DOTTED, code[assignment.end() :] if assignment else code):
        fields = [name for name in prefixes(dotted) if is_first(name) and name.count(".") == 1]
        yield from ((name, "field", "") for name in fields if name.split(".")[0] in inputs)
    if assignment:
        is_whole = assignment["one"] and not assignment["index"]
        value = text[statement.start + assignment.end() : statement.end] if is_whole else ""
        for name in re.findall(_DOTTED, assignment["one"] or assignment["several"]):
            *_, is_new = map(is_first, prefixes(name))
            if name.split(".")[0] not in inputs:
                role: Role = "loop" if assignment["loop"] else "variable"
                yield name, role if is_new else "later", value


@cache
def with_overrides(file: MatlabFile, overrides: tuple[Override, ...]) -> Mapping[str, str]:
    """Return the text of each file by its name, as a function that takes the overrides' values.

    It gets the value of the nth override from `swarmstudy_value(n)`. Lines keep their numbers.
    """
    texts = {}
    for each in file.sources:
        shown = shown_path(file, each.name)
        own = {n: o for n, o in enumerate(overrides, 1) if o.definition.file == shown}
        is_script = each is file.sources[0] and source.is_script(file)
        texts[each.name] = _edited(each.text, own, is_script) if own or is_script else each.text
    for name in replaced_functions(overrides):
        files = [each for each in list(texts)[1:] if PurePosixPath(each).stem == name]
        stand_in = _WITH_FURTHER_OUTPUTS if has_further_outputs(file, name) else _STAND_IN
        texts |= dict.fromkeys([f"{name}.m", *files], stand_in.format(name=name))
    return texts


def has_further_outputs(file: MatlabFile, name: str) -> bool:
    """Tell whether the code takes more than one output from a call of this function."""
    call = rf"^(?!\s*function\b).*\[ *[^][]*[\w~)][, ]+[\w~][^][]*\] *= *{name}\b"
    return any(source.lines_with(call, each.text) for each in file.sources)


def replaced_functions(overrides: Sequence[Override]) -> set[str]:
    """Return the names whose calls go to a file of ours."""
    definitions = (each.definition for each in overrides)
    return {each.name for each in definitions if each.role in ("function", "external")}


def _edited(text: str, overrides: dict[int, Override], is_script: bool) -> str:
    statements = {each.start: each for each in _statements(text)}
    code = {start: text[start : each.end] for start, each in statements.items()}
    at: dict[int, dict[int, Override]] = defaultdict(dict)  # both are by a statement's start
    before: dict[int, dict[int, Override]] = defaultdict(dict)
    for number, (key, definition) in overrides.items():
        if definition.scope != Scope.OUTSIDE:
            at[definition.position][number] = overrides[number]
        if definition.role == "free":
            before[min(statements)][number] = overrides[number]
        elif definition.role == "variable" and key == definition.name:
            # A `switch` on the size may have no arm for the problem's.
            for block, _ in statements[definition.position].branch[:1]:
                before[block][number] = overrides[number]
    code |= {start: _overridden(code[start], own) for start, own in at.items()}
    code |= {start: f"{_assignments(own)} {code[start]}" for start, own in before.items()}
    if is_script:  # within a function, it cannot clear the bridge's variables
        body = [start for start, each in statements.items() if not each.function.header]
        code[body[0]] = f"function swarmstudy_entry(), {code[body[0]]}"
        code[body[-1]] += "; end"
    parts, end = [], 0
    for start, each in statements.items():
        lost_lines = text.count("\n", start, each.end) - code[start].count("\n")
        parts += [text[end:start], code[start], "\n" * lost_lines]
        end = each.end
    return "".join([*parts, text[end:]])


def _overridden(statement: str, overrides: dict[int, Override]) -> str:
    """Return the code that takes the place of a statement."""
    key, definition = next(iter(overrides.values()))
    if definition.role == "function":  # so that its calls go to the file of that name
        return re.sub(rf"\b{definition.name}\b(?![^=]*=)", "swarmstudy_unused", statement, count=1)
    if definition.role == "global":
        for name in dict.fromkeys(each.definition.name for each in overrides.values()):
            own = {n: each for n, each in overrides.items() if each.definition.name == name}
            statement += f"; if isempty({name}), {_assignments(own)} end"
        return statement
    if definition.role == "loop":
        return f"for {definition.name} = 1, {_assignments(overrides)}"
    is_replaced = definition.value and key == definition.name
    return _assignments(overrides) if is_replaced else f"{statement}; {_assignments(overrides)}"


def _assignments(overrides: dict[int, Override]) -> str:
    return " ".join(f"{each.key} = swarmstudy_value({n});" for n, each in overrides.items())
