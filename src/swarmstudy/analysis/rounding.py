"""Round two sets of runs alike, so that the way a file wrote its numbers decides no test.

Runs that end in one local optimum all differ from a copy of them with fewer digits, and all in the
same direction. A rank test calls that significant.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from swarmstudy.study.runs import Floats, Runs
from swarmstudy.tabular.rounding import Rounding


def rounded_alike(first: Runs, second: Runs) -> tuple[Runs, Runs]:
    """Both sets of runs, with their final losses rounded as the file of either rounds them."""
    if not (first.is_rounded or second.is_rounded):
        return first, second
    return (
        replace(first, final_loss=rounded_as_either(first.final_loss, first, second)),
        replace(second, final_loss=rounded_as_either(second.final_loss, first, second)),
    )


def rounded_as_either(losses: Floats, first: Runs, second: Runs) -> Floats:
    for rounding in sorted({first.rounding, second.rounding}, key=_fineness, reverse=True):
        losses = _rounded(losses.tobytes(), rounding)
    return losses


def _fineness(rounding: Rounding) -> tuple[float, ...]:
    """A key for sorting roundings, so that the coarsest is applied last."""
    places = (np.inf if n is None else n for n in (rounding.digits, rounding.decimals))
    return (-abs(rounding.origin), *places, rounding.floor)


@lru_cache(maxsize=4096)
def _rounded(content: bytes, rounding: Rounding) -> Floats:
    losses = np.frombuffer(content)
    if rounding.floor:
        losses = np.where(losses <= rounding.floor, 0.0, losses)
    # Through Python's floats, since NumPy's rounding is not exact in decimals.
    written = (losses + rounding.origin).tolist()
    if rounding.digits is not None:
        written = [float(f"{number:.{rounding.digits}g}") for number in written]
    elif rounding.decimals is not None:
        written = [round(number, rounding.decimals) for number in written]
    else:
        return losses
    return np.asarray(np.array(written) - rounding.origin)
