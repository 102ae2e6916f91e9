"""A plot axis for values of any magnitude, with separate positions for zero and the infinities."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, ScalarFormatter
from numpy.typing import ArrayLike

from swarmstudy.report.figures.style import DARK_GREY
from swarmstudy.study.runs import Floats

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOG_RATIO = 100  # values that span more than this factor get a logarithmic axis
_LOG_RATIO_FOR_CURVES = 5  # the same limit for convergence curves


class Scale:
    """A mapping from values to positions on an axis, linear or logarithmic as the values need.

    Plot `scale(values)` on an ordinary linear axis, and then call `apply` to label it. On a
    logarithmic scale, zero is at position 0, separated by a gap from the smallest magnitude.
    """

    def __init__(
        self,
        values: Iterable[ArrayLike],
        ticks: int = 6,
        log: bool | None = None,
        for_curves: bool = False,
    ) -> None:
        """Fit the scale to these arrays of values, aiming at about `ticks` ticks.

        If `log` is None, the values decide whether the scale is logarithmic. `for_curves` is for
        convergence curves, which end close together, and so get a logarithmic scale at a narrower
        range.
        """
        all_values = np.concatenate([np.ravel(part) for part in values]).astype(float)
        finite = all_values[np.isfinite(all_values)]
        magnitudes = np.abs(finite[finite != 0])
        self._ticks = ticks
        # Ticks such as 200 and 500, to use instead of powers of ten. Empty if not needed.
        self._round_numbers = _round_tick_values(finite, ticks) if for_curves else []
        if self._round_numbers:
            log = True
        self._log = bool(magnitudes.size) and (
            _needs_log(finite, magnitudes) if log is None else log
        )
        if self._log:
            min_exponent, max_exponent = math.log10(magnitudes.min()), math.log10(magnitudes.max())
            # The exponents of the powers of ten that enclose the magnitudes; at least two.
            self._decades = range(
                math.floor(min_exponent),
                max(math.ceil(max_exponent), math.floor(min_exponent) + 1) + 1,
            )
            # The distance from zero to the smallest of those powers: 0.8 of the ticks' spacing.
            self._gap = max(len(self._decades) - 1, 2) / ticks * 0.8
        # The positions of the smallest and the largest finite value.
        ends = self._finite_positions(
            np.array([finite.min(), finite.max()] if finite.size else [0.0, 0.0])
        )
        self._low, self._high = ends.tolist()
        self._has_zero = bool(finite.size) and self._low <= 0 <= self._high
        has_few_decades = self._log and not self._round_numbers and len(self._decades) <= 3
        # `apply` widens a short axis to powers of ten, and infinities must lie beyond those.
        if has_few_decades and np.isinf(all_values).any():
            self._low, self._high = self._extend_to_decades(self._low, self._high)
        # The length of the finite part of the axis, made non-zero if all values are equal.
        self._span = self._high - self._low or abs(self._high) * 0.2 or 1.0
        self._span = max(self._span, abs(self._high) * 1e-11)  # the least that an axis resolves
        self._infinity_positions = {
            float(value): (self._high if value > 0 else self._low) + np.sign(value) * self._span / 5
            for value in np.unique(all_values[np.isinf(all_values)])
        }

    @property
    def is_logarithmic(self) -> bool:
        return self._log

    @property
    def _needs_exponents(self) -> bool:
        """Return whether a linear axis has values so large or small that ticks need exponents.

        Values within 1% of each other need none, since Matplotlib labels them as offsets from one
        number.
        """
        largest = max(abs(self._low), abs(self._high))
        return bool(largest) and not 1e-3 <= largest < 1e6 and self._span > largest / 100

    def __call__(self, values: ArrayLike) -> Floats:
        """Return the positions of the values on the axis."""
        array = np.asarray(values, dtype=float)
        positions = self._finite_positions(array)
        for value, position in self._infinity_positions.items():
            positions = np.where(array == value, position, positions)
        return positions

    def apply(
        self, axes: Axes, which: Literal["x", "y"], label: str = "", infinity: str = ""
    ) -> None:
        """Set the limits, ticks and label of the x or y axis.

        If given, `infinity` replaces the tick labels "∞" and "−∞", for example to mark failure.
        Dotted lines mark the breaks in the axis: before an infinity, and beside a logarithmic
        scale's zero.
        """
        axis = axes.xaxis if which == "x" else axes.yaxis
        extremes = [self._low, self._high, *self._infinity_positions.values()]
        if self._low == self._high and not self._infinity_positions:
            below = self._span / 2 if self._low else 0  # if all values are 0, start at 0
            extremes += [self._low - below, self._high + self._span / 2]
        # Leave a margin of 4% at each end.
        low, high = min(extremes) - self._span / 25, max(extremes) + self._span / 25
        ticks = {
            position: infinity or ("∞" if value > 0 else "−∞")
            for value, position in self._infinity_positions.items()
        }
        breaks = [
            position - math.copysign(self._span / 10, value)
            for value, position in self._infinity_positions.items()
        ]
        linear_locator = MaxNLocator(self._ticks - 1, steps=[1, 2, 5, 10], min_n_ticks=3)
        # Add the finite ticks. So far, `ticks` is empty unless there are infinite values.
        if self._round_numbers:
            ticks |= {float(self(value)): f"{value:g}" for value in self._round_numbers}
        elif self._log:
            if len(self._decades) <= 3:  # extend to powers of ten, or there might be no tick
                low, high = self._extend_to_decades(low, high)
            # Towards an infinity, stop at the last finite value, or the labels would overlap.
            lowest_tick = self._low if -math.inf in self._infinity_positions else low
            ticks |= self._power_ticks(
                lowest_tick, self._high if math.inf in self._infinity_positions else high
            )
            if self._has_zero:
                ticks[0.0] = "0"
                breaks += [side * self._gap / 2 for side in (-1, 1)]
        elif ticks and self._low == self._high == 0:
            ticks |= {0.0: "0"} if self._has_zero else {}
        elif ticks:
            finite_ticks = [
                x for x in linear_locator.tick_values(low, high) if self._low <= x <= self._high
            ]
            ticks |= {x: f"{x:.6g}".replace("-", "−") for x in finite_ticks or [self._low]}
        elif self._needs_exponents:  # Matplotlib would print a shared exponent over the title
            ticks = {
                x: _format_with_exponent(x)
                for x in linear_locator.tick_values(low, high)
                if low <= x <= high
            }
        if ticks:
            axis.set_ticks(list(ticks), list(ticks.values()))
        else:
            axis.set_major_locator(linear_locator)
            axis.set_major_formatter(ScalarFormatter())
            if which == "y":  # on the left, the offset text would overlap the title
                axes.yaxis.set_offset_position("right")
        for position in breaks:
            if low < position < high:
                draw_line = axes.axvline if which == "x" else axes.axhline
                draw_line(
                    position, color=DARK_GREY, linewidth=0.5, linestyle=(0, (1, 2.5)), zorder=1
                )
        (axes.set_xlim if which == "x" else axes.set_ylim)(low, high)
        axis.set_label_text(label)

    def longest_label(self) -> int:
        """Estimate the longest tick label's width in characters, for choosing a plot's margin."""
        minus = 1 if self._low < 0 else 0
        if self._round_numbers:
            return max(len(f"{value:g}") for value in self._round_numbers)
        if self._log:
            minus_in_power = 1 if self._decades[0] < 0 else 0
            third_digit = 1 if max(map(abs, self._decades)) > 99 else 0
            return 3 + minus + minus_in_power + third_digit  # 3 for "10" and small raised digits
        if self._infinity_positions:
            return 11  # as in 1.23457e+06
        if self._needs_exponents:
            return 7 + minus  # as in 2.5e-10
        # Beyond 7 characters, Matplotlib moves the shared digits into an offset text.
        whole_digits = len(f"{max(abs(self._low), abs(self._high)):.0f}")
        decimals = max(1 - math.floor(math.log10(self._span)), 0)
        point = 1 if decimals else 0
        return min(whole_digits + point + decimals, 7) + minus

    def _finite_positions(self, values: Floats) -> Floats:
        """Return the positions of the values, without the special positions of the infinities."""
        if not self._log:
            return np.clip(values, -1e300, 1e300)
        with np.errstate(divide="ignore"):
            height = np.log10(np.abs(values)) - self._decades[0] + self._gap
        return np.asarray(np.sign(values) * np.maximum(height, 0))

    def _extend_to_decades(self, low: float, high: float) -> tuple[float, float]:
        """Return the positions `low` and `high`, widened to the powers of ten around the values."""
        # The distances from zero of the smallest and the largest power of ten.
        near, far = self._gap, self._gap + len(self._decades) - 1
        low = min(low, near if self._low > 0 else -far if self._low < 0 else 0)
        high = max(high, -near if self._high < 0 else far if self._high > 0 else 0)
        return low, high

    def _power_ticks(self, low: float, high: float) -> dict[float, str]:
        """Return labels by position for evenly spaced powers of ten between two positions."""
        sides = 2 if self._low < 0 < self._high else 1
        min_step = (len(self._decades) - 1) * sides / self._ticks
        step = next(s for s in (1, 2, 3, 4, 5, 10, 20, 50, 100, 200, 500) if s >= min_step)
        ticks = {}
        for exponent in self._decades:
            for side, sign in ((1, ""), (-1, "−")):
                position = side * (exponent - self._decades[0] + self._gap)
                if exponent % step == 0 and low <= position <= high:
                    ticks[position] = f"{sign}10{str(exponent).translate(_SUPERSCRIPTS)}"
        return ticks


def evaluations_scale(counts: Sequence[ArrayLike], ticks: int, is_linear: bool) -> Scale:
    """Return a linear or a logarithmic scale for numbers of evaluations.

    The linear one starts at zero, and has one tick fewer because its labels are longer.
    """
    return (
        Scale([*counts, [0]], ticks - 1, log=False) if is_linear else Scale(counts, ticks, log=True)
    )


def _format_with_exponent(value: float) -> str:
    """Return a tick label such as 2.5e10."""
    digits, _, exponent = f"{value:.5e}".partition("e")
    return f"{float(digits):g}e{int(exponent)}".replace("-", "−") if value else "0"


def _round_tick_values(finite: Floats, ticks: int) -> list[float]:
    """Return ticks such as 200 and 500 for a logarithmic axis too short for powers of ten.

    The list is empty unless the values all lie between 0.001 and a million, and span a factor
    between `_LOG_RATIO_FOR_CURVES` and `_LOG_RATIO`.
    """
    smallest, largest = finite.min(initial=np.inf), finite.max(initial=0)
    if not (
        smallest >= 1e-3
        and largest < 1e6
        and _LOG_RATIO_FOR_CURVES < largest / smallest <= _LOG_RATIO
    ):
        return []
    for leading_digits in ((1, 2, 5), (1, 3)):
        candidates = (digit * 10.0**power for power in range(-3, 6) for digit in leading_digits)
        # Include the ticks that fall in the axis's margins.
        within = [value for value in candidates if smallest / 1.05 <= value <= largest * 1.05]
        if len(within) <= ticks + 1:
            break
    return within


def _needs_log(finite: Floats, magnitudes: Floats) -> bool:
    """Return whether the values span too wide a range, or are too extreme, for a linear axis."""
    smallest, largest = float(magnitudes.min()), float(magnitudes.max())
    if finite.min() < 0 < finite.max():  # with both signs, compare the two sides of zero
        smallest = float(min(-finite.min(), finite.max()))
    return largest / _LOG_RATIO > smallest or not 1e-100 < largest < 1e100
