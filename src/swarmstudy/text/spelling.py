"""Parse the numbers, booleans and names that users type in a study file.

YAML scalars are loaded as text, and converted with these functions once the expected type is known.
If a value cannot be converted, the parsers return it unchanged, for later validation to report.
"""

import math
import re
from collections.abc import Iterable
from typing import Any

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_INTEGER = re.compile(rf"[-+]?{_DIGITS}")
_DECIMAL = re.compile(rf"[-+]?(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+]?[0-9]+)?")
_INFINITE = re.compile(r"[-+]?\.?inf(?:inity)?", re.IGNORECASE)
DASHES_TO_HYPHENS = str.maketrans("−–", "--")  # turns the minus signs of typeset text into hyphens
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Unquoted(str):
    """A YAML scalar that was written without quotes, and so may mean a number or a boolean."""

    __slots__ = ()


def parse_number(value: Any) -> Any:
    """Return the int or float that a string spells, or else the value unchanged."""
    if not isinstance(value, str):
        return value
    text = value.strip().translate(DASHES_TO_HYPHENS)
    if _INTEGER.fullmatch(text) and len(text) < 100:  # `int` refuses very long text; use a float
        return int(text)
    if _DECIMAL.fullmatch(text):
        return float(text)
    if _INFINITE.fullmatch(text):
        return -math.inf if text.startswith("-") else math.inf
    return value


def parse_integer(value: Any) -> Any:
    """Return the same as `parse_number`, but with a whole float such as 1e5 converted to int."""
    number = parse_number(value)
    return int(number) if isinstance(number, float) and number.is_integer() else number


def parse_boolean(value: Any) -> Any:
    """Return the bool that a string such as "yes" or "off" spells, or else the value unchanged."""
    return _BOOLEANS.get(value.strip().lower(), value) if isinstance(value, str) else value


def match_name(text: str, names: Iterable[str]) -> str | None:
    """Return the one of `names` that the text spells, such as `cma_es` for `CMA-ES`, or None."""
    wanted = _normalise_name(text)
    return next((name for name in names if _normalise_name(name) == wanted), None)


def _normalise_name(name: str) -> str:
    """Return the name in lower case, without hyphens, underscores or white space."""
    return re.sub(r"[-_\s]", "", name).casefold()
