"""What typed text means. A scalar stays text until its key says what kind of value it is."""

import math
import re
from collections.abc import Iterable
from typing import Any

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_WHOLE = re.compile(rf"[-+]?{_DIGITS}")
_DECIMAL = re.compile(rf"[-+]?(?:{_DIGITS}(?:\.(?:{_DIGITS})?)?|\.{_DIGITS})(?:[eE][-+]?[0-9]+)?")
_INFINITE = re.compile(r"[-+]?\.?inf(?:inity)?", re.IGNORECASE)
DASHES = str.maketrans("−–", "--")  # what papers and word processors print for a minus
_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Unquoted(str):
    """A YAML scalar without quotes, which may be meant as a number or a truth value."""

    __slots__ = ()


def spelled_number(value: Any) -> Any:
    """The number that the text spells. Anything else is returned as it is."""
    if not isinstance(value, str):
        return value
    text = value.strip().translate(DASHES)
    if _WHOLE.fullmatch(text) and len(text) < 100:
        return int(text)
    if _DECIMAL.fullmatch(text):
        return float(text)
    if _INFINITE.fullmatch(text):
        return -math.inf if text.startswith("-") else math.inf
    return value


def as_whole(value: Any) -> Any:
    number = spelled_number(value)
    return int(number) if isinstance(number, float) and number.is_integer() else number


def as_truth(value: Any) -> Any:
    return _TRUTH.get(value.strip().lower(), value) if isinstance(value, str) else value


def as_name(text: str, names: Iterable[str]) -> str | None:
    """The built-in name that the text spells, such as `cma_es` for `CMA-ES`."""
    wanted = _bare(text)
    return next((name for name in names if _bare(name) == wanted), None)


def _bare(name: str) -> str:
    return re.sub(r"[-_\s]", "", name).casefold()
