"""Read the parameter ranges under `tuning.ranges`, and check that the algorithm allows them.

Errors are added to `faults` under the key path `where`. A `ParameterChecker` validates parameter
values for one algorithm.
"""

import itertools
import math
import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from swarmstudy.study_file.sections.algorithms.parameters import Given, Signature
from swarmstudy.study_file.validation import unknown_key
from swarmstudy.text import limits
from swarmstudy.text.faults import Faults, Where
from swarmstudy.text.spelling import as_name, spelled_number
from swarmstudy.text.wording import shown
from swarmstudy.trial.kinds import kind_of
from swarmstudy.trial.settings import AlgorithmSettings, flattened
from swarmstudy.tuning.model import Range

FORMS = "[low, high], {log: [low, high]} or {choices: [a, b, c]}"
MOST_CORNERS = 256  # with more combinations than this, a random sample of them is checked


def read_range(
    name: str, typed: Any, untuned: list[Any], checker: Signature, where: Where, faults: Faults
) -> Range | None:
    """Return the range that `typed` gives for the parameter `name`, or None if it is invalid.

    Two bare numbers are always the ends of an interval. Numbers are choices only under `choices`.
    `untuned` has the parameter's values without tuning, as far as they are known.
    """
    form, items = "", typed
    if isinstance(typed, dict) and len(typed) == 1:
        ((key, items),) = typed.items()
        if not (form := as_name(str(key), ("log", "choices")) or ""):
            unknown_key("key", str(key), ("log", "choices"), where, faults)
            return None
        where = (*where, key)
    if not isinstance(items, list) or len(items) < 2:
        faults.refuse(where, typed, f"{FORMS}, with two values or more")
        return None
    is_number = [type(spelled_number(item)) in (int, float) for item in items]
    are_choices = form == "choices" or not (form or any(is_number))
    if not are_choices and is_number != [True, True]:
        allowed = "two numbers, the ends of a range"
        faults.refuse(where, items, f"{allowed}. For these alone: {{choices: {shown(items)}}}")
        return None
    # A number in quotes is text to a user's algorithm, but a range's end must be a number.
    items = items if are_choices else [spelled_number(item) for item in items]
    checked = [checker.value(name, item, where) for item in items]
    values = [given.value for given in checked if given]
    if len(values) < len(items):
        return None
    if not are_choices:
        return _interval(values, form == "log", untuned, checker.is_real(name), where, faults)
    allowed_choices = Range(choices=tuple(values))
    for index, value in enumerate(values):
        if allowed_choices.place_of(value) != index:
            faults.add(where, f"found the duplicate {shown(value)}; allowed: each value once")
            return None
    return allowed_choices


def _interval(
    ends: list[Any],
    log: bool,
    untuned: list[Any],
    is_real: bool | None,
    where: Where,
    faults: Faults,
) -> Range | None:
    """Return the range between two ends, or None if they are invalid or ambiguous.

    It is a range of integers if both ends are integers, unless the parameter is known to be real or
    one of its untuned values is a float. `is_real` is None if the parameter's type is unknown.
    """
    low, high = ends
    is_integer = not is_real and type(low) is type(high) is int and float not in map(type, untuned)
    if low >= high:
        faults.refuse(where, ends, "[low, high] with low below high, or {choices: [a, b]}")
    elif log and low <= 0:
        faults.refuse(where, ends, "ends above 0 for a logarithmic range")
    elif max(-low, high) > (limit := limits.BUDGET if is_integer else limits.MAGNITUDE):
        faults.refuse(where, ends, f"ends within ±{limit:.0e}")
    elif is_integer and high - low == 1 and is_real is None:
        faults.add(
            where,
            f"found {shown(ends)}, which is ambiguous; write [{low}.0, {high}.0] for real "
            f"numbers, or {{choices: {shown(ends)}}}",
        )
    else:
        return (
            Range(low, high, True, log)
            if is_integer
            else Range(float(low), float(high), False, log)
        )
    return None


def own_values(algorithm: AlgorithmSettings, names: Iterable[str]) -> dict[str, Any]:
    """Return the algorithm's parameter values without tuning, including defaults, by name.

    For those of `names` that are variables in the user's code, a numeric literal there counts too.
    """
    kind = kind_of(algorithm.type)
    defaults = {n: v for n, v in kind.defaults().items() if isinstance(v, int | float | str | None)}
    arguments = kind.accepted()
    variables = [name for name in names if arguments is not None and name not in arguments]
    numbers = {name: kind.code_names().own_number(name) for name in variables}
    in_code = {name: number for name, number in numbers.items() if number is not None}
    return in_code | defaults | flattened(algorithm.parameters) | dict(algorithm.parameters)


def check_corners(
    ranges: Mapping[str, Range],
    given: Mapping[str, Given],
    checker: Signature,
    dimensions: int,
    where: Where,
) -> None:
    """Check the combinations of the ranges' ends and choices, along with the fixed values `given`.

    Values that are allowed alone may not go together, such as more parents than members.
    """
    # Report any error at the ranges, even if the check blames one of the fixed values.
    fixed = {name: replace(value, where=where) for name, value in given.items()}
    for corner in _corners(ranges):
        varied = {name: Given(value, str(value), where) for name, value in corner.items()}
        checker.resolve(fixed | varied, dimensions, where)


def _corners(ranges: Mapping[str, Range]) -> Iterator[dict[str, Any]]:
    """Yield each combination of the ranges' ends or choices, or a fixed sample if too many."""
    options = [allowed.choices or (allowed.low, allowed.high) for allowed in ranges.values()]
    corners: Iterator[Any] = itertools.product(*options)
    if math.prod(map(len, options)) > MOST_CORNERS:
        rng = random.Random(0)
        corners = ([rng.choice(values) for values in options] for _ in range(MOST_CORNERS))
    return (dict(zip(ranges, corner, strict=True)) for corner in corners)
