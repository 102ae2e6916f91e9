"""Expand an entry under a study file's `algorithms` into a variant for each point of its grid.

An entry without a `grid` of parameter values has one variant. Errors are added to `faults` under
the key path `where`.
"""

import itertools
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from swarmstudy.search.parameters import PRESET
from swarmstudy.study_file.named_code import CodeContext, find_algorithm
from swarmstudy.study_file.schema import (
    AlgorithmSection,
    CommandSection,
    TypeSection,
    parse_section,
)
from swarmstudy.study_file.sections.algorithms.parameters import (
    GivenValue,
    ParameterChecker,
    parameter_checker,
)
from swarmstudy.study_file.sections.data import read_data
from swarmstudy.system.portable import IS_WINDOWS, find_program, is_path, unsafe_argument_characters
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults, KeyPath
from swarmstudy.text.wording import format_input
from swarmstudy.trial.settings import AlgorithmSettings, Code, Command

_COMMAND_FORMAT = "a program and its arguments as a list, such as [./search, --quiet]"


@dataclass(frozen=True)
class Variant:
    """One algorithm to run: an entry, or one point of its grid."""

    label: str
    where: KeyPath  # the entry's place in the study file
    checker: ParameterChecker
    parameters: Mapping[str, GivenValue]
    per_problem: Mapping[str, Mapping[str, GivenValue]]  # by a problem's label, as typed
    grid: tuple[tuple[str, str], ...] = ()  # the varied parameters, with their values as typed
    tuned_from: "Variant | None" = None  # the untuned original, if this is a tuned copy
    _resolved: dict[Any, AlgorithmSettings] = field(default_factory=dict)  # caches `settings`

    @property
    def uses_plain_defaults(self) -> bool:
        """Return whether the algorithm offers a `preset` of parameters, but runs on its defaults.

        That is so if the entry sets no parameter at all, and this is not a tuned copy.
        """
        sets_something = self.parameters or any(self.per_problem.values()) or self.tuned_from
        return PRESET.name in self.checker.fields and not sets_something

    def given_parameters(self, problem_keys: tuple[str, ...]) -> dict[str, GivenValue]:
        """Return the entry's parameters, overridden by `per_problem[key]` for each key in turn."""
        parameters = dict(self.parameters)
        for name in problem_keys:
            parameters.update(self.per_problem[name])
        return parameters

    def settings(self, problem_keys: tuple[str, ...], dimensions: int) -> AlgorithmSettings:
        """Return the algorithm's settings for `given_parameters(problem_keys)` in these dimensions.

        The parameters are checked, and the result is cached.
        """
        if (problem_keys, dimensions) not in self._resolved:
            settings = self.checker.resolve(
                self.given_parameters(problem_keys), dimensions, self.where
            )
            self._resolved[problem_keys, dimensions] = settings
        return self._resolved[problem_keys, dimensions]


def expand_algorithm(
    label: str, data: Any, where: KeyPath, context: CodeContext, memory_mb: int, faults: Faults
) -> list[Variant]:
    """Return the variants of the entry `data`, or [] if it names no algorithm that can be found.

    `memory_mb` is the most memory that a built-in algorithm's parameters may require.
    """
    if not isinstance(data, dict):
        faults.refuse(where, data, "a type and its parameters, such as {type: de, F: 0.5}")
        return []
    # In an entry that has `type`, a key named `command` is just one of the algorithm's parameters.
    section = CommandSection if "command" in data and "type" not in data else TypeSection
    # The section's own keys, such as `type` and `grid`. All other keys are parameters.
    reserved = {key: value for key, value in data.items() if key in section.model_fields}
    entry: AlgorithmSection = parse_section(section, reserved, where, faults)
    code: Code | None
    if section is CommandSection:
        code = find_command(reserved["command"], context.directory, (*where, "command"), faults)
    else:
        code = find_algorithm(reserved.get("type"), context, (*where, "type"), faults)
    if code is None:
        return []
    checker = parameter_checker(code, memory_mb, faults)
    parameters = {key: value for key, value in data.items() if key not in reserved}
    common = checker.check_all(parameters, where, also_allowed=("per_problem", "grid"))
    per_problem = {
        problem: checker.check_all(values, (*where, "per_problem", problem))
        for problem, values in (entry.per_problem or {}).items()
    }
    axes = _read_grid(entry.grid or {}, checker, (*where, "grid"), faults)
    for fixed in common, *per_problem.values():
        for name in axes.keys() & fixed.keys():
            faults.add(fixed[name].where, "is in the grid too; allowed: one place or the other")
    variants = []
    for point in itertools.product(*axes.values()):
        varied = dict(zip(axes, point, strict=True))
        point_text = ", ".join(f"{name}={given.typed}" for name, given in varied.items())
        name = f"{label} ({point_text})" if point_text else label
        grid = tuple((parameter, given.typed) for parameter, given in varied.items())
        variants.append(Variant(name, where, checker, common | varied, per_problem, grid))
    return variants


def _read_grid(
    grid: dict[str, list[Any]], checker: ParameterChecker, where: KeyPath, faults: Faults
) -> dict[str, list[GivenValue]]:
    """Return the valid, distinct values of each parameter in a grid, and report the others.

    A grid with too many points is reported, and gives an empty result.
    """
    size = math.prod(map(len, grid.values()))
    if size > limits.VARIANTS:
        faults.add(where, f"found {size:,} variants; the limit is {limits.VARIANTS:,}")
        return {}
    axes: dict[str, list[GivenValue]] = {}
    for key, values in grid.items():
        name = checker.check_name(key, where)
        if name is None:
            continue
        axis: dict[str, GivenValue] = {}
        for index, value in enumerate(values):
            place = (*where, key, index)
            given = checker.check_value(name, value, place)
            # Add a valid value to the axis, unless an equal one is there already.
            if given and axis.setdefault(repr(given.value), given) is not given:
                faults.add(
                    place, f"found the duplicate {format_input(value)}; allowed: each value once"
                )
        if axis:
            axes[name] = list(axis.values())
    return axes


def find_command(given: Any, directory: Path, where: KeyPath, faults: Faults) -> Command | None:
    """Return the command that an entry's `command` key gives, or None after reporting an error.

    `given` is a program, or a list of a program and its arguments. Relative paths start from
    `directory`. No shell is used, so each argument reaches the program as it was typed. The result
    records any files that `given` names, so that a change to them is noticed.
    """
    words = given if isinstance(given, list) else [given]
    if not words or not all(isinstance(word, str) and "\0" not in word for word in words):
        faults.refuse(where, given, _COMMAND_FORMAT)
        return None
    # `os.path` is used here because the matching methods of `Path` may raise an exception.
    words = [os.path.expanduser(words[0]), *map(str, words[1:])]  # noqa: PTH111
    if (program := find_program(words[0], directory)) is None:
        faults.add(where, _why_not_found(words[0], directory))
        return None
    if unsafe := set("".join(words[1:])) & set(unsafe_argument_characters(program)):
        faults.add(
            where,
            f"{words[0]} is a batch file, whose shell would act on the {format_input(min(unsafe))} "
            "in its arguments. Remove that argument, and give it as a parameter of the entry "
            "instead",
        )
        return None
    files = [word for word in words[1:] if os.path.isfile(directory / word)]  # noqa: PTH113
    if is_path(words[0]):  # a program on the PATH is not checked for changes
        # Add any extension, such as .exe, that the search for the program supplied.
        files.insert(0, words[0] + program.removeprefix(os.path.join(directory, words[0])))  # noqa: PTH118
    return Command(tuple(words), str(directory), read_data(files, directory, where, faults))


def _why_not_found(program: str, directory: Path) -> str:
    """Return the error message for a program that cannot be found or is not executable."""
    local_path = directory / program
    if not is_path(program) and find_program(f"./{program}", directory):
        return (
            f"there is no program {format_input(program)} on the PATH. Did you mean './{program}'?"
        )
    if os.path.isfile(local_path):  # noqa: PTH113 (`Path.is_file` may raise an exception)
        remedy = "Build it for Windows" if IS_WINDOWS else "Run `chmod +x` on it"
        example = f"[{'python' if IS_WINDOWS else 'python3'}, search.py]"
        return (
            f"{local_path} is not executable. {remedy}, or put its interpreter first, as in "
            f"{example}"
        )
    if " " in program:
        return f"found {format_input(program)}; allowed: {_COMMAND_FORMAT}"
    if is_path(program):
        return f"there is no program {local_path}. If it is compiled, build it first"
    return f"there is no program {format_input(program)} on the PATH"
