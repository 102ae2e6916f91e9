"""Round two sets of runs to the same precision, so that a file's rounding decides no test.

Suppose that all runs end in one local optimum, and an imported file has the same results with fewer
digits. Every run then differs from the file's in the same direction, which a rank test finds
significant.

The two sets of runs are called *sides*. A loss is a run's result expressed so that lower is better,
usually as its error: its distance from the optimum. A `Rounding` describes how a file rounded its
numbers, with a `likely` precision and the lowest possible one, `at_worst`. Adding its `origin` to a
loss gives the number that the file rounded, and errors up to its `floor` count as 0.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from swarmstudy.analysis.statistics.moments import mean
from swarmstudy.study.runs import Floats, Runs
from swarmstudy.tabular.rounding import Rounding


class _RoundedNumbers(NamedTuple):
    """Numbers, and how the file that they came from had rounded them."""

    numbers: Floats
    rounding: Rounding


def match_precision(first: Runs, second: Runs) -> tuple[Runs, Runs]:
    """Return both sets of runs, with losses and constraint violations at a common precision."""
    if not (first.is_rounded or second.is_rounded):
        return first, second
    target = max(first.error_target, second.error_target)
    losses = _round_pair(
        [_RoundedNumbers(r.final_loss, r.rounding) for r in (first, second)], target
    )
    # No error target applies to violations, hence the target of 0.
    violations = _round_pair(
        [_RoundedNumbers(r.violation, r.violation_rounding) for r in (first, second)], 0.0
    )
    first, second = (
        # A small violation must not be rounded away, or its run would become feasible.
        replace(runs, final_loss=loss, violation=np.where(violation > 0, violation, runs.violation))
        for runs, loss, violation in zip((first, second), losses, violations, strict=True)
    )
    return first, second


def match_average_precision(averages: list[float], first: Runs, second: Runs) -> list[float]:
    """Return `averages`, the average losses of `first` and `second`, at a common precision.

    At least one side is a published summary: statistics without the individual runs. If rounding
    could explain the gap between the averages, the smaller average is returned for both.
    """
    floor = _zero_threshold(
        max(first.error_target, second.error_target), first.rounding, second.rounding
    )
    margins = []
    for runs, average, other_average in zip((first, second), averages, averages[::-1], strict=True):
        # A side's margin is how far rounding may have moved its average. For runs, that is at most
        # the mean of their own margins. For a summary, the average itself was rounded.
        losses = runs.final_loss[np.isfinite(runs.final_loss)].tolist()
        pairs = [(loss, loss) for loss in losses] or [(average, other_average)]
        margins.append(
            mean(np.array([_rounding_margin(a, b, runs.rounding, floor) for a, b in pairs]))
        )
    if _margins_overlap(abs(averages[0] - averages[1]), *margins):
        return [min(averages)] * 2
    return [float(n) for n in _apply_roundings(np.array(averages), first.rounding, second.rounding)]


def _round_pair(pair: list[_RoundedNumbers], target: float) -> list[Floats]:
    """Return the numbers of both sides at their common precision.

    `target` is the error target: losses up to it were recorded as 0.
    """
    first, second = pair
    if equalised := _equalise_if_same(first, second, target):
        return equalised
    return [
        _apply_roundings(side.numbers, first.rounding, second.rounding) for side in (first, second)
    ]


def _equalise_if_same(
    first: _RoundedNumbers, second: _RoundedNumbers, target: float
) -> list[Floats] | None:
    """Return both sides' numbers made equal, or None if they differ by more than rounding explains.

    The sides are paired in sorted order, both members of a pair become the smaller one, and the
    original order is restored. Sides of unequal size are made equal only if all their numbers may
    be one and the same, which is checked by pairing each side's smallest with the other's largest.

    This catches cases that rounding both sides again would miss: 1.2349 may be written as 1.23 in
    one file and as 1.235 in the other, and the latter rounds to 1.24.
    """
    a, b = np.sort(first.numbers), np.sort(second.numbers)
    if a.size == b.size:
        pairs, common = zip(a.tolist(), b.tolist(), strict=True), np.minimum(a, b)
    else:
        pairs = zip([a[0], a[-1]], [b[-1], b[0]], strict=True)
        common = np.full(max(a.size, b.size), min(a[0], b[0]))
    if not all(_may_be_equal(*pair, first.rounding, second.rounding, target) for pair in pairs):
        return None
    return [common[side.numbers.argsort().argsort()] for side in (first, second)]


def _may_be_equal(a: float, b: float, first: Rounding, second: Rounding, target: float) -> bool:
    """Return whether `a` and `b` may be one number, rounded by `first` and by `second`."""
    if not (math.isfinite(a) and math.isfinite(b)):
        return a == b
    floor = _zero_threshold(target, first, second)
    return _margins_overlap(
        abs(a - b), _rounding_margin(a, b, first, floor), _rounding_margin(b, a, second, floor)
    )


def _zero_threshold(target: float, *roundings: Rounding) -> float:
    """Return the largest error that counts as 0, under the error target or any of the roundings."""
    return max(target, *(rounding.floor for rounding in roundings))


def _rounding_margin(loss: float, towards: float, rounding: Rounding, floor: float) -> float:
    """Return how far the true loss may lie from the written `loss`, on the side of `towards`.

    `floor` is the largest error that is written as 0.
    """
    hidden = floor if loss == 0 else 0.0  # a loss of 0 may hide any error up to the floor
    written = loss + hidden + rounding.origin
    # With fixed significant digits, the rounding step is finer just below a power of ten than above
    # it. So use the step at whichever of `loss` and `towards` is written nearer to 0, unless that
    # one is 0 itself. The four ulps allow for floating-point error.
    magnitude = min(abs(written), abs(towards + rounding.origin)) or abs(written)
    return hidden + rounding.at_worst.max_error(magnitude) + 4 * math.ulp(written)


def _margins_overlap(distance: float, *margins: float) -> bool:
    """Return whether two numbers this far apart may be equal, if each may be off by its margin.

    The factor 0.999 excludes ranges that only touch: no number is written both as 1.23 and as 1.24.
    """
    return distance <= max(margins) + 0.999 * min(margins)


def _apply_roundings(numbers: Floats, *roundings: Rounding) -> Floats:
    """Return the numbers after applying each rounding in turn, from finest to coarsest."""
    for rounding in sorted(set(roundings), key=_precision_key, reverse=True):
        numbers = _apply_rounding(numbers.tobytes(), rounding)
    return numbers


def _precision_key(rounding: Rounding) -> tuple[float, ...]:
    """Return a sort key that is larger for a finer rounding.

    An origin nearer to 0 counts first, then more digits, then more decimals. The floor breaks ties.
    """
    likely = rounding.likely
    places = (np.inf if n is None else n for n in (likely.digits, likely.decimals))
    return (-abs(rounding.origin), *places, rounding.floor)


@lru_cache(maxsize=4096)
def _apply_rounding(content: bytes, rounding: Rounding) -> Floats:
    """Return the losses as a file with this rounding would have recorded them.

    `content` is the losses as the bytes of a float array, so that the result can be cached.
    """
    losses, likely = np.frombuffer(content), rounding.likely
    if rounding.floor:
        losses = np.where(losses <= rounding.floor, 0.0, losses)
    # Python's floats are used, since NumPy's decimal rounding is not exact.
    written = (losses + rounding.origin).tolist()
    if likely.digits is not None:
        written = [float(f"{number:.{likely.digits}g}") for number in written]
    elif likely.decimals is not None:
        written = [round(number, likely.decimals) for number in written]
    else:
        return losses
    return np.asarray(np.array(written) - rounding.origin)
