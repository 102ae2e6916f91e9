"""The ranges of one algorithm under `tuning`, checked against what that algorithm allows."""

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
MOST_CORNERS = 256


def read_range(
    name: str, typed: Any, own: list[Any], signature: Signature, where: Where, faults: Faults
) -> Range | None:
    """Two bare numbers are always the ends of a range. Numbers are choices only under `choices`.

    `own` has the values that the entry runs with, as far as they are known.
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
    numbers = [type(spelled_number(item)) in (int, float) for item in items]
    are_choices = form == "choices" or not (form or any(numbers))
    if not are_choices and numbers != [True, True]:
        allowed = "two numbers, the ends of a range"
        faults.refuse(where, items, f"{allowed}. For these alone: {{choices: {shown(items)}}}")
        return None
    # A number in quotes is text to a user's algorithm, but as an end it can only be a number.
    items = items if are_choices else [spelled_number(item) for item in items]
    read = [signature.value(name, item, where) for item in items]
    values = [given.value for given in read if given]
    if len(values) < len(items):
        return None
    if not are_choices:
        return _between(values, form == "log", own, signature.is_real(name), where, faults)
    allowed_choices = Range(choices=tuple(values))
    for index, value in enumerate(values):
        if allowed_choices.place_of(value) != index:
            faults.add(where, f"found the duplicate {shown(value)}; allowed: each value once")
            return None
    return allowed_choices


def _between(
    ends: list[Any], log: bool, own: list[Any], is_real: bool | None, where: Where, faults: Faults
) -> Range | None:
    """A range from its two ends.

    Unless the parameter is known to be real, the range is of whole numbers if both ends are whole
    and the entry's own value is no float.
    """
    low, high = ends
    whole = not is_real and type(low) is type(high) is int and float not in map(type, own)
    if low >= high:
        faults.refuse(where, ends, "[low, high] with low below high, or {choices: [a, b]}")
    elif log and low <= 0:
        faults.refuse(where, ends, "ends above 0 for a logarithmic range")
    elif max(-low, high) > (most := limits.BUDGET if whole else limits.MAGNITUDE):
        faults.refuse(where, ends, f"ends within ±{most:.0e}")
    elif whole and high - low == 1 and is_real is None:
        faults.add(
            where,
            f"found {shown(ends)}, which is ambiguous; write [{low}.0, {high}.0] for real "
            f"numbers, or {{choices: {shown(ends)}}}",
        )
    else:
        return Range(low, high, True, log) if whole else Range(float(low), float(high), False, log)
    return None


def own_values(algorithm: AlgorithmSettings, names: Iterable[str]) -> dict[str, Any]:
    """Return what it runs with. A value in the user's code counts if it is written out."""
    kind = kind_of(algorithm.type)
    plain = {n: v for n, v in kind.defaults().items() if isinstance(v, int | float | str | None)}
    arguments = kind.accepted()
    others = [name for name in names if arguments is not None and name not in arguments]
    numbers = {name: kind.code_names().own_number(name) for name in others}
    in_code = {name: number for name, number in numbers.items() if number is not None}
    return in_code | plain | flattened(algorithm.parameters) | dict(algorithm.parameters)


def check_corners(
    ranges: Mapping[str, Range],
    given: Mapping[str, Given],
    signature: Signature,
    dimensions: int,
    where: Where,
) -> None:
    """Values that are allowed alone may not go together, such as more parents than members."""
    # Whichever value is blamed, it is the ranges that are at fault.
    fixed = {name: replace(value, where=where) for name, value in given.items()}
    for corner in _corners(ranges):
        varied = {name: Given(value, str(value), where) for name, value in corner.items()}
        signature.resolve(fixed | varied, dimensions, where)


def _corners(ranges: Mapping[str, Range]) -> Iterator[dict[str, Any]]:
    sides = [allowed.choices or (allowed.low, allowed.high) for allowed in ranges.values()]
    corners: Iterator[Any] = itertools.product(*sides)
    if math.prod(map(len, sides)) > MOST_CORNERS:
        chance = random.Random(0)
        corners = ([chance.choice(side) for side in sides] for _ in range(MOST_CORNERS))
    return (dict(zip(ranges, corner, strict=True)) for corner in corners)
