"""How far a file rounded its numbers when it was written."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from swarmstudy.tabular.numbers import exact, is_number

_ALL_DIGITS = 16  # that a float has
_MOST_DECIMALS = 12  # that people round to; a number with more is small, and has all its digits
_FEWEST_TO_TELL = 5  # numbers or digits; fewer may be short by chance
_FEWEST_USUAL_DIGITS = 3
_SURE_IN_SINGLE = 6  # the digits that single precision keeps


@dataclass(frozen=True)
class Places:
    """How much of a number was written down. By default, all of it."""

    digits: int | None = None  # significant ones
    decimals: int | None = None

    def half_step(self, number: float) -> float:
        """The most by which a number of this size may have been changed."""
        steps = [] if self.decimals is None else [0.5 * 10.0**-self.decimals]
        if self.digits is not None and number and math.isfinite(number):
            steps.append(float(f"5e{Decimal(repr(float(number))).adjusted() - self.digits}"))
        return max(steps, default=0.0)


@dataclass(frozen=True)
class Rounding:
    """What a file's way of writing numbers has lost. By default, nothing."""

    likely: Places = Places()  # by digits or by decimals
    # Programs drop the zeros at a number's end, so a file may fit both rules. These are the fewest
    # places that it can have kept.
    at_worst: Places = Places()
    floor: float = 0.0  # errors up to this are not told apart
    origin: float = 0.0  # added to an error before rounding, if the file has values


NO_ROUNDING = Rounding()


def rounding_of(cells: Iterable[str], mark: str | None) -> Rounding:
    """Only the longest numbers show the rule, and the rule that more of them reach is likely.

    So pass all that were written alike, such as one algorithm's results. Results that are all 0 or
    0.0 count as exact. `analysis/rounding.py` applies the rule to both sides of a comparison.
    """
    written = {cell: exact(cell, mark) for cell in set(cells) if is_number(cell)}
    written = {text: number for text, number in written.items() if number.is_finite()}
    powers = ["e" in text.lower() for text in written]
    all_decimals = {_decimals(number) for number in written.values()}
    numbers = [number for number in written.values() if number]
    if not numbers:
        decimals_of_zero = 0 if any(powers) else max(all_decimals, default=0)
        places = Places(decimals=decimals_of_zero if decimals_of_zero > 1 else None)  # not "0.0"
        return Rounding(places, places)
    if not any(powers) and len(all_decimals) == 1 and _shows_fixed_decimals(written.values()):
        places = Places(decimals=max(all_decimals))
        return Rounding(
            places, replace(places, digits=_SURE_IN_SINGLE) if _are_singles(numbers) else places
        )

    numbers = _without_noise(numbers)
    digits, decimals = list(map(_digits, numbers)), list(map(_decimals, numbers))
    by_digits = Places(digits=max(digits) if max(digits) < _ALL_DIGITS else None)
    if all(powers) and any(abs(number) >= 1e-4 or not number for number in written.values()):
        return Rounding(by_digits, by_digits)  # no program that rounds to decimals writes these so
    at_worst = Places(
        _SURE_IN_SINGLE if _are_singles(numbers) else by_digits.digits,
        max(decimals) if max(decimals) <= _MOST_DECIMALS else None,
    )
    if not (any(decimals) or any(powers)) and by_digits.digits and len(numbers) < _FEWEST_TO_TELL:
        # A few whole numbers are exact, unless they are long enough to have been cut short.
        at_worst = Places(digits=max(*digits, _FEWEST_USUAL_DIGITS))
    if by_digits.digits is None or not (any(decimals) or any(powers)):
        return Rounding(at_worst=at_worst)  # with all digits, or whole numbers that may be exact
    more_reach_digits = digits.count(max(digits)) >= decimals.count(max(decimals))
    # With two digits at most and no exponents, as in 3 and 0.5, the numbers may simply be short.
    # Taking that for significant digits would round the other side's results far too much.
    if more_reach_digits and (any(powers) or max(digits) > 2):
        return Rounding(by_digits, at_worst)
    return Rounding(Places(decimals=max(decimals)), at_worst)


def _digits(number: Decimal) -> int:
    return len(number.as_tuple().digits)


def _decimals(number: Decimal) -> int:
    return -int(number.as_tuple().exponent)


def _are_singles(numbers: list[Decimal]) -> bool:
    """Whether they were kept in single precision, which has fewer digits than are written."""
    if max(map(_digits, numbers)) <= _SURE_IN_SINGLE:
        return False
    with np.errstate(over="ignore"):
        singles = ((float(number), np.float32(number)) for number in numbers)
        return all(number in (float(single), float(str(single))) for number, single in singles)


def _shows_fixed_decimals(numbers: Collection[Decimal]) -> bool:
    """Of numbers with equally many decimals. If their digits are equally many too, it is either."""
    digits = {*map(_digits, numbers)}
    return _decimals(next(iter(numbers))) > 0 and len(digits) > 1


def _without_noise(numbers: list[Decimal]) -> list[Decimal]:
    """NumPy's savetxt writes 110.091, from a rounded file, as 1.100909999999999940e+02."""
    if max(map(_digits, numbers)) <= _ALL_DIGITS:
        return numbers
    shortest = [Decimal(repr(float(number))).normalize() for number in numbers]
    return shortest if _FEWEST_TO_TELL <= max(map(_digits, shortest)) < 15 else numbers
