"""How an algorithm declares its parameters, and how given values are checked against them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from types import SimpleNamespace
from typing import Any, get_args, get_type_hints

from swarmstudy.system.errors import SwarmstudyError


class ParameterError(SwarmstudyError, ValueError):
    """A value that the algorithm cannot take. The message names what was found and is allowed."""

    def __init__(self, name: str, message: str) -> None:
        super().__init__(message)
        self.name = name


@dataclass(frozen=True)
class Derived:
    """A default that follows from the parameters above it and the number of dimensions."""

    formula: str
    compute: Callable[[Any, int], float]

    def __str__(self) -> str:
        return self.formula


@dataclass(frozen=True)
class IfGiven:
    """A default that depends on whether another parameter was given, whatever its value."""

    other: str
    then: float
    otherwise: float

    def __str__(self) -> str:
        return f"{self.otherwise:g}, or {self.then:g} with {self.other}"


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: type  # int, float, bool or an IntEnum, whose members are given by name
    default: Any
    meaning: str
    least: float = -math.inf
    most: float = math.inf
    above: float = -math.inf
    optional: bool = False  # may be None, which compiled code sees as 0
    added: bool = False  # since the algorithm's first release; see `Declared.identifying`
    # For a paper's table of settings.
    symbol: str = ""  # what follows an underscore is a subscript
    # Gets all the values. False while it does nothing, or only what every textbook does.
    stated_if: Callable[[Any], object] = lambda _: True
    unit: str = ""  # such as "box widths"
    if_none: str = ""  # what an optional one then amounts to; if nothing, it is not stated

    @property
    def choices(self) -> tuple[str, ...]:
        return tuple(self.kind.__members__) if issubclass(self.kind, IntEnum) else ()

    @property
    def allowed(self) -> str:
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if self.kind is bool:
            return "true or false"
        limits = {"at least": self.least, "above": self.above, "at most": self.most}
        range_ = " and ".join(f"{word} {x:g}" for word, x in limits.items() if math.isfinite(x))
        noun = "a whole number" if self.kind is int else "a number"
        return ", ".join(filter(None, [noun, range_, "or null" if self.optional else ""]))

    def checked(self, value: Any) -> Any:
        """The value in its one spelling, so that 50 and 50.0 are the same trial."""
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
        """A checked value as compiled code gets it."""
        return int(self.kind[value]) if self.choices else value or 0  # type: ignore[index]

    def _is_allowed_number(self, value: Any) -> bool:
        if isinstance(value, bool) or not isinstance(value, int | float):
            return False
        if self.kind is int and not (abs(value) < 2**63 and value == int(value)):
            return False
        return self.least <= value <= self.most and self.above < value and abs(value) < 1e308


class Preset(IntEnum):
    standard = 0


PRESET = Parameter("preset", Preset, None, "the field's usual settings as the defaults")


def parameter(default: Any, meaning: str, **details: Any) -> Any:
    """Declare a field of an algorithm's `Parameters`. The details are fields of `Parameter`.

    Give `added=True` for a new parameter of a released algorithm. Its default must then do what
    the algorithm did before.
    """
    shown = default.name if isinstance(default, IntEnum) else default
    return {"default": shown, "meaning": meaning, **details}


class Declared:
    """Base of an algorithm's `Parameters`. Compiled code gets a record with the same fields."""

    @classmethod
    @cache
    def fields(cls) -> dict[str, Parameter]:
        fields = {}
        for name, hint in get_type_hints(cls).items():
            kind, *none = get_args(hint) or (hint,)
            fields[name] = Parameter(name, kind, optional=bool(none), **getattr(cls, name))
        return fields

    @classmethod
    def settable(cls) -> dict[str, Parameter]:
        """What a user may give: the fields, and `preset` if the algorithm has one."""
        return cls.fields() | ({PRESET.name: PRESET} if cls.standard() else {})

    @classmethod
    def resolve(cls, given: Mapping[str, Any], dimensions: int) -> dict[str, Any]:
        """Every field's value, checked. Unknown names are the caller's to report.

        A preset only supplies defaults, so it is not among the values.
        """
        values, preset = SimpleNamespace(), cls.standard() if given.get(PRESET.name) else {}
        for name, declared in cls.fields().items():
            value = given.get(name, preset.get(name, declared.default))
            if isinstance(value, Derived):
                value = value.compute(values, dimensions)
            elif isinstance(value, IfGiven):
                value = value.then if value.other in given else value.otherwise
            setattr(values, name, declared.checked(value))
        cls.check(values)
        return vars(values)

    @classmethod
    def identifying(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """The values that go into a trial's key.

        An added parameter at its default is left out, so that older trials keep their keys.
        """
        unused = {name for name, p in cls.fields().items() if p.added and values[name] == p.default}
        return {name: value for name, value in values.items() if name not in unused}

    @staticmethod
    def standard() -> dict[str, Any]:
        """The defaults under `preset: standard`, if the plain ones are not the field's usual."""
        return {}

    @staticmethod
    def check(p: Any) -> None:
        """Raise ParameterError for values that do not go together."""

    @staticmethod
    def doubles(p: Mapping[str, Any], dimensions: int) -> int:
        """A bound on the numbers that a trial holds in memory at once."""
        return int(8 * p.get("population", 1) * (dimensions + 2))


def check_within_population(p: Any, name: str) -> None:
    if (getattr(p, name) or 0) > p.population:
        allowed = f"{name} must be at most the population, {p.population}"
        raise ParameterError(name, f"{allowed}; found {getattr(p, name)}")
