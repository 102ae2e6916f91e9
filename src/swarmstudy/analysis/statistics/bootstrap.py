"""95% percentile bootstrap intervals.

Samples are sorted and the resampling is fixed, so an interval depends on the values alone.
All samples of one size share their resamples, which keeps thousands of intervals quick.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from swarmstudy.analysis.statistics.moments import unit_of
from swarmstudy.study.runs import Floats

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
    sums = [_counts(sample.size, batch) @ excess for batch in range(_BATCHES)]
    low, high = _interval(np.concatenate(sums) / sample.size)
    return (scaled[0] + low) * unit, (scaled[0] + high) * unit


def median_interval(sample: Floats) -> Interval:
    if sample.size < 2:
        return _NONE
    low, high = np.sort(sample)[_middles(sample.size)]
    return _interval(np.where(low == high, low, low / 2 + high / 2))


def a12_interval(first: Floats, second: Floats) -> Interval:
    """For the chance that a value of `first` is below one of `second`, ties counting half."""
    if min(first.size, second.size) < 2:
        return _NONE
    first, second = np.sort(first), np.sort(second)
    if first.tolist() > second.tolist():  # so that swapping the two mirrors the interval
        low, high = a12_interval(second, first)
        return 1 - high, 1 - low
    below, not_above = first.searchsorted(second, "left"), first.searchsorted(second, "right")

    def wins(batch: int) -> NDArray[np.int64]:
        drawn, counts = _drawn_below(first.size, batch), _counts(second.size, _BATCHES + batch)
        return np.asarray(np.einsum("ij,ji->j", drawn[below] + drawn[not_above], counts, dtype=int))

    all_wins = np.concatenate([wins(batch) for batch in range(_BATCHES)])
    low, high = _interval(all_wins / (2 * first.size * second.size))
    if np.array_equal(first, second):  # its own mirror image
        return min(low, 1 - high), max(high, 1 - low)
    return low, high


def _interval(estimates: Floats) -> Interval:
    ordered = np.sort(estimates)
    tail = RESAMPLES // 40  # 2.5% at each end
    return float(ordered[tail - 1]), float(ordered[-tail])


@lru_cache(maxsize=2 * _BATCHES)
def _drawn_below(size: int, batch: int) -> NDArray[np.int32]:
    """[i, resample]: how many of a resample's draws are among the first i members."""
    drawn = np.zeros((size + 1, RESAMPLES // _BATCHES), np.int32)
    drawn[1:] = _counts(size, batch).cumsum(axis=1).T
    return drawn


@lru_cache
def _middles(size: int) -> NDArray[np.int64]:
    """The places in a sorted sample of each resample's lower and upper middle value."""
    middles = np.array([(size - 1) // 2, size // 2])[:, None, None]
    places = [(_drawn_below(size, batch)[1:] <= middles).sum(axis=1) for batch in range(_BATCHES)]
    return np.concatenate(places, axis=1)


@lru_cache(maxsize=2 * _BATCHES)
def _counts(size: int, stream: int) -> NDArray[np.int16]:
    """How often each member of a sample is drawn, with a row for each resample of a batch."""
    rng = np.random.default_rng([size, stream])
    return rng.multinomial(size, np.full(size, 1 / size), RESAMPLES // _BATCHES).astype(np.int16)
