"""The kinds of value that a study file's keys take, and how each is read from typed text."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Field, WrapValidator

from swarmstudy.export.formats import DOCUMENTS, FORMATS
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text import limits
from swarmstudy.text.spelling import as_name, as_truth, as_whole, spelled_number


class Refusal(SwarmstudyError, ValueError):
    """A validator's own message, in place of the field's description."""


def as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def as_nested_list(value: Any) -> Any:
    """A flat list as a list of one list."""
    if isinstance(value, list) and any(isinstance(item, list) for item in value):
        return value
    return [as_list(value)]


def _distinct(values: list[Any]) -> list[Any]:
    seen = set()
    for value in values:
        if value in seen:
            raise Refusal(f"found the duplicate {value}; allowed: each value once")
        seen.add(value)
    return values


def _seeds(value: Any, validated: Callable[[Any], list[int]]) -> list[int]:
    given = value if isinstance(value, dict) else {"count": value}
    count, first = as_whole(given.get("count")), as_whole(given.get("first", 0))
    if type(count) is int and count > limits.TRIALS:
        raise Refusal(f"found {count:,} seeds; the limit is {limits.TRIALS:,} trials")
    are_whole = type(count) is int and type(first) is int and given.keys() <= {"count", "first"}
    if are_whole and count > 0 and 0 <= first <= limits.SEED + 1 - count:
        return list(range(first, first + count))
    return validated(value)


def as_bounds(value: Any) -> Any:
    unbounded = value is None or (isinstance(value, str) and value.lower() == "none")
    return [[-math.inf, math.inf]] if unbounded else as_nested_list(value)


def _bound(value: float) -> float:
    if not (abs(value) <= limits.MAGNITUDE or math.isinf(value)):
        raise Refusal(f"found {value}; allowed: a number within ±{limits.MAGNITUDE}, or inf")
    return value


def _ordered(pair: list[float]) -> list[float]:
    lower, upper = pair
    if lower > upper:
        raise Refusal(f"found lower {lower:.12g} > upper {upper:.12g}; allowed: lower <= upper")
    if math.isinf(lower) and lower == upper:
        raise Refusal(f"found [{lower}, {upper}], which holds no number")
    return pair


def as_published(value: Any) -> Any:
    return value if value is None or isinstance(value, dict) else {"files": value}


def as_budget(value: Any) -> Any:
    return value if value is None or isinstance(value, dict) else {"evaluations": value}


def _not_a_list(value: Any) -> Any:
    if isinstance(value, list):
        raise Refusal("found a list; only the `stop` at the top of a study file may list budgets")
    return value


def any_spelling(choices: Any) -> BeforeValidator:
    names = get_args(choices)
    return BeforeValidator(lambda v: as_name(v, names) or v if isinstance(v, str) else v)


Audit = Literal["centre_bias"]

Text = Annotated[str, Field(min_length=1, pattern=r"^[^\x00]*$"), AfterValidator(str)]
Truth = Annotated[bool, BeforeValidator(as_truth)]
Whole = Annotated[int, BeforeValidator(as_whole)]
Count = Annotated[Whole, Field(ge=1, le=limits.BUDGET)]
Number = Annotated[
    float, Field(ge=-limits.MAGNITUDE, le=limits.MAGNITUDE), BeforeValidator(spelled_number)
]
OneBudget = Annotated[Count, BeforeValidator(_not_a_list)]
Shares = Annotated[
    list[Annotated[Number, Field(gt=0, le=1)]], BeforeValidator(as_list), AfterValidator(_distinct)
]
Numbers = Annotated[list[Number], Field(min_length=1), BeforeValidator(as_list)]
Scattered = Literal["scattered"]


def _as_shift(value: Any, as_numbers: Callable[[Any], list[float]]) -> Any:
    is_scattered = isinstance(value, str) and as_name(value, get_args(Scattered))
    return "scattered" if is_scattered else as_numbers(value)


if TYPE_CHECKING:
    Shift = list[float] | Scattered
else:  # as a union, a fault in a list would be told once for each member
    Shift = Annotated[Numbers, WrapValidator(_as_shift)]
Steps = Annotated[
    list[Annotated[Number, Field(ge=0)]], Field(min_length=1), BeforeValidator(as_list)
]
Texts = Annotated[list[Text], BeforeValidator(as_list)]
Column = Annotated[Count | Text, Field(union_mode="left_to_right")] | None
ColumnList = Column | Annotated[list[Count | Text], Field(min_length=1)]
Counts = Annotated[
    list[Count], Field(min_length=1), BeforeValidator(as_list), AfterValidator(_distinct)
]
Members = Annotated[
    list[Annotated[Count | Text, Field(union_mode="left_to_right")]],
    Field(min_length=1),
    BeforeValidator(as_list),
    AfterValidator(_distinct),
]
Seed = Annotated[Whole, Field(ge=0, le=limits.SEED)]
Seeds = Annotated[list[Seed], Field(min_length=1), AfterValidator(_distinct), WrapValidator(_seeds)]
Bound = Annotated[float, BeforeValidator(spelled_number), AfterValidator(_bound)]
BoundPair = Annotated[list[Bound], Field(min_length=2, max_length=2), AfterValidator(_ordered)]
Iterations = Annotated[list[Annotated[Whole, Field(ge=0)]], Field(min_length=1)]
if TYPE_CHECKING:
    ExportFormat = str
else:
    ExportFormat = Literal[(*FORMATS, *DOCUMENTS)]
ExportFormats = Annotated[
    list[Annotated[ExportFormat, any_spelling(ExportFormat)]], BeforeValidator(as_list)
]
Keys = dict[str, Any]
