"""Infer how the numbers in a file of imported results were rounded when it was written.

Other results can then be rounded alike, so that rounding does not decide a comparison with them.
"""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from swarmstudy.tabular.numbers import cell_to_decimal, is_number

_FULL_DIGITS = 16  # the significant digits of a float that was not rounded
# Rounding to more decimals than this is not assumed: a number with more is merely small.
_MAX_ROUNDED_DECIMALS = 12
# Short numbers may be short by chance. To show rounding, whole numbers must be at least this many,
# and in `_drop_spurious_digits` the longest number must have at least this many digits.
_MIN_EVIDENCE = 5
_MIN_USUAL_DIGITS = 3  # people rarely round to fewer significant digits
_FLOAT32_DIGITS = 6  # the significant digits that single precision always preserves


@dataclass(frozen=True)
class Precision:
    """How many significant digits or decimals of a number were written. None means no limit."""

    digits: int | None = None  # significant digits
    decimals: int | None = None  # digits after the decimal mark

    def max_error(self, number: float) -> float:
        """Return the largest error that rounding to this precision can cause in the number."""
        errors = [] if self.decimals is None else [0.5 * 10.0**-self.decimals]
        if self.digits is not None and number and math.isfinite(number):
            # Half a unit of the last significant digit.
            errors.append(float(f"5e{Decimal(repr(float(number))).adjusted() - self.digits}"))
        return max(errors, default=0.0)


@dataclass(frozen=True)
class Rounding:
    """The precision that a file's numbers have lost. The default means that they are exact."""

    likely: Precision = Precision()  # the most likely rule: significant digits or decimals
    # The lowest precision that is consistent with the file. It may limit both digits and decimals,
    # since a file without trailing zeros can fit either rule.
    at_worst: Precision = Precision()
    # `infer_rounding` leaves the next two fields to its callers. A result is either a function
    # value or an error (the value's distance from the optimum). Errors up to `floor` count as 0.
    floor: float = 0.0
    # If the file has values and the study compares errors, or the reverse: what must be added to a
    # compared result to get the number that the file rounded.
    origin: float = 0.0


NO_ROUNDING = Rounding()


def infer_rounding(cells: Iterable[str], mark: str | None) -> Rounding:
    """Infer the rounding from the cells' numbers. `mark` is the file's decimal mark.

    The rule is either a number of significant digits or a number of decimals. In general, the
    likely rule is the one whose largest count more of the numbers reach, and a tie goes to
    significant digits. So pass all cells that were written alike, such as one algorithm's results.
    Results that are all 0 or 0.0 count as exact.
    """
    written = {cell: cell_to_decimal(cell, mark) for cell in set(cells) if is_number(cell)}
    written = {text: number for text, number in written.items() if number.is_finite()}
    has_exponent = ["e" in text.lower() for text in written]
    decimal_counts = {_decimals(number) for number in written.values()}
    numbers = [number for number in written.values() if number]
    if not numbers:  # every finite number is zero
        decimals_of_zero = 0 if any(has_exponent) else max(decimal_counts, default=0)
        # "0.000" shows rounding to three decimals, but "0.0" is only how a float is printed.
        precision = Precision(decimals=decimals_of_zero if decimals_of_zero > 1 else None)
        return Rounding(precision, precision)
    # A fixed-point format, as in 0.50 and 12.25, gives every number equally many decimals.
    if (
        not any(has_exponent)
        and len(decimal_counts) == 1
        and _shows_fixed_decimals(written.values())
    ):
        precision = Precision(decimals=max(decimal_counts))
        return Rounding(
            precision,
            replace(precision, digits=_FLOAT32_DIGITS) if _are_float32(numbers) else precision,
        )

    numbers = _drop_spurious_digits(numbers)
    digits, decimals = list(map(_digits, numbers)), list(map(_decimals, numbers))
    by_digits = Precision(digits=max(digits) if max(digits) < _FULL_DIGITS else None)
    if all(has_exponent) and any(abs(number) >= 1e-4 or not number for number in written.values()):
        # Even an ordinary number has an exponent, so the format is scientific, which fixes the
        # digits. Other formats use an exponent only for extreme numbers, such as those below 1e-4.
        return Rounding(by_digits, by_digits)
    at_worst = Precision(
        _FLOAT32_DIGITS if _are_float32(numbers) else by_digits.digits,
        max(decimals) if max(decimals) <= _MAX_ROUNDED_DECIMALS else None,
    )
    are_whole = not (any(decimals) or any(has_exponent))
    if are_whole and by_digits.digits and len(numbers) < _MIN_EVIDENCE:
        # A few numbers may all be whole by chance, so assume only a limit on significant digits.
        at_worst = Precision(digits=max(*digits, _MIN_USUAL_DIGITS))
    if by_digits.digits is None or are_whole:
        return Rounding(at_worst=at_worst)  # full precision, or whole numbers that may be exact
    digits_fit_better = digits.count(max(digits)) >= decimals.count(max(decimals))
    # With two digits at most and no exponents, as in 3 and 0.5, the numbers may simply be short.
    # Assuming so few significant digits would make a comparison round other results far too much.
    if digits_fit_better and (any(has_exponent) or max(digits) > 2):
        return Rounding(by_digits, at_worst)
    return Rounding(Precision(decimals=max(decimals)), at_worst)


def _digits(number: Decimal) -> int:
    """Return how many significant digits were written."""
    return len(number.as_tuple().digits)


def _decimals(number: Decimal) -> int:
    """Return the position of the last written digit: 2 for 1.25, and -3 for 1e3."""
    return -int(number.as_tuple().exponent)


def _are_float32(numbers: list[Decimal]) -> bool:
    """Return whether the numbers are float32 values, written with more digits than are reliable."""
    if max(map(_digits, numbers)) <= _FLOAT32_DIGITS:
        return False
    # A float32 may have been written with its exact value, or in its own shortest spelling.
    with np.errstate(over="ignore"):
        singles = ((float(number), np.float32(number)) for number in numbers)
        return all(number in (float(single), float(str(single))) for number, single in singles)


def _shows_fixed_decimals(numbers: Collection[Decimal]) -> bool:
    """Return whether numbers that all have equally many decimals were rounded to decimals.

    Return False if they have no decimals, or if they also have equally many significant digits, in
    which case either rule fits.
    """
    digits = {*map(_digits, numbers)}
    return _decimals(next(iter(numbers))) > 0 and len(digits) > 1


def _drop_spurious_digits(numbers: list[Decimal]) -> list[Decimal]:
    """Return the numbers without spurious digits, if they were rounded and then printed in full.

    For example, NumPy's savetxt writes 110.091 as 1.100909999999999940e+02. Each number gets the
    shortest spelling of its float. The list is returned unchanged if even the longest such spelling
    is too short to show rounding, or has 15 or more digits, as an unrounded float does.
    """
    if max(map(_digits, numbers)) <= _FULL_DIGITS:
        return numbers
    shortest = [Decimal(repr(float(number))).normalize() for number in numbers]
    return shortest if _MIN_EVIDENCE <= max(map(_digits, shortest)) < 15 else numbers
