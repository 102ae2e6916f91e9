"""An axis for values of any size, on which exact zeros and infinities have places of their own."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, ScalarFormatter
from numpy.typing import ArrayLike

from swarmstudy.report.figures.style import QUIET
from swarmstudy.study.runs import Floats

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_WIDE = 100  # values that span more than this factor get a logarithmic axis
_WIDE_FOR_CURVES = 5


class Scale:
    """Linear or logarithmic, as the values need. Plot `scale(values)`, then `apply` it.

    On a logarithmic scale zero is at position 0, a gap away from the smallest magnitude.
    """

    def __init__(
        self,
        values: Iterable[ArrayLike],
        ticks: int = 6,
        log: bool | None = None,
        for_curves: bool = False,
    ) -> None:
        """Unless `log` says which, the values decide.

        Falling curves end close together, so `for_curves` the axis is logarithmic sooner.
        """
        everything = np.concatenate([np.ravel(part) for part in values]).astype(float)
        finite = everything[np.isfinite(everything)]
        sizes = np.abs(finite[finite != 0])
        self._ticks = ticks
        self._round_numbers = _round_numbers(finite, ticks) if for_curves else []
        if self._round_numbers:
            log = True
        self._log = bool(sizes.size) and (_needs_log(finite, sizes) if log is None else log)
        if self._log:
            least, most = math.log10(sizes.min()), math.log10(sizes.max())
            self._decades = range(
                math.floor(least), max(math.ceil(most), math.floor(least) + 1) + 1
            )
            self._gap = max(len(self._decades) - 1, 2) / ticks * 0.8
        ends = self._place(np.array([finite.min(), finite.max()] if finite.size else [0.0, 0.0]))
        self._low, self._high = ends.tolist()
        self._has_zero = bool(finite.size) and self._low <= 0 <= self._high
        has_few_decades = self._log and not self._round_numbers and len(self._decades) <= 3
        if has_few_decades and np.isinf(everything).any():  # infinity lies beyond the last tick
            self._low, self._high = self._whole_decades(self._low, self._high)
        self._span = self._high - self._low or abs(self._high) * 0.2 or 1.0
        self._span = max(self._span, abs(self._high) * 1e-11)  # what an axis can still resolve
        self._infinite = {
            float(value): (self._high if value > 0 else self._low) + np.sign(value) * self._span / 5
            for value in np.unique(everything[np.isinf(everything)])
        }

    @property
    def is_logarithmic(self) -> bool:
        return self._log

    @property
    def _has_exponents(self) -> bool:
        """Tell whether a linear axis has very large or small values, which differ in few digits."""
        largest = max(abs(self._low), abs(self._high))
        return bool(largest) and not 1e-3 <= largest < 1e6 and self._span > largest / 100

    def __call__(self, values: ArrayLike) -> Floats:
        array = np.asarray(values, dtype=float)
        positions = self._place(array)
        for value, position in self._infinite.items():
            positions = np.where(array == value, position, positions)
        return positions

    def apply(
        self, axes: Axes, which: Literal["x", "y"], label: str = "", infinity: str = ""
    ) -> None:
        """`infinity` is what to call infinite values, if they stand for something else."""
        axis = axes.xaxis if which == "x" else axes.yaxis
        reach = [self._low, self._high, *self._infinite.values()]
        if self._low == self._high and not self._infinite:
            below = self._span / 2 if self._low else 0  # nothing is shown below a lone 0
            reach += [self._low - below, self._high + self._span / 2]
        low, high = min(reach) - self._span / 25, max(reach) + self._span / 25
        ticks = {
            at: infinity or ("∞" if value > 0 else "−∞") for value, at in self._infinite.items()
        }
        breaks = [at - math.copysign(self._span / 10, v) for v, at in self._infinite.items()]
        linear = MaxNLocator(self._ticks - 1, steps=[1, 2, 5, 10], min_n_ticks=3)
        if self._round_numbers:
            ticks |= {float(self(value)): f"{value:g}" for value in self._round_numbers}
        elif self._log:
            if len(self._decades) <= 3:  # out to whole decades, or there might be no tick
                low, high = self._whole_decades(low, high)
            # No power may stand beyond a break, where it would run into the label of infinity.
            first = self._low if -math.inf in self._infinite else low
            ticks |= self._powers(first, self._high if math.inf in self._infinite else high)
            if self._has_zero:
                ticks[0.0] = "0"
                breaks += [side * self._gap / 2 for side in (-1, 1)]
        elif ticks and self._low == self._high == 0:
            ticks |= {0.0: "0"} if self._has_zero else {}
        elif ticks:
            steps = [x for x in linear.tick_values(low, high) if self._low <= x <= self._high]
            ticks |= {x: f"{x:.6g}".replace("-", "−") for x in steps or [self._low]}
        elif self._has_exponents:  # Matplotlib would print the common one over the title
            ticks = {
                x: _with_exponent(x) for x in linear.tick_values(low, high) if low <= x <= high
            }
        if ticks:
            axis.set_ticks(list(ticks), list(ticks.values()))
        else:
            axis.set_major_locator(linear)
            axis.set_major_formatter(ScalarFormatter())
            if which == "y":  # the common digits, which on the left would run into the title
                axes.yaxis.set_offset_position("right")
        for at in breaks:
            if low < at < high:
                line = axes.axvline if which == "x" else axes.axhline
                line(at, color=QUIET, linewidth=0.5, linestyle=(0, (1, 2.5)), zorder=1)
        (axes.set_xlim if which == "x" else axes.set_ylim)(low, high)
        axis.set_label_text(label)

    def longest_label(self) -> int:
        """At most so many characters wide, for the ticks of a plot whose margins are set."""
        minus = 1 if self._low < 0 else 0
        if self._round_numbers:
            return max(len(f"{value:g}") for value in self._round_numbers)
        if self._log:
            minus_in_power = 1 if self._decades[0] < 0 else 0
            third_digit = 1 if max(map(abs, self._decades)) > 99 else 0
            return 3 + minus + minus_in_power + third_digit
        if self._infinite:
            return 11
        if self._has_exponents:
            return 7 + minus
        # Beyond so many digits Matplotlib moves the common ones to the end of the axis.
        whole = len(f"{max(abs(self._low), abs(self._high)):.0f}")
        decimals = max(1 - math.floor(math.log10(self._span)), 0)
        point = 1 if decimals else 0
        return min(whole + point + decimals, 7) + minus

    def _place(self, values: Floats) -> Floats:
        if not self._log:
            return np.clip(values, -1e300, 1e300)
        with np.errstate(divide="ignore"):
            height = np.log10(np.abs(values)) - self._decades[0] + self._gap
        return np.asarray(np.sign(values) * np.maximum(height, 0))

    def _whole_decades(self, low: float, high: float) -> tuple[float, float]:
        near, far = self._gap, self._gap + len(self._decades) - 1
        low = min(low, near if self._low > 0 else -far if self._low < 0 else 0)
        high = max(high, -near if self._high < 0 else far if self._high > 0 else 0)
        return low, high

    def _powers(self, low: float, high: float) -> dict[float, str]:
        sides = 2 if self._low < 0 < self._high else 1
        least = (len(self._decades) - 1) * sides / self._ticks
        step = next(s for s in (1, 2, 3, 4, 5, 10, 20, 50, 100, 200, 500) if s >= least)
        ticks = {}
        for exponent in self._decades:
            for side, sign in ((1, ""), (-1, "−")):
                at = side * (exponent - self._decades[0] + self._gap)
                if exponent % step == 0 and low <= at <= high:
                    ticks[at] = f"{sign}10{str(exponent).translate(_SUPERSCRIPTS)}"
        return ticks


def budget_scale(counts: Sequence[ArrayLike], ticks: int, is_linear: bool) -> Scale:
    """For evaluations. A linear axis starts at zero, and its labels are longer."""
    return (
        Scale([*counts, [0]], ticks - 1, log=False) if is_linear else Scale(counts, ticks, log=True)
    )


def _with_exponent(value: float) -> str:
    """Write a tick such as 2.5e10."""
    digits, _, exponent = f"{value:.5e}".partition("e")
    return f"{float(digits):g}e{int(exponent)}".replace("-", "−") if value else "0"


def _round_numbers(finite: Floats, ticks: int) -> list[float]:
    """Ticks such as 200 and 500, for a logarithmic axis too short for powers of ten. Else none."""
    least, most = finite.min(initial=np.inf), finite.max(initial=0)
    if not (least >= 1e-3 and most < 1e6 and _WIDE_FOR_CURVES < most / least <= _WIDE):
        return []
    for steps in ((1, 2, 5), (1, 3)):
        every = (step * 10.0**power for power in range(-3, 6) for step in steps)
        within = [value for value in every if least / 1.05 <= value <= most * 1.05]  # margins too
        if len(within) <= ticks + 1:
            break
    return within


def _needs_log(finite: Floats, sizes: Floats) -> bool:
    least, most = float(sizes.min()), float(sizes.max())
    if finite.min() < 0 < finite.max():
        least = float(min(-finite.min(), finite.max()))
    return most / _WIDE > least or not 1e-100 < most < 1e100
