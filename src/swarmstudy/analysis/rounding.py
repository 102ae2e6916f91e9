"""Round two sets of runs alike, so that the way a file wrote its numbers decides no test.

Runs that end in one local optimum all differ from a copy of them with fewer digits, and all in the
same direction. A rank test calls that significant.
"""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from swarmstudy.analysis.statistics.moments import mean
from swarmstudy.study.runs import Floats, Runs
from swarmstudy.tabular.rounding import Rounding


class _Written(NamedTuple):
    numbers: Floats
    rounding: Rounding


def rounded_alike(first: Runs, second: Runs) -> tuple[Runs, Runs]:
    """Both sets of runs, with losses and violations rounded as the file of either rounds them."""
    if not (first.is_rounded or second.is_rounded):
        return first, second
    target = max(first.error_target, second.error_target)
    losses = _alike([_Written(r.final_loss, r.rounding) for r in (first, second)], target)
    violations = _alike([_Written(r.violation, r.violation_rounding) for r in (first, second)], 0.0)
    first, second = (
        # A small violation must not be rounded away, or its run would become feasible.
        replace(runs, final_loss=loss, violation=np.where(violation > 0, violation, runs.violation))
        for runs, loss, violation in zip((first, second), losses, violations, strict=True)
    )
    return first, second


def averages_alike(averages: list[float], first: Runs, second: Runs) -> list[float]:
    """The averages of both, of which at least one is a summary's, rounded as either's file."""
    floor = _floor_of(max(first.error_target, second.error_target), first.rounding, second.rounding)
    reaches = []
    for runs, own, other in zip((first, second), averages, averages[::-1], strict=True):
        # The mean of rounded runs may be off by the mean of what each of them may be off by.
        losses = runs.final_loss[np.isfinite(runs.final_loss)].tolist()
        pairs = [(loss, loss) for loss in losses] or [(own, other)]
        reaches.append(mean(np.array([_reach(a, b, runs.rounding, floor) for a, b in pairs])))
    if _within(abs(averages[0] - averages[1]), *reaches):
        return [min(averages)] * 2
    return [float(n) for n in _as_either(np.array(averages), first.rounding, second.rounding)]


def _alike(pair: list[_Written], target: float) -> list[Floats]:
    first, second = pair
    if copies := _as_copies(first, second, target):
        return copies
    return [_as_either(each.numbers, first.rounding, second.rounding) for each in (first, second)]


def _as_copies(first: _Written, second: _Written, target: float) -> list[Floats] | None:
    """Both with the same numbers, if they can be the same results written in two ways.

    Rounding them alike is not enough: 1.2349 is written as 1.23 or as 1.235, and that rounds to
    1.24. Samples of unequal size can be the same only by having one result throughout.
    """
    own, other = np.sort(first.numbers), np.sort(second.numbers)
    if own.size == other.size:
        pairs, shared = zip(own.tolist(), other.tolist(), strict=True), np.minimum(own, other)
    else:
        pairs = zip([own[0], own[-1]], [other[-1], other[0]], strict=True)
        shared = np.full(max(own.size, other.size), min(own[0], other[0]))
    if not all(_may_be_equal(*pair, first.rounding, second.rounding, target) for pair in pairs):
        return None
    return [shared[each.numbers.argsort().argsort()] for each in (first, second)]


def _may_be_equal(a: float, b: float, first: Rounding, second: Rounding, target: float) -> bool:
    if not (math.isfinite(a) and math.isfinite(b)):
        return a == b
    floor = _floor_of(target, first, second)
    return _within(abs(a - b), _reach(a, b, first, floor), _reach(b, a, second, floor))


def _floor_of(target: float, *roundings: Rounding) -> float:
    return max(target, *(rounding.floor for rounding in roundings))


def _reach(loss: float, towards: float, rounding: Rounding, floor: float) -> float:
    """How far the true loss may lie from a written one, on the side of another."""
    hidden = floor if loss == 0 else 0.0  # an error of 0 stands for any up to the floor
    written = loss + hidden + rounding.origin
    # Steps are finer below 10.0 than above it, so the smaller of the two numbers sets them.
    size = min(abs(written), abs(towards + rounding.origin)) or abs(written)
    return hidden + rounding.at_worst.half_step(size) + 4 * math.ulp(written)


def _within(distance: float, *reaches: float) -> bool:
    """The ranges of 1.23 and 1.24 touch, but no number is written as both."""
    return distance <= max(reaches) + 0.999 * min(reaches)


def _as_either(numbers: Floats, *roundings: Rounding) -> Floats:
    for rounding in sorted(set(roundings), key=_fineness, reverse=True):
        numbers = _rounded(numbers.tobytes(), rounding)
    return numbers


def _fineness(rounding: Rounding) -> tuple[float, ...]:
    """A key for sorting roundings, so that the coarsest is applied last."""
    likely = rounding.likely
    places = (np.inf if n is None else n for n in (likely.digits, likely.decimals))
    return (-abs(rounding.origin), *places, rounding.floor)


@lru_cache(maxsize=4096)
def _rounded(content: bytes, rounding: Rounding) -> Floats:
    losses, likely = np.frombuffer(content), rounding.likely
    if rounding.floor:
        losses = np.where(losses <= rounding.floor, 0.0, losses)
    # Through Python's floats, since NumPy's rounding is not exact in decimals.
    written = (losses + rounding.origin).tolist()
    if likely.digits is not None:
        written = [float(f"{number:.{likely.digits}g}") for number in written]
    elif likely.decimals is not None:
        written = [round(number, likely.decimals) for number in written]
    else:
        return losses
    return np.asarray(np.array(written) - rounding.origin)
