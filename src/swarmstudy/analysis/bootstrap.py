"""95% percentile bootstrap intervals.

Samples are sorted and the resampling is fixed, so an interval depends on the values alone.
All samples of one size share their resamples, which keeps thousands of intervals quick.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from swarmstudy.analysis.moments import Floats, unit_of

RESAMPLES = 2000
_BATCHES = 8  # bounds the memory for samples of many thousands

Interval = tuple[float, float]
_NONE = (np.nan, np.nan)


def mean_interval(sample: Floats) -> Interval:
    if sample.size < 2 or np.isinf(sample).any():
        return _NONE
    unit = unit_of(sample)
    scaled = np.sort(sample) / unit
    excess = scaled - scaled[0]
    low, high = _interval(lambda batch: _counts(sample.size, batch) @ excess / sample.size)
    return (scaled[0] + low) * unit, (scaled[0] + high) * unit


def median_interval(sample: Floats) -> Interval:
    if sample.size < 2:
        return _NONE
    ordered = np.sort(sample)

    def medians(batch: int) -> Floats:
        drawn = _counts(sample.size, batch).cumsum(axis=1)
        low = ordered[(drawn <= (sample.size - 1) // 2).sum(axis=1)]
        high = ordered[(drawn <= sample.size // 2).sum(axis=1)]
        return np.asarray(np.where(low == high, low, low / 2 + high / 2))

    return _interval(medians)


def a12_interval(first: Floats, second: Floats) -> Interval:
    """For the chance that a value of `first` is below one of `second`, ties counting half."""
    if min(first.size, second.size) < 2:
        return _NONE
    first, second = np.sort(first), np.sort(second)
    if first.tolist() > second.tolist():  # so that swapping the two mirrors the interval
        low, high = a12_interval(second, first)
        return 1 - high, 1 - low
    below, not_above = first.searchsorted(second, "left"), first.searchsorted(second, "right")

    def effects(batch: int) -> Floats:
        drawn = np.zeros((RESAMPLES // _BATCHES, first.size + 1))
        drawn[:, 1:] = _counts(first.size, batch).cumsum(axis=1)
        wins = (drawn[:, below] + drawn[:, not_above]) * _counts(second.size, _BATCHES + batch)
        return np.asarray(wins.sum(axis=1) / (2 * first.size * second.size))

    low, high = _interval(effects)
    if np.array_equal(first, second):  # its own mirror image
        return min(low, 1 - high), max(high, 1 - low)
    return low, high


def _interval(estimates: Callable[[int], Floats]) -> Interval:
    ordered = np.sort(np.concatenate([estimates(batch) for batch in range(_BATCHES)]))
    tail = RESAMPLES // 40
    return float(ordered[tail - 1]), float(ordered[-tail])


@lru_cache(maxsize=2 * _BATCHES)
def _counts(size: int, stream: int) -> NDArray[np.int16]:
    """How often each member of a sample is drawn, with a row for each resample of a batch."""
    rng = np.random.default_rng([size, stream])
    return rng.multinomial(size, np.full(size, 1 / size), RESAMPLES // _BATCHES).astype(np.int16)
