"""How far a file rounded its numbers when it was written."""

from collections.abc import Iterable
from dataclasses import dataclass

from swarmstudy.tabular.numbers import exact, is_blank


@dataclass(frozen=True)
class Rounding:
    """What a file's way of writing numbers has lost. By default, nothing."""

    digits: int | None = None  # significant ones
    decimals: int | None = None
    floor: float = 0.0  # errors up to this are not told apart
    origin: float = 0.0  # added to an error before rounding, if the file has values

    def half_step(self, number: float) -> float:
        """The most by which a number of about this size may have been changed."""
        if self.digits is not None:
            return abs(number) * 5 * 10.0**-self.digits
        return 0.0 if self.decimals is None else 0.5 * 10.0**-self.decimals


_ALL_DIGITS = 16  # that a float has


NO_ROUNDING = Rounding()


def rounding_of(cells: Iterable[str], mark: str | None) -> Rounding:
    """How the file rounded its numbers: to significant digits, or to decimals.

    Programs drop the zeros at a number's end, so only the longest numbers show the rule, and the
    rule that more numbers reach is chosen. Whole numbers that are written in full are taken as
    exact.
    """
    texts = {cell for cell in cells if not is_blank(cell)}
    shapes = [n.as_tuple() for text in texts if (n := exact(text, mark)).is_finite() and n]
    digits = [len(shape.digits) for shape in shapes]
    decimals = [-int(shape.exponent) for shape in shapes]
    if not any(decimals) or max(digits) >= _ALL_DIGITS:
        return NO_ROUNDING
    by_digits = digits.count(max(digits)) >= decimals.count(max(decimals))
    has_powers = any("e" in text.lower() for text in texts)
    # With two digits at most and no exponents, as in 3 and 0.5, the numbers may simply be short.
    # Taking that for significant digits would round the other side's results far too much.
    if by_digits and (has_powers or max(digits) > 2):
        return Rounding(digits=max(digits))
    return Rounding(decimals=max(decimals))
