"""Format counts, lists of names and values for error messages and reports."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

# How many names are written out before the rest become "and 7 more".
MAX_NAMES = 4  # within a sentence
MAX_NAMES_IN_LIST = 40  # in a list of allowed values
_ILLEGAL_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def format_count(number: int, noun: str) -> str:
    """Return the number with the noun in singular or plural, as in "1 run" or "1,000 runs"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def join_names(names: Iterable[str], limit: int | None = None) -> str:
    """Return the distinct names as "A, B and C", or as "A, B and 7 more" beyond `limit` names."""
    items = list(dict.fromkeys(names))
    if _too_many(items, limit):
        return comma_list(items, limit)
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def format_tally(names: Iterable[str]) -> str:
    """Return how often each name occurs, the commonest first, as in "3 of DE and 1 of PSO"."""
    return join_names((f"{n:,} of {name}" for name, n in Counter(names).most_common()), MAX_NAMES)


def comma_list(names: Iterable[str], limit: int | None = MAX_NAMES_IN_LIST) -> str:
    """Return the names as "A, B, C", as "A, B and 7 more" beyond `limit` names, or as "none"."""
    items = list(names)
    if _too_many(items, limit):
        return f"{', '.join(items[:limit])} and {len(items[limit:]):,} more"
    return ", ".join(items) or "none"


def short_list(names: Iterable[str]) -> str:
    """Return a `comma_list` that is cut off after eight names."""
    return comma_list(names, 8)


def _too_many(items: list[str], limit: int | None) -> bool:
    """Return whether the list is over `limit` by two or more, since "and 1 more" saves nothing."""
    return limit is not None and len(items) > limit + 1


def format_count_range(numbers: Iterable[int], noun: str) -> str:
    """Return the range of the numbers with the noun, as in "25 to 30 runs" or just "30 runs"."""
    ordered = sorted(numbers)
    smallest, largest = ordered[0], ordered[-1]
    upper_end = format_count(largest, noun)
    return upper_end if smallest == largest else f"{smallest:,} to {upper_end}"


def format_input(value: Any) -> str:
    """Return a value for an error message, much as the user typed it.

    A string is quoted, None becomes "nothing", and long text is cut short.
    """
    if value is None:
        return "nothing"
    return shorten_text(f"'{value}'" if isinstance(value, str) else _as_inline_yaml(value))


def shorten_text(text: str) -> str:
    """Return the text with unprintable characters escaped, and cut to 80 characters with "..."."""
    visible = re.sub(r"[^ -~]", lambda m: m[0] if m[0].isprintable() else ascii(m[0])[1:-1], text)
    return visible if len(visible) <= 80 else visible[:77] + "..."


def _as_inline_yaml(value: Any) -> str:
    """Return the value in YAML's inline style, without quotes around strings."""
    if isinstance(value, dict):
        pairs = (f"{key}: {_as_inline_yaml(item)}" for key, item in value.items())
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_as_inline_yaml, value)) + "]"
    return "null" if value is None else str(value)


def legal_in_xml(text: str) -> str:
    """Return the text with U+FFFD in place of each character that XML does not allow."""
    return _ILLEGAL_IN_XML.sub("\ufffd", text)
