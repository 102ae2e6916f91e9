"""Find where a key of the entry takes effect, if the code has no argument of that name.

Each language has a reader that lists a code's *definitions*: the places where a name first gets a
value. A later assignment, as to a loop's counter, is no definition. This module chooses among them.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Literal, NamedTuple

from swarmstudy.text.faults import unknown_name
from swarmstudy.text.wording import listed
from swarmstudy.trial.by_name.arguments import ArgumentError, bare_name, is_function
from swarmstudy.trial.settings import Values, flattened

Role = Literal[
    "variable",
    "loop",  # the variable of a `for` loop
    "global",  # a declaration in MATLAB, which gives no value
    "field",  # one that the code reads from a struct among its arguments
    "function",  # one of the user's
    "external",  # a module, or a function that MATLAB code calls and that is in none of its files
    "later",  # an assignment of a constant that is not the first, and so is left alone
    "free",  # a name that the code imports, or expects to be there
]
_FUNCTIONS = ("function", "external")
# For each `if`, `switch` or `try` around a statement: a number for it, and which of its arms.
Branch = tuple[tuple[int, int], ...]


class Scope(IntEnum):
    """Where a name is defined. Of several definitions, the one that is listed first here counts."""

    MAIN = 0  # a script, or the top level of the Python file that the entry names
    ENTRY = 1  # the function that the entry names, or the attributes of the class
    HELPER_FILE = 2  # the top level of another module or script, or another class's attributes
    HELPER_FUNCTION = 3
    OUTSIDE = 4


@dataclass(frozen=True)
class Definition:
    name: str  # a field has a dot, as in `options.size`
    role: Role
    scope: Scope
    file: str  # relative to the study file
    line: int
    value: str = ""  # as it is written, if the statement sets this name alone
    owner: str = ""  # the function or class that it is in
    position: int = 0  # of the statement, in the reader's own terms

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    @property
    def number(self) -> int | float | None:
        """Return the value, if it is written as one number."""
        if not re.fullmatch(r"[-+]? *(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", self.value, re.IGNORECASE):
            return None
        text = self.value.replace(" ", "")
        return int(text) if text.lstrip("+-").isdecimal() else float(text)

    @property
    def is_constant(self) -> bool:
        """Tell whether the value is written out, and follows from no other name."""
        unquoted = re.sub(r"""'[^']*'|"[^"]*\"""", "0", self.value)
        words = set(re.findall(r"(?<![\w.])[^\W\d]\w*", unquoted.lower()))
        return bool(self.value) and words <= {"true", "false", "none", "inf", "pi", "range"}

    def as_later(self) -> list["Definition"]:
        """Return it as an assignment that is not the first, if that is worth a remark."""
        return [replace(self, role="later")] if self.role == "variable" and self.is_constant else []


class Override(NamedTuple):
    """A key of the entry, at one of its definitions."""

    key: str  # it is longer than the definition's name if it sets a field of that
    definition: Definition


def where_set(overrides: Sequence[Override]) -> str:
    """Return a sentence that gives the lines at which each key takes effect."""
    lines: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for key, definition in overrides:
        lines[definition.file][key].append(str(definition.line))
    files = []
    for file, keys in lines.items():
        places = (f"{k} (line{'s' * (len(at) > 1)} {listed(at)})" for k, at in keys.items())
        files.append(f"{', '.join(places)} in {file}")
    return f"The entry sets {'; '.join(files)}."


@dataclass(frozen=True)
class CodeNames:
    """The names in an algorithm's files, as far as they can be read without running them."""

    definitions: Sequence[Definition] = ()
    # The places of each word. One that is used as a field is also there with a dot before it.
    uses: Mapping[str, Sequence[str]] = field(default_factory=dict)
    is_script: bool = False

    def defines(self, key: str) -> bool:
        """Tell whether the code has this name, or fields of it."""
        return any(f"{each.name}.".startswith(f"{key}.") for each in self.definitions)

    def usual_keys(self) -> list[str]:
        """Return the names that a user is likely to set, for a message."""
        near = (each for each in self.definitions if each.scope == Scope.MAIN)
        return list(dict.fromkeys(e.name for e in near if e.is_constant or e.role == "global"))

    def own_number(self, key: str) -> int | float | None:
        """Return the number that the code itself gives this name, if that is plain."""
        numbers = {each.number for each in self._nearest(key, takes_function=False)}
        return numbers.pop() if len(numbers) == 1 else None

    def overrides(self, values: Values, arguments: Sequence[str]) -> list[Override]:
        """Return where these values take effect. The code's arguments have other names."""
        return [
            Override(key, definition)
            for key, value in flattened(values).items()
            for definition in self._definitions_for(key, is_function(value), arguments)
        ]

    def assigned_again(self, overrides: Sequence[Override]) -> list[Definition]:
        """Return the later assignments that could undo these overrides."""
        names = {(each.definition.file, each.key) for each in overrides}
        return [e for e in self.definitions if e.role == "later" and (e.file, e.name) in names]

    def _definitions_for(
        self, key: str, takes_function: bool, arguments: Sequence[str]
    ) -> list[Definition]:
        name, found = key, self._nearest(key, takes_function)
        while not found and "." in name and f".{key.rpartition('.')[2]}" in self.uses:
            name = name.rpartition(".")[0]  # the field is set where its owner is defined
            found = self._nearest(name, takes_function=False)
        # A working variable `n` is less likely to be meant than an argument or a setting `N`.
        is_misspelt = all(each.scope > Scope.MAIN for each in found) and any(
            bare_name(each) == bare_name(key) for each in (*arguments, *self.usual_keys())
        )
        if not found or is_misspelt:
            raise ArgumentError(self._why_not_settable(key, arguments))
        places = {(e.file, e.owner): e for e in found if e.role in ("variable", "loop")}
        if len(places) > 1:
            raise ArgumentError(
                f"`{key}` could mean the one at {listed(e.place for e in places.values())}. Only "
                "a name that is defined once can be set"
            )
        return found

    def _nearest(self, name: str, takes_function: bool) -> list[Definition]:
        """Return the nearest definitions of a name, and any declarations of it as a global."""
        named = [each for each in self.definitions if each.name == name]
        declarations = [each for each in named if each.role == "global"]
        roles = ("variable", "loop", "free", *(_FUNCTIONS if takes_function else ()))
        able = [each for each in named if each.role in roles]
        if declared := {(each.file, each.owner) for each in declarations}:
            able = [  # a helper may change the global as it runs, or have its own of that name
                each
                for each in able
                if each.scope < Scope.HELPER_FUNCTION
                or ((each.file, each.owner) in declared and each.is_constant)
            ]
        nearest = min((each.scope for each in able), default=None)
        found = [each for each in able if each.scope == nearest]
        if any(each.role == "function" for each in found):  # a helper may have its own copy
            found = [each for each in able if each.role == "function"]
        return found + declarations

    def _why_not_settable(self, key: str, arguments: Sequence[str]) -> str:
        if found := [e for e in self.definitions if e.name == key and e.role in _FUNCTIONS]:
            what = f"a function or a module ({found[0].place})"
            return f"`{key}` is {what}, so it can only be set to `problem`"
        parent = key.rpartition(".")[0]
        fields = (each.name for each in self.definitions if each.name.startswith(f"{parent}."))
        allowed = dict.fromkeys(fields) if parent else [*arguments, *self.usual_keys()]
        if parent and not allowed:
            return f"the code has no field `{key}`"
        return unknown_name("parameter", key, allowed)


class FirstMentions:
    """Follows the statements of one scope, and tells which mention of a name can be the first."""

    def __init__(self) -> None:
        self._branches: dict[str, list[Branch]] = {}

    def add(self, name: str, branch: Branch) -> bool:
        """Note a mention, and return whether all earlier ones are in other arms than this."""
        arms, earlier = dict(branch), self._branches.setdefault(name, [])
        is_first = all(any(arms.get(block, arm) != arm for block, arm in each) for each in earlier)
        if is_first:
            earlier.append(branch)
        return is_first


def prefixes(name: str) -> Iterator[str]:
    """Yield `a`, `a.b` and `a.b.c` for the last."""
    parts = name.split(".")
    return (".".join(parts[:length]) for length in range(1, len(parts) + 1))
