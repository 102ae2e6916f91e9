"""Small pieces of English for messages, cautions, captions and the answer."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

# How many names are given before the rest are only counted.
FEW_NAMES = 4  # within a sentence
MOST_NAMES_SHOWN = 40  # in a list of what is allowed
_ILLEGAL_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Iterable[str], most: int | None = None) -> str:
    """Such as "A, B and C". Names beyond `most` are only counted."""
    items = list(dict.fromkeys(names))
    if _too_many(items, most):
        return comma_list(items, most)
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def tallied(names: Iterable[str]) -> str:
    """Return how often each name occurs, the commonest first, as in "3 of DE and 1 of PSO"."""
    return listed((f"{n:,} of {name}" for name, n in Counter(names).most_common()), FEW_NAMES)


def comma_list(names: Iterable[str], most: int | None = MOST_NAMES_SHOWN) -> str:
    """Such as "A, B, C", "A, B and 7 more" or "none"."""
    items = list(names)
    if _too_many(items, most):
        return f"{', '.join(items[:most])} and {len(items[most:]):,} more"
    return ", ".join(items) or "none"


def few(names: Iterable[str]) -> str:
    """For an account of what was read, or of what is lacking."""
    return comma_list(names, 8)


def _too_many(items: list[str], most: int | None) -> bool:
    """One name more takes no more room than "and 1 more" would."""
    return most is not None and len(items) > most + 1


def count_range(numbers: Iterable[int], noun: str) -> str:
    """Such as "30 runs" or "25 to 30 runs"."""
    ordered = sorted(numbers)
    least, most = ordered[0], ordered[-1]
    return count(most, noun) if least == most else f"{least:,} to {count(most, noun)}"


def shown(value: Any) -> str:
    """A value much as it was typed."""
    if value is None:
        return "nothing"
    return shortened(f"'{value}'" if isinstance(value, str) else _written(value))


def shortened(text: str) -> str:
    visible = re.sub(r"[^ -~]", lambda m: m[0] if m[0].isprintable() else ascii(m[0])[1:-1], text)
    return visible if len(visible) <= 80 else visible[:77] + "..."


def _written(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_written(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_written, value)) + "]"
    return "null" if value is None else str(value)


def legal_in_xml(text: str) -> str:
    """Return the text with a replacement sign for each character that XML cannot hold."""
    return _ILLEGAL_IN_XML.sub("\ufffd", text)
