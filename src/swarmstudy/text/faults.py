"""Collect the faults (mistakes) in a user's input file, and report them all in one error.

This module also suggests corrections for misspelt names.
"""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text.wording import comma_list, format_input, shorten_text

KeyPath = tuple[str | int, ...]  # a place in a YAML file: the keys and list indices leading to it

MAX_FAULTS = 50


class StudyError(SwarmstudyError, ValueError):
    """A study cannot run because of a mistake in its input. `str()` is the message for the user."""


class Faults:
    """The faults found in one file, each with a message and a line number.

    A place is a `KeyPath`. `file` is the name that messages give the file, and `lines` gives the
    line number of each place.
    """

    def __init__(self, file: str = "", lines: Mapping[KeyPath, int] | None = None) -> None:
        self.file = file
        self._lines = {} if lines is None else lines
        self._places: set[KeyPath] = set()  # places that have a fault
        self._messages: list[tuple[int, str]] = []  # (line number, message)

    def __len__(self) -> int:
        return len(self._messages)

    def add(self, where: KeyPath, message: str) -> None:
        """Record a fault at this place, with the place's keys in front of the message.

        Only the first fault at a place is recorded, since later ones there usually follow from it.
        """
        if where not in self._places:
            self._places.add(where)
            keys = ".".join(shorten_text(key) for key in where if isinstance(key, str))
            self.add_at_line(self.line_number(where), f"{keys}: {message}" if keys else message)

    def add_at_line(self, line: int, message: str) -> None:
        """Record a fault on this line. Raise `StudyError` once there are `MAX_FAULTS` faults."""
        prefix = f"{self.file}, line {line}: " if self.file else ""
        self._messages.append((line, prefix + message))
        if len(self) >= MAX_FAULTS:
            raise StudyError(f"{self.error()}\nThe check stopped after {MAX_FAULTS} faults.")

    def add_from_other_file(self, where: KeyPath, error: StudyError) -> None:
        """Record another file's error unchanged, to be listed in order at the line of `where`.

        `where` is the place that refers to the other file. It is not marked as faulty.
        """
        self._messages.append((self.line_number(where), str(error)))

    def refuse(self, where: KeyPath, found: Any, allowed: str) -> None:
        """Record that the value `found` is invalid here. `allowed` describes the valid values."""
        self.add(where, f"found {format_input(found)}; allowed: {allowed}")

    def add_unknown_name(self, where: KeyPath, kind: str, found: str, names: Iterable[str]) -> None:
        """Record that `found` is not among the valid `names` of a `kind`, such as "function"."""
        self.add(where, unknown_name_message(kind, found, names))

    def suppress(self, where: KeyPath) -> None:
        """Mark this place as faulty without a message, so that later faults there are not reported.

        Use this when the cause has already been reported at another place.
        """
        self._places.add(where)

    def any_within(self, where: KeyPath) -> bool:
        """Return whether there is a fault at this place or at any place nested in it."""
        return any(place[: len(where)] == where for place in self._places)

    def line_number(self, where: KeyPath) -> int:
        """Return the line number of this place, else of the nearest enclosing place, else 1."""
        while where and where not in self._lines:
            where = where[:-1]
        return self._lines.get(where, 1)

    def error(self) -> StudyError:
        """Return a `StudyError` with all messages, in the order of their lines."""
        ordered = sorted(self._messages, key=lambda message: message[0])
        return StudyError("\n".join(text for _, text in ordered))

    def raise_if_any(self) -> None:
        if self:
            raise self.error()


def unknown_name_message(kind: str, found: str, names: Iterable[str]) -> str:
    """Return a message that `found` is an unknown `kind`, with a suggestion and all `names`."""
    names = list(names)
    return (
        f"unknown {kind} {format_input(found)}.{did_you_mean(found, names)} Allowed: "
        f"{comma_list(names)}"
    )


def did_you_mean(found: str, names: Collection[str]) -> str:
    """Return " Did you mean 'x'?" for the names closest to `found`, or "" if none is close."""
    # If `xin_she_yang` was typed, suggest all of xin_she_yang_1, xin_she_yang_2 and so on, since
    # they are equally close.
    numbered = [name for name in names if re.fullmatch(rf"{re.escape(found)}_\d", name, re.I)]
    guesses = sorted(numbered) or filter(None, [closest_name(found, names)])
    quoted = " or ".join(f"'{guess}'" for guess in guesses)
    return f" Did you mean {quoted}?" if quoted else ""


def closest_name(found: str, names: Iterable[str]) -> str | None:
    """Return the name that is most similar to `found`, ignoring case, or None if none is close."""
    by_lower_case = {name.casefold(): name for name in names}
    typed = found[:100].casefold()  # comparing a very long text would be slow
    matches = difflib.get_close_matches(typed, by_lower_case, n=5)
    matches.sort(key=lambda name: sorted(name) != sorted(typed))  # prefer mere swaps of letters
    return by_lower_case[matches[0]] if matches else None
