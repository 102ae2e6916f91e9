"""Find where MATLAB code defines its variables and functions, and edit it to override them.

An *override* is a parameter in the study file that sets a variable inside the user's code, or
replaces the code's own objective function. `code_names` lists the definitions that can be
overridden, and `with_overrides` returns the edited code. The *main file* is the one that the study
names, and *helpers* are the files called from it. An *arm* is one part of a block, such as the
`else` part of an `if`.
"""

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
from swarmstudy.trial.child.matlab.files import display_path
from swarmstudy.trial.settings import MatlabFile

# The keywords that open a block, begin its next arm, and close it.
_OPENING = {"do", "for", "function", "if", "parfor", "switch", "try", "unwind_protect", "while"}
_NEXT_ARM = {"case", "catch", "else", "elseif", "otherwise"}
_CLOSING = r"until|end(?:for|function|if|parfor|switch|while|_try_catch|_unwind_protect)?"
# Keywords that are whole statements, so that another may follow without a separator.
_WHOLE_STATEMENT = re.compile(r"do|else|end\w*|otherwise|try|unwind_protect")
_KEYWORD = re.compile(rf"(?<![\w.])(?:{'|'.join(_OPENING | _NEXT_ARM)}|{_CLOSING})\b(?! *=[^=])")
# The gap between two adjacent values. In `if x y = 1`, it separates a condition from a statement.
_NEXT_VALUE = r"(?:(?<=[\w)\]}'])[ \t]+|(?<=\)))(?=[A-Za-z[])"
# The start of a statement that has a condition or a loop range.
_CONDITION = re.compile(r"\s*(?:(?:case|elseif|if|while)\b\s*\S|(?:par)?for\b.*=)")
_TOKEN = re.compile(rf"(?P<gap>{_NEXT_VALUE})|[][(){{}};,\n]|{_KEYWORD.pattern}")
_DOTTED = rf"{source.NAME}(?:\.[A-Za-z]\w*)*"
# An assignment up to its value: `a.b =`, `a(i) =`, `[a, b] =` or `for a =`.
_ASSIGNMENT = re.compile(
    rf"(?P<loop>(?:par)?for\b[\s(]*)?(?:(?P<one>{_DOTTED})(?P<index>\([^=]*\))?"
    r"|\[(?P<several>[\w\s,.~]*)\])\s*=(?!=)\s*"
)
# Templates of the file that replaces the code's own objective function with the study's objective.
# The second returns 0 for every output after the first.
_STUB = "function f = {name}(x, varargin)\nf = swarmstudy_objective(x);\nend\n"
_STUB_WITH_MORE_OUTPUTS = """function [f, varargout] = {name}(x, varargin)
f = swarmstudy_objective(x);
varargout = repmat({{0}}, 1, nargout - 1);
end
"""


@dataclass
class _FunctionScope:
    """One variable scope: a function, or (without a header) the code outside any function."""

    header: source.FunctionHeader | None = None
    mentions: FirstMentions = field(default_factory=FirstMentions, repr=False)


@dataclass
class _OpenBlock:
    """A block, such as an `if` or a function, whose `end` has not been reached yet."""

    keyword: str
    start: int
    arm: int = 0  # counts up at each `else`, `case` and the like


@dataclass(frozen=True)
class _Statement:
    """One MATLAB statement, with its position and the scope and blocks that it is in."""

    start: int  # its offset in the file's text
    code: str  # with strings and comments blanked out, so of the same length as in the file
    function: _FunctionScope
    branch: Branch  # (start, arm number) of each enclosing block in the function, outermost first

    @property
    def end(self) -> int:
        return self.start + len(self.code)


def _statement_spans(masked: str) -> Iterator[tuple[int, int]]:
    """Yield the start and end offset of each statement, including the spaces around it.

    `masked` is code whose strings and comments have been blanked out. Outside brackets, a statement
    ends at a separator, before a keyword, or where code follows a condition on the same line.
    """
    start, brackets = 0, list[str]()
    for token in _TOKEN.finditer(masked):
        if token["gap"] is not None:
            if not brackets and _CONDITION.match(masked, start, token.start()):
                yield start, (start := token.end())
            continue
        # A line cannot end inside `(`, so the `)` must have been masked by mistake, as a string.
        if token[0] == "\n" and brackets[-1:] == ["("]:
            brackets.clear()
        if token[0] in "([{":
            brackets.append(token[0])
        elif token[0] in ")]}":
            del brackets[-1:]
        elif not brackets:
            yield start, token.start()
            start = token.end() if token[0] in ";,\n" else token.start()
            if _WHOLE_STATEMENT.fullmatch(token[0]):
                yield start, (start := token.end())
    yield start, len(masked)


def _statements(text: str) -> Iterator[_Statement]:
    """Yield the statements of a file in order, tracking the enclosing functions and blocks."""
    masked, functions = source.masked_code(text), [_FunctionScope()]
    blocks: list[_OpenBlock] = []
    for start, end in _statement_spans(masked):
        if not (code := masked[start:end].strip()):
            continue
        start, keyword = masked.index(code, start), _KEYWORD.match(code)
        word = keyword[0] if keyword else ""
        if word == "function":
            functions.append(_FunctionScope(source.header(code)))
        if word in _NEXT_ARM and blocks:
            blocks[-1].arm += 1
        enclosing = takewhile(lambda block: block.keyword != "function", reversed(blocks))
        branch = tuple((block.start, block.arm) for block in enclosing)[::-1]
        yield _Statement(start, code, functions[-1], branch)
        if word in _OPENING:
            blocks.append(_OpenBlock(word, start))
        elif word and word not in _NEXT_ARM and blocks:  # a closing keyword
            closed = blocks.pop()
            if closed.keyword == "function":
                functions.pop()


@cache
def code_names(file: MatlabFile) -> CodeNames:
    """Return the definitions of names in the file and its helpers, and where each word is used.

    A name that is used but never defined gets the role "external". If it may be a variable that a
    script expects to exist already, it is listed again with the role "free". The result also says
    whether the file is a script.
    """
    definitions: list[Definition] = []
    uses = defaultdict(list)
    for source_file in file.sources:
        path = display_path(file, source_file.name)
        definitions += _definitions(source_file.text, path, is_main=source_file is file.sources[0])
        for number, line in enumerate(source.stripped_code(source_file.text).split("\n"), 1):
            for word in dict.fromkeys(_words(line)):
                uses[word].append(f"{path}, line {number}")
    defined_names = {d.name for d in definitions if d.role in ("function", "global")}
    for source_file in file.sources:
        for name in sorted(source.called_names(source_file.text) - defined_names):
            first_line = next(iter(source.lines_with(rf"\b{name}\b", source_file.text)), 1)
            external = Definition(
                name, "external", Scope.OUTSIDE, display_path(file, source_file.name), first_line
            )
            definitions.append(external)
            if source_file is file.sources[0] and _may_come_from_caller(name, source_file.text):
                definitions.append(replace(external, role="free"))
    return CodeNames(definitions, dict(uses), source.is_script(file))


def _words(code: str) -> list[str]:
    """Return the names in the code.

    A name after a dot or a quote may be a struct field, so it is also listed as ".name".
    """
    fields = re.findall(r"""(?<=[.'"])[A-Za-z]\w*""", code)
    return re.findall(r"[A-Za-z]\w*", code) + [f".{name}" for name in fields]


def _may_come_from_caller(name: str, text: str) -> bool:
    """Return whether the name could be a variable that a script expects to exist already.

    The text must be a script that never clears variables, and must use the name at least once other
    than as a call (`name(`), a handle (`@name`) or a field (`.name`).
    """
    if source.header(text) or {"clear", "clearvars"} & source.called_names(text):
        return False
    return bool(source.lines_with(rf"(?<![\w.@]){name}\b(?! *\()", text))


def _definitions(text: str, path: str, is_main: bool) -> Iterator[Definition]:
    """Yield one file's definitions of functions, globals, variables and fields of arguments.

    The *main function* is the one that the main file starts with. Its name is not listed, and
    fields are listed only for its arguments. `path` is the file's path for messages, and `is_main`
    is whether it is the main file.
    """
    first_header = source.header(text)
    for statement in _statements(text):
        header, code = statement.function.header, statement.code
        in_first_function = bool(header and first_header and header.name == first_header.name)
        scope = Scope.HELPER_FUNCTION if header else Scope.HELPER_FILE
        if is_main and (in_first_function or not header):
            # MAIN is the scope of a script, and of a main function that has no arguments.
            scope = Scope.ENTRY if header and header.inputs else Scope.MAIN
        line = 1 + text.count("\n", 0, statement.start)
        owner = header.name if header else ""
        template = Definition("", "variable", scope, path, line, "", owner, statement.start)
        if header and re.match(r"function\b", code):
            if not (is_main and in_first_function):
                # MATLAB knows a file's first function by the name of the file.
                name = PurePosixPath(path).stem if in_first_function else header.name
                yield replace(
                    template, name=name, role="function", scope=Scope.HELPER_FILE, owner=""
                )
        elif re.match(r"global\s", code):
            names = re.findall(source.NAME, code)[1:]
            yield from (replace(template, name=name, role="global") for name in names)
        elif not re.match(r"(clear(vars)?|persistent)\s", code):
            for name, role, value in _assignments_and_field_reads(statement, text):
                if role == "later":  # a reassignment, listed only if its value is a constant
                    yield from replace(template, name=name, value=value).as_reassignment()
                elif role != "field" or scope == Scope.ENTRY:
                    yield replace(template, name=name, role=role, value=value)


def _assignments_and_field_reads(
    statement: _Statement, text: str
) -> Iterator[tuple[str, Role, str]]:
    """Yield (name, role, value as written) for what a statement assigns, and the fields it reads.

    The role is "variable" or "loop" for an assignment that is the name's first mention, "later" for
    any other assignment, and "field" for the first read of a field of one of the function's
    arguments. The value is empty unless the statement assigns one whole variable or field.
    Assignments to arguments are skipped. Every name is also recorded as mentioned in the
    statement's function. `text` is the whole file.
    """
    code, header = statement.code, statement.function.header
    # This records a mention of a name, and returns whether no other can be executed before it.
    note_mention = partial(statement.function.mentions.add, branch=statement.branch)
    inputs, assignment = header.inputs if header else (), _ASSIGNMENT.match(code)
    for dotted in re.findall(_DOTTED, code[assignment.end() :] if assignment else code):
        fields = [name for name in prefixes(dotted) if note_mention(name) and name.count(".") == 1]
        yield from ((name, "field", "") for name in fields if name.split(".")[0] in inputs)
    if assignment:
        is_whole = assignment["one"] and not assignment["index"]
        value = text[statement.start + assignment.end() : statement.end] if is_whole else ""
        for name in re.findall(_DOTTED, assignment["one"] or assignment["several"]):
            *_, is_first = map(note_mention, prefixes(name))  # `a`, `a.b`, then `a.b.c`
            if name.split(".")[0] not in inputs:
                role: Role = "loop" if assignment["loop"] else "variable"
                yield name, role if is_first else "later", value


@cache
def with_overrides(file: MatlabFile, overrides: tuple[Override, ...]) -> Mapping[str, str]:
    """Return the text of each file, by name, edited to apply the overrides.

    The edited code gets the value of the nth override from `swarmstudy_value(n)`. If the main file
    is a script, it is wrapped in a function. Each replaced function gets a file that calls the
    study's objective; this also replaces any helper of that name. The other files keep their line
    numbers.
    """
    texts = {}
    for source_file in file.sources:
        user_path = display_path(file, source_file.name)
        file_overrides = {
            n: o for n, o in enumerate(overrides, 1) if o.definition.file == user_path
        }
        is_script = source_file is file.sources[0] and source.is_script(file)
        texts[source_file.name] = (
            _apply_overrides(source_file.text, file_overrides, is_script)
            if file_overrides or is_script
            else source_file.text
        )
    for name in replaced_functions(overrides):
        files = [path for path in list(texts)[1:] if PurePosixPath(path).stem == name]
        stub = _STUB_WITH_MORE_OUTPUTS if has_further_outputs(file, name) else _STUB
        texts |= dict.fromkeys([f"{name}.m", *files], stub.format(name=name))
    return texts


def has_further_outputs(file: MatlabFile, name: str) -> bool:
    """Return whether the code takes more than one output from a call, as in `[f, g] = name(x)`."""
    call = rf"^(?!\s*function\b).*\[ *[^][]*[\w~)][, ]+[\w~][^][]*\] *= *{name}\b"
    return any(source.lines_with(call, text) for _, text in file.sources)


def replaced_functions(overrides: Sequence[Override]) -> set[str]:
    """Return the names of the functions that the overrides replace with the study's objective."""
    definitions = (override.definition for override in overrides)
    return {d.name for d in definitions if d.role in ("function", "external")}


def _apply_overrides(text: str, overrides: dict[int, Override], is_script: bool) -> str:
    """Return one file's text with the overrides applied, and a script wrapped in a function.

    Each override is keyed by its number for `swarmstudy_value`.
    """
    statements = {statement.start: statement for statement in _statements(text)}
    code = {start: text[start : statement.end] for start, statement in statements.items()}
    # Keyed by a statement's offset: the overrides that change it, and those to assign before it.
    changes: dict[int, dict[int, Override]] = defaultdict(dict)
    insertions: dict[int, dict[int, Override]] = defaultdict(dict)
    for number, (key, definition) in overrides.items():
        if definition.scope != Scope.OUTSIDE:
            changes[definition.position][number] = overrides[number]
        if definition.role == "free":  # the script never sets it, so assign it at the very start
            insertions[min(statements)][number] = overrides[number]
        elif definition.role == "variable" and key == definition.name:
            # Also assign the variable before the outermost enclosing block, in case no arm sets it,
            # as when a `switch` on the number of dimensions has no case for this problem.
            for block_start, _ in statements[definition.position].branch[:1]:
                insertions[block_start][number] = overrides[number]
    code |= {start: _override_statement(code[start], group) for start, group in changes.items()}
    code |= {start: f"{_assignments(group)} {code[start]}" for start, group in insertions.items()}
    if is_script:  # inside a function, the script's `clear` cannot remove swarmstudy's variables
        body = [start for start, statement in statements.items() if not statement.function.header]
        code[body[0]] = f"function swarmstudy_entry(), {code[body[0]]}"
        code[body[-1]] += "; end"
    parts, end = [], 0
    for start, statement in statements.items():
        lost_lines = text.count("\n", start, statement.end) - code[start].count("\n")
        parts += [text[end:start], code[start], "\n" * lost_lines]
        end = statement.end
    return "".join([*parts, text[end:]])


def _override_statement(statement: str, overrides: dict[int, Override]) -> str:
    """Return the code that replaces a statement in order to apply these numbered overrides.

    A function is renamed, so that calls go to the file that `with_overrides` adds under the old
    name. A global is set only if it is empty, and a loop runs once with the new value. An
    assignment that sets just the overridden name is replaced, and any other is followed by a new
    assignment.
    """
    key, definition = next(iter(overrides.values()))
    if definition.role == "function":
        return re.sub(rf"\b{definition.name}\b(?![^=]*=)", "swarmstudy_unused", statement, count=1)
    if definition.role == "global":
        for name in dict.fromkeys(override.definition.name for override in overrides.values()):
            for_name = {
                n: override for n, override in overrides.items() if override.definition.name == name
            }
            statement += f"; if isempty({name}), {_assignments(for_name)} end"
        return statement
    if definition.role == "loop":
        return f"for {definition.name} = 1, {_assignments(overrides)}"
    is_replaced = definition.value and key == definition.name
    return _assignments(overrides) if is_replaced else f"{statement}; {_assignments(overrides)}"


def _assignments(overrides: dict[int, Override]) -> str:
    """Return MATLAB statements that assign each numbered override its value."""
    return " ".join(f"{override.key} = swarmstudy_value({n});" for n, override in overrides.items())
