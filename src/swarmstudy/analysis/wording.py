"""Small pieces of English for cautions, captions and the answer."""

from collections.abc import Iterable


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Iterable[str], most: int | None = None) -> str:
    """Such as "A, B and C". Names beyond `most` are only counted."""
    items = list(dict.fromkeys(names))
    if most is not None and len(items) > most + 1:
        items[most:] = [f"{len(items) - most} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
