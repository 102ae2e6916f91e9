"""How faults in a study are collected, and told to the user all at once."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from swarmstudy.system.errors import SwarmstudyError
from swarmstudy.text.wording import comma_list, shortened, shown

Where = tuple[str | int, ...]  # the keys and list positions that lead to a value

MOST_FAULTS = 50


class StudyError(SwarmstudyError, ValueError):
    """A study that cannot run. `str()` is the whole message, for the user."""


class Faults:
    """The faults of one file. Only the first at each place is kept: the others follow from it."""

    def __init__(self, file: str = "", lines: Mapping[Where, int] | None = None) -> None:
        self.file = file
        self._lines = {} if lines is None else lines
        self._places: set[Where] = set()
        self._messages: list[tuple[int, str]] = []

    def __len__(self) -> int:
        return len(self._messages)

    def add(self, where: Where, message: str) -> None:
        if where not in self._places:
            self._places.add(where)
            keys = ".".join(shortened(key) for key in where if isinstance(key, str))
            self.add_at_line(self.line(where), f"{keys}: {message}" if keys else message)

    def add_at_line(self, line: int, message: str) -> None:
        place = f"{self.file}, line {line}: " if self.file else ""
        self._messages.append((line, place + message))
        if len(self) >= MOST_FAULTS:
            raise StudyError(f"{self.error()}\nThe check stopped after {MOST_FAULTS} faults.")

    def include(self, where: Where, error: StudyError) -> None:
        """Add the faults of another file, at the place where this file names it."""
        self._messages.append((self.line(where), str(error)))

    def refuse(self, where: Where, found: Any, allowed: str) -> None:
        self.add(where, f"found {shown(found)}; allowed: {allowed}")

    def unknown(self, where: Where, kind: str, found: str, names: Iterable[str]) -> None:
        self.add(where, unknown_name(kind, found, names))

    def excuse(self, where: Where) -> None:
        """Report no later fault at this place, since its cause has been reported elsewhere."""
        self._places.add(where)

    def under(self, where: Where) -> bool:
        """Whether this place, or one inside it, is at fault."""
        return any(place[: len(where)] == where for place in self._places)

    def line(self, where: Where) -> int:
        while where and where not in self._lines:
            where = where[:-1]
        return self._lines.get(where, 1)

    def error(self) -> StudyError:
        ordered = sorted(self._messages, key=lambda message: message[0])
        return StudyError("\n".join(text for _, text in ordered))

    def raise_if_any(self) -> None:
        if self:
            raise self.error()


def unknown_name(kind: str, found: str, names: Iterable[str]) -> str:
    names = list(names)
    return (
        f"unknown {kind} {shown(found)}.{did_you_mean(found, names)} Allowed: {comma_list(names)}"
    )


def did_you_mean(found: str, names: Collection[str]) -> str:
    """A question with a space before it, or nothing."""
    # A name such as xin_she_yang stands for several, and the closest would be an arbitrary one.
    numbered = [name for name in names if re.fullmatch(rf"{re.escape(found)}_\d", name, re.I)]
    guesses = sorted(numbered) or filter(None, [closest(found, names)])
    quoted = " or ".join(f"'{guess}'" for guess in guesses)
    return f" Did you mean {quoted}?" if quoted else ""


def closest(found: str, names: Iterable[str]) -> str | None:
    by_case = {name.casefold(): name for name in names}
    typed = found[:100].casefold()
    matches = difflib.get_close_matches(typed, by_case, n=5)
    matches.sort(key=lambda name: sorted(name) != sorted(typed))  # swapped letters come first
    return by_case[matches[0]] if matches else None
