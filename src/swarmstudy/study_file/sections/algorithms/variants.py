"""From an entry under `algorithms` to its variants, and to their settings on each problem."""

import itertools
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from swarmstudy.search.parameters import PRESET
from swarmstudy.study_file.named_code import Surroundings, find_algorithm
from swarmstudy.study_file.schema import AlgorithmSection, CommandSection, TypeSection
from swarmstudy.study_file.sections.algorithms.parameters import Given, Signature, signature_of
from swarmstudy.study_file.sections.data import read_data
from swarmstudy.study_file.validation import parse
from swarmstudy.system.portable import IS_WINDOWS, characters_for_shell, find_program, names_a_path
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults, Where
from swarmstudy.text.wording import shown
from swarmstudy.trial.settings import AlgorithmSettings, Code, Command

_ALLOWED = "a program and its arguments as a list, such as [./search, --quiet]"


@dataclass(frozen=True)
class Variant:
    """One contestant: an entry, or one point of its grid."""

    label: str
    where: Where
    signature: Signature
    parameters: Mapping[str, Given]
    per_problem: Mapping[str, Mapping[str, Given]]  # by the problem's label, as typed
    grid: tuple[tuple[str, str], ...] = ()  # the varied parameters, with their values as typed
    tuned_from: "Variant | None" = None
    _resolved: dict[Any, AlgorithmSettings] = field(default_factory=dict)

    @property
    def bare(self) -> bool:
        """Whether it runs on plain defaults alone, though its type has a preset."""
        sets_something = self.parameters or any(self.per_problem.values()) or self.tuned_from
        return PRESET.name in self.signature.fields and not sets_something

    def given(self, overrides: tuple[str, ...]) -> dict[str, Given]:
        """With the named entries of `per_problem` applied in order."""
        given = dict(self.parameters)
        for name in overrides:
            given.update(self.per_problem[name])
        return given

    def settings(self, overrides: tuple[str, ...], dimensions: int) -> AlgorithmSettings:
        if (overrides, dimensions) not in self._resolved:
            settings = self.signature.resolve(self.given(overrides), dimensions, self.where)
            self._resolved[overrides, dimensions] = settings
        return self._resolved[overrides, dimensions]


def expand_algorithm(
    label: str, data: Any, where: Where, around: Surroundings, memory_mb: int, faults: Faults
) -> list[Variant]:
    if not isinstance(data, dict):
        faults.refuse(where, data, "a type and its parameters, such as {type: de, F: 0.5}")
        return []
    # Beside `type`, `command` is a parameter like any other.
    section = CommandSection if "command" in data and "type" not in data else TypeSection
    own = {key: value for key, value in data.items() if key in section.model_fields}
    entry: AlgorithmSection = parse(section, own, where, faults)
    code: Code | None
    if section is CommandSection:
        code = find_command(own["command"], around.directory, (*where, "command"), faults)
    else:
        code = find_algorithm(own.get("type"), around, (*where, "type"), faults)
    if code is None:
        return []
    signature = signature_of(code, memory_mb, faults)
    rest = {key: value for key, value in data.items() if key not in own}
    common = signature.read(rest, where, also_allowed=("per_problem", "grid"))
    per_problem = {
        problem: signature.read(values, (*where, "per_problem", problem))
        for problem, values in (entry.per_problem or {}).items()
    }
    axes = _axes(entry.grid or {}, signature, (*where, "grid"), faults)
    for fixed in common, *per_problem.values():
        for name in axes.keys() & fixed.keys():
            faults.add(fixed[name].where, "is in the grid too; allowed: one place or the other")
    variants = []
    for point in itertools.product(*axes.values()):
        varied = dict(zip(axes, point, strict=True))
        values = ", ".join(f"{name}={given.typed}" for name, given in varied.items())
        name = f"{label} ({values})" if values else label
        grid = tuple((parameter, given.typed) for parameter, given in varied.items())
        variants.append(Variant(name, where, signature, common | varied, per_problem, grid))
    return variants


def _axes(
    grid: dict[str, list[Any]], signature: Signature, where: Where, faults: Faults
) -> dict[str, list[Given]]:
    size = math.prod(map(len, grid.values()))
    if size > limits.VARIANTS:
        faults.add(where, f"found {size:,} variants; the limit is {limits.VARIANTS:,}")
        return {}
    axes: dict[str, list[Given]] = {}
    for key, values in grid.items():
        name = signature.name(key, where)
        if name is None:
            continue
        axis: dict[str, Given] = {}
        for index, value in enumerate(values):
            place = (*where, key, index)
            given = signature.value(name, value, place)
            if given and axis.setdefault(repr(given.value), given) is not given:
                faults.add(place, f"found the duplicate {shown(value)}; allowed: each value once")
        if axis:
            axes[name] = list(axis.values())
    return axes


def find_command(given: Any, directory: Path, where: Where, faults: Faults) -> Command | None:
    """No shell reads it, so each word reaches the program as it was typed."""
    words = given if isinstance(given, list) else [given]
    if not words or not all(isinstance(word, str) and "\0" not in word for word in words):
        faults.refuse(where, given, _ALLOWED)
        return None
    words = [os.path.expanduser(words[0]), *map(str, words[1:])]  # noqa: PTH111 (Path's may raise)
    if (program := find_program(words[0], directory)) is None:
        faults.add(where, _why_not_found(words[0], directory))
        return None
    if unsafe := set("".join(words[1:])) & set(characters_for_shell(program)):
        faults.add(
            where,
            f"{words[0]} is a batch file, whose shell would act on the {shown(min(unsafe))} in its "
            "arguments. Give that text as a parameter of the entry",
        )
        return None
    named = [word for word in words[1:] if os.path.isfile(directory / word)]  # noqa: PTH113
    if names_a_path(words[0]):  # a program on the PATH is not watched
        named.insert(0, words[0] + program.removeprefix(os.path.join(directory, words[0])))  # noqa: PTH118
    return Command(tuple(words), str(directory), read_data(named, directory, where, faults))


def _why_not_found(program: str, directory: Path) -> str:
    beside = directory / program
    if not names_a_path(program) and find_program(f"./{program}", directory):
        return f"there is no program {shown(program)} on the PATH. Did you mean './{program}'?"
    if os.path.isfile(beside):  # noqa: PTH113 (Path's may raise)
        remedy = "Build it for Windows" if IS_WINDOWS else "Allow that with `chmod +x`"
        example = f"[{'python' if IS_WINDOWS else 'python3'}, search.py]"
        return f"{beside} may not be run. {remedy}, or put its interpreter first, as in {example}"
    if " " in program:
        return f"found {shown(program)}; allowed: {_ALLOWED}"
    if names_a_path(program):
        return f"there is no program {beside}. If it is compiled, build it first"
    return f"there is no program {shown(program)} on the PATH"
