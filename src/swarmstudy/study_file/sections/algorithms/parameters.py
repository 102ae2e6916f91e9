"""Check the parameters that a study file gives an algorithm against those that it accepts.

There is a checker for each kind of algorithm: the user's own, another library's, and built-in.
Errors are added to `faults` under `where`, the path of keys to a place in the study file. An
argument named `typed` is a value as the user wrote it there, before conversion.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from swarmstudy import algorithms
from swarmstudy.search.parameters import Parameter, ParameterError
from swarmstudy.study_file.schema import report_unknown_key
from swarmstudy.study_file.sections.algorithms import libraries
from swarmstudy.text.faults import Faults, KeyPath, unknown_name_message
from swarmstudy.text.spelling import Unquoted, match_name, parse_boolean, parse_number
from swarmstudy.text.wording import format_input
from swarmstudy.trial.by_name.arguments import ArgumentError
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.settings import (
    FIT_BUDGET,
    AlgorithmSettings,
    Code,
    Rival,
    flattened,
    with_changes,
)


@dataclass(frozen=True)
class GivenValue:
    """A checked parameter value, with its text and its location in the study file."""

    value: Any
    typed: str  # the value as text, for use in labels
    where: KeyPath


def parameter_checker(code: Code, memory_mb: int, faults: Faults) -> "ParameterChecker":
    """Return the checker for `code`, which is a string if the algorithm is built in.

    `memory_mb` limits the memory of a built-in algorithm's trial.
    """
    if isinstance(code, str):
        return _BuiltInChecker(code, memory_mb, faults)
    return (
        _LibraryChecker(code, faults) if isinstance(code, Rival) else ParameterChecker(code, faults)
    )


class ParameterChecker:
    """Checks the parameters of the user's own algorithm, whose values may be of any JSON type.

    Subclasses check those of other kinds of algorithm.
    """

    takes_fields = True  # whether a dotted key, such as `options.size`, may set a nested value

    def __init__(self, code: Code, faults: Faults) -> None:
        self.code, self.faults = code, faults
        # Whether each parameter is required, by name. None if any name is accepted.
        self.names = kind_of(code).accepted_parameters()
        self.fields: Mapping[str, Parameter] = {}  # a built-in algorithm's declarations, by name

    def check_all(
        self, values: Mapping[str, Any], where: KeyPath, also_allowed: tuple[str, ...] = ()
    ) -> dict[str, GivenValue]:
        """Return the valid parameters by name, and report the others.

        `also_allowed` is as in `check_name`.
        """
        checked = {}
        for key, value in values.items():
            name = self.check_name(key, where, also_allowed)
            if name and (given := self.check_value(name, value, (*where, key))):
                checked[name] = given
        return checked

    def check_name(
        self, key: str, where: KeyPath, also_allowed: tuple[str, ...] = ()
    ) -> str | None:
        """Return `key` if the algorithm accepts it, or else report it and return None.

        The key may name an argument, or a variable in the user's code. `also_allowed` has further
        keys that the caller handles itself: they are only listed in the error message.
        """
        key, code_names = str(key), kind_of(self.code).code_names
        parts = key.split(".") if self.takes_fields else [key]
        if all(map(str.isidentifier, parts)) and (
            self.names is None or parts[0] in self.names or code_names().defines(parts[0])
        ):
            return key
        names = ["any name that Python allows"]
        if self.names is not None:
            names = [*self.names, *code_names().suggested_keys()]
        report_unknown_key("parameter", key, [*names, *also_allowed], where, self.faults)
        return None

    def check_value(self, name: str, typed: Any, where: KeyPath) -> GivenValue | None:
        """Return one parameter's checked value, or None after reporting an error."""
        try:
            value = self._convert(name, typed)
        except ValueError as error:
            self.faults.add(where, str(error))
            return None
        return GivenValue(value, str(typed) if isinstance(typed, str) else json.dumps(value), where)

    def resolve(
        self, given: Mapping[str, GivenValue], dimensions: int, where: KeyPath
    ) -> AlgorithmSettings:
        """Check the parameters together, and return the settings for this number of dimensions."""
        values = with_changes({}, _values(given))  # turns dotted keys into nested dicts
        if not self.faults.any_within(where) and (fault := self._argument_error(values)):
            self.faults.add(where, fault)
        # FIT_BUDGET asks for the value, such as an iteration count, that uses up the evaluations.
        fitted = [name for name, value in flattened(values).items() if value == FIT_BUDGET]
        if len(fitted) > 1:
            message = f"found {FIT_BUDGET} for {fitted[0]} too; allowed: for only one parameter"
            self.faults.add(given[fitted[1]].where if fitted[1] in given else where, message)
        return AlgorithmSettings(self.code, values)

    def _argument_error(self, values: Mapping[str, Any]) -> str | None:
        """Return an error message if `values` cannot fill the algorithm's arguments, or None."""
        try:
            if kind_of(self.code).filled_arguments(values):
                return None  # the arguments are passed by name, and all have values
        except ArgumentError as error:
            return str(error)
        required = [name for name, needed in (self.names or {}).items() if needed]
        absent = [name for name in required if name not in values]
        return f"missing; required by your algorithm: {', '.join(absent)}" if absent else None

    def is_real(self, name: str) -> bool | None:
        """Return whether the parameter takes real numbers, or None if that is not known."""
        return None

    def _convert(self, name: str, typed: Any) -> Any:
        """Return the value in the parameter's type. Raise ValueError if it is invalid."""
        return _as_json(typed)


class _LibraryChecker(ParameterChecker):
    """Checks the parameters of another library's algorithm."""

    code: Rival
    takes_fields = False

    def resolve(
        self, given: Mapping[str, GivenValue], dimensions: int, where: KeyPath
    ) -> AlgorithmSettings:
        return libraries.resolve_settings(self.code, _values(given), dimensions, where, self.faults)

    def is_real(self, name: str) -> bool:
        return libraries.is_real(self.code, name)

    def _convert(self, name: str, typed: Any) -> Any:
        return libraries.checked_value(self.code, name, _as_json(typed))


class _BuiltInChecker(ParameterChecker):
    """Checks the parameters of a built-in algorithm against their declared types and ranges."""

    takes_fields = False

    def __init__(self, name: str, memory_mb: int, faults: Faults) -> None:
        super().__init__(name, faults)
        self._declared, self._memory_mb = algorithms.load(name).Parameters, memory_mb
        self.fields = self._declared.settable()

    def resolve(
        self, given: Mapping[str, GivenValue], dimensions: int, where: KeyPath
    ) -> AlgorithmSettings:
        """Return the settings with defaults filled in.

        Report an error if the values conflict, or if a trial could need too much memory.
        """
        values = _values(given)
        try:
            values = self._declared.resolve(values, dimensions)
        except ParameterError as error:
            self.faults.add(given[error.name].where if error.name in given else where, str(error))
        else:
            # A float takes 8 bytes.
            needed_mb = 8 * self._declared.max_floats_held(values, dimensions) // 10**6
            if needed_mb > self._memory_mb:
                self.faults.add(
                    given["population"].where if "population" in given else where,
                    f"a trial in {dimensions} dimensions would need up to {needed_mb:,} MB of "
                    f"memory; the limit is {self._memory_mb:,} MB, which resources.memory_mb can "
                    "raise",
                )
        return AlgorithmSettings(self.code, values)

    def is_real(self, name: str) -> bool:
        return self.fields[name].kind is float

    def _convert(self, name: str, typed: Any) -> Any:
        """Return the value in its declared type. Raise ValueError if it is not allowed."""
        parameter = self.fields[name]
        if parameter.choices and isinstance(typed, str):
            value: Any = match_name(typed, parameter.choices)
            if value is None:
                raise ValueError(unknown_name_message(name, typed, parameter.choices))
        else:
            value = parse_boolean(typed) if parameter.kind is bool else parse_number(typed)
        try:
            return parameter.validate(value)
        except ParameterError:
            raise ValueError(f"found {format_input(typed)}; allowed: {parameter.allowed}") from None


def _values(given: Mapping[str, GivenValue]) -> dict[str, Any]:
    """Return the plain value of each parameter, by name."""
    return {name: parameter.value for name, parameter in given.items()}


def _as_json(typed: Any) -> Any:
    """Convert a value from the study file to JSON types, by the rules of YAML 1.2.

    Raise ValueError for a number that is not finite, an ambiguous boolean such as `no`, or a type
    that JSON lacks.
    """
    if isinstance(typed, dict):
        return {str(key): _as_json(item) for key, item in typed.items()}
    if isinstance(typed, list):
        return [_as_json(item) for item in typed]
    value = typed
    if isinstance(typed, Unquoted):
        value = parse_boolean(parse_number(typed))
        if isinstance(value, bool) and typed.lower() not in ("true", "false"):
            # YAML 1.2 reads `no` as text, which an `if` in the user's code would take as true.
            raise ValueError(
                f"found {format_input(typed)}; write true or false, or add quotes for text"
            )
    if isinstance(value, str):
        return str(value)
    if (
        value is None
        or isinstance(value, int)
        or (isinstance(value, float) and math.isfinite(value))
    ):
        return value
    raise ValueError(
        f"found {format_input(typed)}; allowed: finite numbers, text, true, false, null, lists and "
        "keys"
    )
