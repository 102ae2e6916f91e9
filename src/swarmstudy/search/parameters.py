"""Declare the parameters of a built-in algorithm, and check a user's values against them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from types import SimpleNamespace
from typing import Any, get_args, get_type_hints

from swarmstudy.system.errors import SwarmstudyError


class ParameterError(SwarmstudyError, ValueError):
    """An invalid value of the parameter `name`. The message gives it, and the allowed values."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


@dataclass(frozen=True)
class DerivedDefault:
    """A default that is computed from parameters declared earlier and the number of dimensions."""

    formula: str  # as shown to the user
    compute: Callable[[Any, int], float]  # takes those parameters, as attributes, and that number

    def __str__(self) -> str:
        return self.formula


@dataclass(frozen=True)
class ConditionalDefault:
    """A default that depends on whether another parameter was given, whatever its value."""

    other: str  # the other parameter's name
    then: float  # the default if it was given
    otherwise: float

    def __str__(self) -> str:
        return f"{self.otherwise:g}, or {self.then:g} with {self.other}"


@dataclass(frozen=True)
class Parameter:
    """The declaration of one parameter: its type, default, valid range and description."""

    name: str
    kind: type  # int, float, bool, or an IntEnum whose members the user gives by name
    default: Any
    meaning: str  # the description for the user
    least: float = -math.inf  # inclusive minimum
    most: float = math.inf  # inclusive maximum
    above: float = -math.inf  # exclusive minimum
    optional: bool = False  # may be None, which compiled code sees as 0
    added: bool = False  # newer than the algorithm's first release; see `identifying` below
    # The remaining fields are for the report's table of settings.
    symbol: str = ""  # such as "c_1", where the underscore starts a subscript
    # Takes all parameters' values, and returns whether the table should state this one. It should
    # not if the parameter has no effect, or only selects the textbook behaviour.
    stated_if: Callable[[Any], object] = lambda _: True
    unit: str = ""  # shown with the value, such as "box widths" (widths of the search space)
    if_none: str = ""  # what the table says for None; with "", the parameter is left out

    @property
    def choices(self) -> tuple[str, ...]:
        """Return the names that an enum parameter may take, or () for any other type."""
        return tuple(self.kind.__members__) if issubclass(self.kind, IntEnum) else ()

    @property
    def allowed(self) -> str:
        """Return a description of the valid values, such as "a whole number, at least 4"."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if self.kind is bool:
            return "true or false"
        limits = {"at least": self.least, "above": self.above, "at most": self.most}
        range_text = " and ".join(f"{word} {x:g}" for word, x in limits.items() if math.isfinite(x))
        noun = "a whole number" if self.kind is int else "a number"
        return ", ".join(filter(None, [noun, range_text, "or null" if self.optional else ""]))

    def validate(self, value: Any) -> Any:
        """Return the value in canonical form, or raise `ParameterError` if it is invalid.

        For example, 50 and 50.0 give the same value, so that they identify the same stored results.
        """
        if value is None and self.optional:
            return None
        if self.choices:
            if isinstance(value, str) and value.lower() in self.choices:
                return value.lower()
        elif self.kind is bool:
            if isinstance(value, bool):
                return value
        elif self._is_allowed_number(value):
            return self.kind(value)
        raise ParameterError(self.name, f"{self.name} must be {self.allowed}; found {value!r}")

    def as_number(self, value: Any) -> float:
        """Return a checked value as the number that compiled code gets, with 0 for None."""
        return int(self.kind[value]) if self.choices else value or 0  # type: ignore[index]

    def _is_allowed_number(self, value: Any) -> bool:
        """Return whether the value is a finite number in range, and whole if the type is int."""
        if isinstance(value, bool) or not isinstance(value, int | float):
            return False
        # Compiled code stores an int in 64 bits.
        if self.kind is int and not (abs(value) < 2**63 and value == int(value)):
            return False
        return self.least <= value <= self.most and self.above < value and abs(value) < 1e308


class Preset(IntEnum):
    """The named sets of defaults that a user can choose."""

    standard = 0


PRESET = Parameter("preset", Preset, None, "the field's usual settings as the defaults")


def parameter(default: Any, meaning: str, **details: Any) -> Any:
    """Declare a field of an algorithm's `Parameters` class. `details` are fields of `Parameter`.

    The result is a dict, which `BaseParameters.fields` turns into a `Parameter`. Give `added=True`
    for a new parameter of a released algorithm. Its default must then reproduce the algorithm's
    earlier behaviour.
    """
    default_value = default.name if isinstance(default, IntEnum) else default
    return {"default": default_value, "meaning": meaning, **details}


class BaseParameters:
    """The base of each algorithm's `Parameters`, which compiled code gets as a C structure."""

    @classmethod
    @cache
    def fields(cls) -> dict[str, Parameter]:
        """Return the declared parameters by name, in the order of their declaration."""
        fields = {}
        for name, hint in get_type_hints(cls).items():
            kind, *none = get_args(hint) or (hint,)  # splits a hint such as `float | None`
            fields[name] = Parameter(name, kind, optional=bool(none), **getattr(cls, name))
        return fields

    @classmethod
    def settable(cls) -> dict[str, Parameter]:
        """Return the parameters that a user may give, including `preset` if it changes defaults."""
        return cls.fields() | ({PRESET.name: PRESET} if cls.standard() else {})

    @classmethod
    def resolve(cls, given: Mapping[str, Any], dimensions: int) -> dict[str, Any]:
        """Return every field's checked value by name, with defaults for those not `given`.

        Raise `ParameterError` if a value is invalid. Unknown names are ignored, and are for the
        caller to report. A preset only supplies defaults, so it is not in the result.
        """
        values, preset = SimpleNamespace(), cls.standard() if given.get(PRESET.name) else {}
        for name, declared in cls.fields().items():
            value = given.get(name, preset.get(name, declared.default))
            if isinstance(value, DerivedDefault):
                value = value.compute(values, dimensions)
            elif isinstance(value, ConditionalDefault):
                value = value.then if value.other in given else value.otherwise
            setattr(values, name, declared.validate(value))
        cls.check(values)
        return vars(values)

    @classmethod
    def identifying(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return the values that go into the key that identifies a stored result.

        An `added` parameter at its default is left out, so that results from before it existed stay
        valid.
        """
        omitted = {
            name for name, p in cls.fields().items() if p.added and values[name] == p.default
        }
        return {name: value for name, value in values.items() if name not in omitted}

    @staticmethod
    def standard() -> dict[str, Any]:
        """Return the defaults for `preset: standard`: the usual ones in the literature.

        This is empty if the algorithm's ordinary defaults are already the usual ones.
        """
        return {}

    @staticmethod
    def check(p: Any) -> None:
        """Raise `ParameterError` if the values, which are attributes of `p`, do not go together."""

    @staticmethod
    def max_floats_held(p: Mapping[str, Any], dimensions: int) -> int:
        """Return an upper bound on how many floats a run with parameters `p` holds in memory."""
        # Allow for eight copies of the population, with two more numbers for each point.
        return int(8 * p.get("population", 1) * (dimensions + 2))


def check_within_population(p: Any, name: str) -> None:
    """Raise `ParameterError` if the named attribute of `p` is larger than `p.population`."""
    if (getattr(p, name) or 0) > p.population:
        allowed = f"{name} must be at most the population, {p.population}"
        raise ParameterError(name, f"{allowed}; found {getattr(p, name)}")
