"""Parse the numbers in a table's cells, which may have decimal commas and grouped thousands.

Throughout, `mark` is the file's decimal mark, "." or ",", or None if it is not known.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from swarmstudy.text.spelling import DASHES_TO_HYPHENS
from swarmstudy.text.wording import format_input

# A plain number has no grouping, and a point as its decimal mark, so `float` can read it.
_PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
NOT_PLAIN_CHARACTER = re.compile(r"[^-+.0-9eE]")  # a character that a plain number never has
# A number with any decimal mark and grouping, such as 1.234,5 or 1'234.5. A space counts as part of
# the number only before a group of three digits.
_ANY_STYLE = re.compile(
    r"[-+−–]?(?=[.,]?[0-9])([0-9.,'’]|(?<=[0-9])\s(?=[0-9]{3}(?![0-9])))+([eE][-+−–]?[0-9]{1,3})?"
)
_NUMBER_PARTS = re.compile(
    r"(?P<about>[~≈])?(?P<digits>[-+]?[0-9.,]+)(?P<power>[eE][-+]?[0-9]{1,3})?"
)
# Spellings such as 1.#INF and nan(ind) come from Microsoft's C library.
_NOT_FINITE = re.compile(r"[-+−]?(nan(\(ind\))?|inf|infinity|∞|1\.#(inf|ind|qnan)0*)", re.I)
_BLANK = {"", "-", "–", "—", "na", "n/a", "#n/a", "null", "none"}


def is_blank(cell: str) -> bool:
    """Return whether the cell is empty, or has a placeholder such as "-" or "N/A"."""
    return cell.lower() in _BLANK


def is_number(cell: str) -> bool:
    """Return whether the cell looks like a number in any supported style, including NaN and inf."""
    return bool(_PLAIN.fullmatch(cell) or _ANY_STYLE.fullmatch(cell) or _NOT_FINITE.fullmatch(cell))


def is_written_whole(cell: str) -> bool:
    """Return whether the cell is written as an integer: 30 or 30.0, but not 3.00E+01."""
    return bool(re.fullmatch(r"[-+]?[0-9]{1,15}([.,]0)?", cell))


def cell_to_decimal(cell: str, mark: str | None) -> Decimal:
    """Return the cell's number with its digits as written, or NaN for a cell such as "inf".

    Raise ValueError, with advice for the user, if the cell is not a number or is ambiguous.
    """
    if mark == "." and _PLAIN.fullmatch(cell):
        return Decimal(cell)
    if _NOT_FINITE.fullmatch(cell):
        return Decimal("NaN")
    if not _ANY_STYLE.fullmatch(cell):
        raise ValueError(
            f"found {format_input(cell or None)}; allowed: a number such as 0.25 or 1.5e-3"
        )
    return read_decimal(cell, mark, grouped=True)


def cell_to_float(cell: str, mark: str | None) -> float:
    """Return the cell's number, or NaN if that number is not finite.

    Raise ValueError if the cell is not a number or is ambiguous.
    """
    value = float(cell if mark == "." and _PLAIN.fullmatch(cell) else cell_to_decimal(cell, mark))
    return value if math.isfinite(value) else math.nan


@dataclass(frozen=True)
class PrintedNumber:
    """A printed number, and the range of true values that could have been printed that way."""

    value: float
    low: float
    high: float


def detect_decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """Return the decimal mark of the cells' unambiguous numbers, or None if they disagree.

    If no number shows the mark, the result is "." unless there is a sign of decimal commas, in
    which case it is None. The signs are a comma in some cell, and ";" as the column `separator`.
    """
    cells = set(cells)
    marks = {next(iter(readings)) for readings in map(_readings, cells) if len(readings) == 1}
    if not marks and separator != ";" and not any("," in cell for cell in cells):
        return "."
    return marks.pop() if len(marks) == 1 else None


def read_decimal(text: str, mark: str | None, grouped: bool = False) -> Decimal:
    """Return the finite number that the text spells, or raise ValueError with advice.

    `mark` and `grouped` matter only for an ambiguous text such as "1,234". If `mark` is ",", that
    text means 1.234. If `mark` is "." and `grouped` allows grouped thousands, it means 1234.
    Otherwise it is refused. A leading "~" or "≈" is ignored.
    """
    readings = _readings(text)
    if len(set(readings.values())) > 1:
        if mark is None or not (mark in text or grouped):
            both = " or ".join(map(str, sorted(readings.values())))
            raise ValueError(
                f"found {format_input(text)}, which may mean {both}; "
                "remove the separator if it groups thousands; if it is a decimal mark, append 'e0'"
            )
        readings = {mark: readings[mark]}
    if not readings or not math.isfinite(number := next(iter(readings.values()))):
        raise ValueError(
            f"found {format_input(text)}; allowed: a number such as 0.25, 1.5e-3 or ~1e-6"
        )
    return number


def read_printed_number(text: str, mark: str | None, grouped: bool = False) -> PrintedNumber:
    """Parse the text as `read_decimal` does, and also find the range of values it may stand for.

    The range is half a unit of the last digit either way, or a factor of ten either way after a
    leading "~" or "≈". A zero written like 0 or 0.00e+00 is exact, but 0.00 is not.
    """
    number = read_decimal(text, mark, grouped)
    value = float(number)
    if text[0] in "~≈":
        return PrintedNumber(value, *sorted((value / 10, value * 10)))
    # Tables print 0 or 0.00e+00 only for a true zero, and not for a small number that was rounded.
    is_exact = value == 0 and ("e" in text.lower() or number.as_tuple().exponent == 0)
    half_step = 0.0 if is_exact else float(f"0.5e{number.as_tuple().exponent}")
    return PrintedNumber(value, value - half_step, value + half_step)


def _readings(text: str) -> dict[str, Decimal]:
    """Return the number that the text spells under each decimal mark ("." or ",") that fits it."""
    match = _NUMBER_PARTS.fullmatch(re.sub(r"[\s'’]", "", text).translate(DASHES_TO_HYPHENS))
    if not match:
        return {}
    readings = {}
    for mark, grouping in ".,", ",.":
        # A number with an exponent cannot have grouped thousands.
        integer_part = (
            "[0-9]*" if match["power"] else rf"([0-9]*|[1-9][0-9]{{0,2}}(\{grouping}[0-9]{{3}})+)"
        )
        if re.fullmatch(rf"[-+]?(?=.*[0-9]){integer_part}(\{mark}[0-9]*)?", match["digits"]):
            plain = match["digits"].replace(grouping, "").replace(mark, ".")
            readings[mark] = Decimal(plain + (match["power"] or ""))
    return readings
