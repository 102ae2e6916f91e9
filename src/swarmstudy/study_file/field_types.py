"""The pydantic types of the values in a study file, with their validators.

YAML scalars arrive as text, so these types also convert them to numbers and booleans. The `as_...`
functions expand the shorthands that a study file allows, such as one value for a list.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BeforeValidator, Field, WrapValidator

from swarmstudy.export.formats import DOCUMENTS, FORMATS
from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text import limits
from swarmstudy.text.spelling import match_name, parse_boolean, parse_integer, parse_number


class FieldValueError(SwarmstudyError, ValueError):
    """A validation error whose message is shown to the user in place of the field's description."""


def as_list(value: Any) -> Any:
    """Return a list unchanged, and wrap any other value in a list."""
    return value if isinstance(value, list) else [value]


def as_nested_list(value: Any) -> Any:
    """Wrap a flat list or a single value to make a list of lists. Return other lists unchanged."""
    if isinstance(value, list) and any(isinstance(item, list) for item in value):
        return value
    return [as_list(value)]


def _check_distinct(values: list[Any]) -> list[Any]:
    """Return the list unchanged, or raise an error if it has a duplicate."""
    seen = set()
    for value in values:
        if value in seen:
            raise FieldValueError(f"found the duplicate {value}; allowed: each value once")
        seen.add(value)
    return values


def _expand_seeds(value: Any, validate_list: Callable[[Any], list[int]]) -> list[int]:
    """Return `count` consecutive seeds from `first` (default 0), for a count or `{count, first}`.

    Raise an error if the count exceeds the limit on trials. Any other value, including an invalid
    count or `first`, goes to `validate_list`, pydantic's validator for a list of seeds.
    """
    options = value if isinstance(value, dict) else {"count": value}
    count, first = parse_integer(options.get("count")), parse_integer(options.get("first", 0))
    if type(count) is int and count > limits.TRIALS:
        raise FieldValueError(f"found {count:,} seeds; the limit is {limits.TRIALS:,} trials")
    are_whole = type(count) is int and type(first) is int and options.keys() <= {"count", "first"}
    if are_whole and count > 0 and 0 <= first <= limits.SEED + 1 - count:
        return list(range(first, first + count))
    return validate_list(value)


def as_bounds(value: Any) -> Any:
    """Return the value as a list of [lower, upper] pairs. Null or "none" means unbounded."""
    unbounded = value is None or (isinstance(value, str) and value.lower() == "none")
    return [[-math.inf, math.inf]] if unbounded else as_nested_list(value)


def _check_bound(value: float) -> float:
    """Return a bound unchanged, or raise an error if it is NaN, or finite but too large."""
    if not (abs(value) <= limits.MAGNITUDE or math.isinf(value)):
        raise FieldValueError(
            f"found {value}; allowed: a number within ±{limits.MAGNITUDE}, or inf"
        )
    return value


def _check_ordered(pair: list[float]) -> list[float]:
    """Return a [lower, upper] pair unchanged, or raise an error if it spans no finite number."""
    lower, upper = pair
    if lower > upper:
        raise FieldValueError(
            f"found lower {lower:.12g} > upper {upper:.12g}; allowed: lower <= upper"
        )
    if math.isinf(lower) and lower == upper:
        raise FieldValueError(f"found [{lower}, {upper}], which holds no finite number")
    return pair


def as_published(value: Any) -> Any:
    """Expand the shorthand `published: path` into `published: {files: path}`."""
    return value if value is None or isinstance(value, dict) else {"files": value}


def as_budget(value: Any) -> Any:
    """Expand the shorthand `budget: n` into `budget: {evaluations: n}`."""
    return value if value is None or isinstance(value, dict) else {"evaluations": value}


def _check_not_list(value: Any) -> Any:
    """Return a budget unchanged, or raise an error if it is a list."""
    if isinstance(value, list):
        raise FieldValueError(
            "found a list; only the `stop` at the top of a study file may list budgets"
        )
    return value


def any_spelling(choices: Any) -> BeforeValidator:
    """Return a validator that corrects a name's spelling to that of a value in `choices`.

    `choices` is a Literal type. A value that matches none of its names is passed on unchanged.
    """
    names = get_args(choices)
    return BeforeValidator(lambda v: match_name(v, names) or v if isinstance(v, str) else v)


Audit = Literal["centre_bias"]  # the optional checks that a study can make on its algorithms

# `AfterValidator(str)` turns a subclass of str, such as unquoted YAML text, into a plain str.
Text = Annotated[str, Field(min_length=1, pattern=r"^[^\x00]*$"), AfterValidator(str)]
Boolean = Annotated[bool, BeforeValidator(parse_boolean)]
WholeNumber = Annotated[int, BeforeValidator(parse_integer)]
Count = Annotated[WholeNumber, Field(ge=1, le=limits.BUDGET)]
Number = Annotated[
    float, Field(ge=-limits.MAGNITUDE, le=limits.MAGNITUDE), BeforeValidator(parse_number)
]
OneBudget = Annotated[Count, BeforeValidator(_check_not_list)]
# Fractions of the budget.
Shares = Annotated[
    list[Annotated[Number, Field(gt=0, le=1)]],
    BeforeValidator(as_list),
    AfterValidator(_check_distinct),
]
Numbers = Annotated[list[Number], Field(min_length=1), BeforeValidator(as_list)]
Scattered = Literal["scattered"]  # a shift that differs from coordinate to coordinate


def _as_shift(value: Any, validate_numbers: Callable[[Any], list[float]]) -> Any:
    """Return "scattered" for any spelling of that word, or else the value validated as numbers."""
    is_scattered = isinstance(value, str) and match_name(value, get_args(Scattered))
    return "scattered" if is_scattered else validate_numbers(value)


if TYPE_CHECKING:
    Shift = list[float] | Scattered
else:  # with a real union, an invalid list would give one pydantic error for each alternative
    Shift = Annotated[Numbers, WrapValidator(_as_shift)]
# The spacing of each coordinate's allowed values, where 0 means continuous.
Steps = Annotated[
    list[Annotated[Number, Field(ge=0)]], Field(min_length=1), BeforeValidator(as_list)
]
Texts = Annotated[list[Text], BeforeValidator(as_list)]
# A table's column, by its number or its heading.
ColumnChoice = Annotated[Count | Text, Field(union_mode="left_to_right")] | None
ColumnList = ColumnChoice | Annotated[list[Count | Text], Field(min_length=1)]
Counts = Annotated[
    list[Count], Field(min_length=1), BeforeValidator(as_list), AfterValidator(_check_distinct)
]
# Functions of a benchmark suite, by number or name.
SuiteMembers = Annotated[
    list[Annotated[Count | Text, Field(union_mode="left_to_right")]],
    Field(min_length=1),
    BeforeValidator(as_list),
    AfterValidator(_check_distinct),
]
Seed = Annotated[WholeNumber, Field(ge=0, le=limits.SEED)]
Seeds = Annotated[
    list[Seed], Field(min_length=1), AfterValidator(_check_distinct), WrapValidator(_expand_seeds)
]
Bound = Annotated[float, BeforeValidator(parse_number), AfterValidator(_check_bound)]
BoundPair = Annotated[
    list[Bound], Field(min_length=2, max_length=2), AfterValidator(_check_ordered)
]
Iterations = Annotated[list[Annotated[WholeNumber, Field(ge=0)]], Field(min_length=1)]
if TYPE_CHECKING:
    ExportFormat = str
else:
    ExportFormat = Literal[(*FORMATS, *DOCUMENTS)]
ExportFormats = Annotated[
    list[Annotated[ExportFormat, any_spelling(ExportFormat)]], BeforeValidator(as_list)
]
RawSection = dict[str, Any]  # a nested section, which is validated separately
