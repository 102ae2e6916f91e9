"""The numbers in a table's cells, with decimal points or commas, and with thousands grouped."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from swarmstudy.text.spelling import DASHES
from swarmstudy.text.wording import shown

_PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
NOT_PLAIN = re.compile(r"[^-+.0-9eE]")  # a character that a plain number never has
# A space counts as part of a number only before a group of three digits.
_ANY = re.compile(
    r"[-+−–]?(?=[.,]?[0-9])([0-9.,'’]|(?<=[0-9])\s(?=[0-9]{3}(?![0-9])))+([eE][-+−–]?[0-9]{1,3})?"
)
_NUMBER = re.compile(r"(?P<about>[~≈])?(?P<digits>[-+]?[0-9.,]+)(?P<power>[eE][-+]?[0-9]{1,3})?")
# The longer spellings are those of Microsoft's C.
_NOT_FINITE = re.compile(r"[-+−]?(nan(\(ind\))?|inf|infinity|∞|1\.#(inf|ind|qnan)0*)", re.I)
_BLANK = {"", "-", "–", "—", "na", "n/a", "#n/a", "null", "none"}


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANK


def is_number(cell: str) -> bool:
    return bool(_PLAIN.fullmatch(cell) or _ANY.fullmatch(cell) or _NOT_FINITE.fullmatch(cell))


def is_written_whole(cell: str) -> bool:
    """Return whether the cell is like 30 or 30.0, and unlike 3.00E+01, which is a rounded real."""
    return bool(re.fullmatch(r"[-+]?[0-9]{1,15}([.,]0)?", cell))


def exact(cell: str, mark: str | None) -> Decimal:
    """With the digits as they were written. NaN if not finite. Raises ValueError with advice."""
    if mark == "." and _PLAIN.fullmatch(cell):
        return Decimal(cell)
    if _NOT_FINITE.fullmatch(cell):
        return Decimal("NaN")
    if not _ANY.fullmatch(cell):
        raise ValueError(f"found {shown(cell or None)}; allowed: a number such as 0.25 or 1.5e-3")
    return read_decimal(cell, mark, grouped=True)


def number(cell: str, mark: str | None) -> float:
    value = float(cell if mark == "." and _PLAIN.fullmatch(cell) else exact(cell, mark))
    return value if math.isfinite(value) else math.nan


@dataclass(frozen=True)
class Printed:
    """A number as printed, and the range of the numbers that would be printed so."""

    value: float
    low: float
    high: float


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The mark that a file's unambiguous numbers use. None if they do not settle it."""
    cells = set(cells)
    marks = {next(iter(reading)) for reading in map(_readings, cells) if len(reading) == 1}
    if not marks and separator != ";" and not any("," in cell for cell in cells):
        return "."
    return marks.pop() if len(marks) == 1 else None


def read_decimal(text: str, mark: str | None, grouped: bool = False) -> Decimal:
    """The number that the text spells. Raises ValueError with advice.

    `mark` is the file's decimal mark. With `grouped`, the other mark is taken to group thousands.
    """
    readings = _readings(text)
    if len(set(readings.values())) > 1:
        if mark is None or not (mark in text or grouped):
            both = " or ".join(map(str, sorted(readings.values())))
            raise ValueError(
                f"found {shown(text)}, which may mean {both}; "
                "drop the mark if it groups thousands, or else add 'e0'"
            )
        readings = {mark: readings[mark]}
    if not readings or not math.isfinite(number := next(iter(readings.values()))):
        raise ValueError(f"found {shown(text)}; allowed: a number such as 0.25, 1.5e-3 or ~1e-6")
    return number


def read_number(text: str, mark: str | None, grouped: bool = False) -> Printed:
    """As `read_decimal`, with the range that the printed digits leave open."""
    number = read_decimal(text, mark, grouped)
    value = float(number)
    if text[0] in "~≈":
        return Printed(value, *sorted((value / 10, value * 10)))
    # Tables print 0 and 0.00e+00 for a true zero, not for anything below a half.
    exact = value == 0 and ("e" in text.lower() or number.as_tuple().exponent == 0)
    half = 0.0 if exact else float(f"0.5e{number.as_tuple().exponent}")
    return Printed(value, value - half, value + half)


def _readings(text: str) -> dict[str, Decimal]:
    """For each decimal mark, "." or ",", with which the text is a number: that number."""
    match = _NUMBER.fullmatch(re.sub(r"[\s'’]", "", text).translate(DASHES))
    if not match:
        return {}
    readings = {}
    for mark, grouping in ".,", ",.":
        whole = (
            "[0-9]*" if match["power"] else rf"([0-9]*|[1-9][0-9]{{0,2}}(\{grouping}[0-9]{{3}})+)"
        )
        if re.fullmatch(rf"[-+]?(?=.*[0-9]){whole}(\{mark}[0-9]*)?", match["digits"]):
            plain = match["digits"].replace(grouping, "").replace(mark, ".")
            readings[mark] = Decimal(plain + (match["power"] or ""))
    return readings
