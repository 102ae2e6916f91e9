"""Choose where in the user's code to apply a parameter that is not one of its arguments.

The *entry* is the algorithm's block in the study file, and a *key* is a parameter's name there. For
each language, a parser lists the code's *definitions*: the places where a name first gets a value,
and a few other mentions (see `Role`). This module chooses the definitions that each key overrides.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Literal, NamedTuple

from swarmstudy.text.faults import unknown_name_message
from swarmstudy.text.wording import join_names
from swarmstudy.trial.by_name.arguments import (
    ArgumentError,
    is_function_placeholder,
    normalised_name,
)
from swarmstudy.trial.settings import Values, flattened

Role = Literal[
    "variable",
    "loop",  # the variable of a `for` loop
    "global",  # a `global` declaration in MATLAB, which gives no value
    "field",  # a field that the code reads from a struct among its arguments
    "function",  # a function that the user's code defines
    "external",  # a module, or a function that MATLAB code calls and that is in none of its files
    "later",  # a constant assigned to a name that already has a value; never overridden
    "free",  # a name that the code imports from a module, or uses without defining
]
_FUNCTIONS = ("function", "external")  # the roles that only the objective function can replace
# For each `if`, `switch` or `try` around a statement: the block's id, and the number of the arm
# (such as the `else` or a `case`) that holds the statement.
Branch = tuple[tuple[int, int], ...]


class Scope(IntEnum):
    """Where a name is defined. Of several definitions, those with the lowest value are chosen."""

    MAIN = 0  # a script, or the top level of the Python file that the entry names
    ENTRY = 1  # the function that the entry names, or the attributes of the class that it names
    HELPER_FILE = 2  # the top level of another module or script, or another class's attributes
    HELPER_FUNCTION = 3  # any other function
    OUTSIDE = 4  # imported, or not defined in the user's files


@dataclass(frozen=True)
class Definition:
    """A place in the user's code where a name gets its value, or has another `Role`."""

    name: str  # a field has a dot, as in `options.size`
    role: Role
    scope: Scope
    file: str  # relative to the study file
    line: int
    value: str = ""  # the source text of the value, or empty if none is given for this name
    owner: str = ""  # the enclosing function or class, if any
    position: int = 0  # locates the statement in its file; each language has its own numbering

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    @property
    def number(self) -> int | float | None:
        """Return the value if it is a single numeric literal, or else None."""
        if not re.fullmatch(r"[-+]? *(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", self.value, re.IGNORECASE):
            return None
        text = self.value.replace(" ", "")
        return int(text) if text.lstrip("+-").isdecimal() else float(text)

    @property
    def is_constant(self) -> bool:
        """Return whether the value is made of literals, and depends on no other variable."""
        unquoted = re.sub(r"""'[^']*'|"[^"]*\"""", "0", self.value)
        words = set(re.findall(r"(?<![\w.])[^\W\d]\w*", unquoted.lower()))
        return bool(self.value) and words <= {"true", "false", "none", "inf", "pi", "range"}

    def as_reassignment(self) -> list["Definition"]:
        """Return [a copy with the role "later"] if this sets a variable to a constant, or else [].

        A parser calls this for an assignment that is not the name's first, because a constant
        assigned there could undo an override.
        """
        return [replace(self, role="later")] if self.role == "variable" and self.is_constant else []


class Override(NamedTuple):
    """A key of the entry, and one definition that is to get the key's value."""

    key: str  # the definition's name, or a field of it, such as `options.size` for `options`
    definition: Definition


def describe_overrides(overrides: Sequence[Override]) -> str:
    """Return a sentence that gives the lines at which each key takes effect."""
    lines: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for key, definition in overrides:
        lines[definition.file][key].append(str(definition.line))
    files = []
    for file, keys in lines.items():
        places = (
            f"{name} (line{'s' * (len(numbers) > 1)} {join_names(numbers)})"
            for name, numbers in keys.items()
        )
        files.append(f"{', '.join(places)} in {file}")
    return f"The entry sets {'; '.join(files)}."


@dataclass(frozen=True)
class CodeNames:
    """The names in an algorithm's files, as far as they can be read without running them."""

    definitions: Sequence[Definition] = ()
    # Where each identifier is used, as "file, line N". A field `x` is listed under ".x" too.
    uses: Mapping[str, Sequence[str]] = field(default_factory=dict)
    is_script: bool = False

    def defines(self, key: str) -> bool:
        """Return whether the code defines this name, or any field of it."""
        return any(f"{d.name}.".startswith(f"{key}.") for d in self.definitions)

    def suggested_keys(self) -> list[str]:
        """Return the names of the constants and globals in `Scope.MAIN`, to suggest as keys."""
        top_level = (d for d in self.definitions if d.scope == Scope.MAIN)
        return list(dict.fromkeys(d.name for d in top_level if d.is_constant or d.role == "global"))

    def number_in_code(self, key: str) -> int | float | None:
        """Return the number that the code assigns to this name, or None if that is unclear."""
        numbers = {d.number for d in self._best_definitions(key, takes_function=False)}
        return numbers.pop() if len(numbers) == 1 else None

    def overrides(self, values: Values, arguments: Sequence[str]) -> list[Override]:
        """Return an override for each definition that the keys of `values` set.

        The names of the code's `arguments` serve to detect misspelt keys. Raise ArgumentError if a
        key is unknown or ambiguous.
        """
        return [
            Override(key, definition)
            for key, value in flattened(values).items()
            for definition in self._definitions_for(key, is_function_placeholder(value), arguments)
        ]

    def reassignments(self, overrides: Sequence[Override]) -> list[Definition]:
        """Return the later assignments that could undo these overrides."""
        names = {(override.definition.file, override.key) for override in overrides}
        return [d for d in self.definitions if d.role == "later" and (d.file, d.name) in names]

    def _definitions_for(
        self, key: str, takes_function: bool, arguments: Sequence[str]
    ) -> list[Definition]:
        """Return the definitions that a key sets.

        `takes_function` is whether the key's value is the objective function. Raise ArgumentError
        if the key is unknown or ambiguous.
        """
        name, matches = key, self._best_definitions(key, takes_function)
        # If a field `options.size` is used but never defined, set it at `options`'s definition.
        while not matches and "." in name and f".{key.rpartition('.')[2]}" in self.uses:
            name = name.rpartition(".")[0]
            matches = self._best_definitions(name, takes_function=False)
        # A key `n` that matches nothing in `Scope.MAIN` is taken to be misspelt if there is an
        # argument or suggested key `N`.
        is_misspelt = all(each.scope > Scope.MAIN for each in matches) and any(
            normalised_name(each) == normalised_name(key)
            for each in (*arguments, *self.suggested_keys())
        )
        if not matches or is_misspelt:
            raise ArgumentError(self._why_not_settable(key, arguments))
        places = {(d.file, d.owner): d for d in matches if d.role in ("variable", "loop")}
        if len(places) > 1:
            raise ArgumentError(
                f"`{key}` could mean the one at {join_names(d.place for d in places.values())}. "
                "Only a name that is defined once can be set, so rename the others"
            )
        return matches

    def _best_definitions(self, name: str, takes_function: bool) -> list[Definition]:
        """Return the definitions of a name in its lowest scope, and its declarations as a global.

        Functions and modules count only if `takes_function`, which means that the name is to be set
        to the objective function.
        """
        named = [d for d in self.definitions if d.name == name]
        declarations = [d for d in named if d.role == "global"]
        roles = ("variable", "loop", "free", *(_FUNCTIONS if takes_function else ()))
        candidates = [d for d in named if d.role in roles]
        if declaring_owners := {(d.file, d.owner) for d in declarations}:
            # A helper function's assignment counts only if that function declares the global and
            # assigns a constant. Otherwise it is an update during the run, or sets a local.
            candidates = [
                d
                for d in candidates
                if d.scope < Scope.HELPER_FUNCTION
                or ((d.file, d.owner) in declaring_owners and d.is_constant)
            ]
        lowest_scope = min((d.scope for d in candidates), default=None)
        chosen = [d for d in candidates if d.scope == lowest_scope]
        # Replace a function in every file, since a helper file may define its own copy.
        if any(d.role == "function" for d in chosen):
            chosen = [d for d in candidates if d.role == "function"]
        return chosen + declarations

    def _why_not_settable(self, key: str, arguments: Sequence[str]) -> str:
        """Return the error message for a key that sets nothing in the code."""
        if functions := [d for d in self.definitions if d.name == key and d.role in _FUNCTIONS]:
            what = f"a function or a module ({functions[0].place})"
            return f"`{key}` is {what}, so it can only be set to `problem`"
        parent = key.rpartition(".")[0]
        fields = (each.name for each in self.definitions if each.name.startswith(f"{parent}."))
        allowed = dict.fromkeys(fields) if parent else [*arguments, *self.suggested_keys()]
        if parent and not allowed:
            return f"the code has no field `{key}`"
        return unknown_name_message("parameter", key, allowed)


class FirstMentions:
    """Tracks, within one function or script, which mentions of a name can be executed first."""

    def __init__(self) -> None:
        self._branches: dict[str, list[Branch]] = {}

    def add(self, name: str, branch: Branch) -> bool:
        """Return whether this mention of the name can be executed first, and if so record it.

        It can if every recorded mention is in a different arm of a block that encloses both.
        """
        arms, earlier = dict(branch), self._branches.setdefault(name, [])
        is_first = all(
            any(arms.get(block, arm) != arm for block, arm in other) for other in earlier
        )
        if is_first:
            earlier.append(branch)
        return is_first


def prefixes(name: str) -> Iterator[str]:
    """Yield the prefixes of a dotted name: `a`, `a.b` and `a.b.c` for `a.b.c`."""
    parts = name.split(".")
    return (".".join(parts[:length]) for length in range(1, len(parts) + 1))
