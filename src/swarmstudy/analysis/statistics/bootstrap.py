"""Compute 95% percentile bootstrap intervals for means, medians and the A₁₂ effect size.

Samples are sorted and the resampling has fixed seeds, so an interval depends on the values alone.
All samples of one size use the same cached resamples, which keeps thousands of intervals fast.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from swarmstudy.analysis.statistics.moments import power_of_two_scale
from swarmstudy.study.runs import Floats

RESAMPLES = 2000
_BATCHES = 8  # resamples are drawn in batches, to limit the memory for large samples

Interval = tuple[float, float]
_NO_INTERVAL = (np.nan, np.nan)


def mean_interval(sample: Floats) -> Interval:
    """Return the interval of the mean, or NaNs for fewer than two values or any infinite one."""
    if sample.size < 2 or np.isinf(sample).any():
        return _NO_INTERVAL
    # Scaling avoids overflow, and subtracting the minimum limits the rounding error of the sums.
    unit = power_of_two_scale(sample)
    scaled = np.sort(sample) / unit
    excess = scaled - scaled[0]
    sums = [_draw_counts(sample.size, batch) @ excess for batch in range(_BATCHES)]
    low, high = _percentile_interval(np.concatenate(sums) / sample.size)
    return (scaled[0] + low) * unit, (scaled[0] + high) * unit


def median_interval(sample: Floats) -> Interval:
    """Return the interval of the median, or NaNs if there are fewer than two values."""
    if sample.size < 2:
        return _NO_INTERVAL
    low, high = np.sort(sample)[_median_indexes(sample.size)]  # each resample's two middle values
    # Halving before adding avoids overflow. Equal values skip it, since halving may underflow.
    return _percentile_interval(np.where(low == high, low, low / 2 + high / 2))


def a12_interval(first: Floats, second: Floats) -> Interval:
    """Return the interval of A₁₂, the chance that a value of `first` is below one of `second`.

    Ties count half. The result is NaNs if either sample has fewer than two values.
    """
    if min(first.size, second.size) < 2:
        return _NO_INTERVAL
    first, second = np.sort(first), np.sort(second)
    # Resample in a fixed order, so that swapping the arguments gives exactly the mirrored interval.
    if first.tolist() > second.tolist():
        low, high = a12_interval(second, first)
        return 1 - high, 1 - low
    # For each value of `second`, count the values of `first` that are below it, and not above it.
    below, not_above = first.searchsorted(second, "left"), first.searchsorted(second, "right")

    def doubled_wins(batch: int) -> NDArray[np.int64]:
        """Return each resample's score: 2 per pair in which `first` is lower, and 1 per tie."""
        # Adding `_BATCHES` makes the draws from `second` independent of those from `first`.
        drawn, counts = (
            _cumulative_draw_counts(first.size, batch),
            _draw_counts(second.size, _BATCHES + batch),
        )
        return np.asarray(np.einsum("ij,ji->j", drawn[below] + drawn[not_above], counts, dtype=int))

    scores = np.concatenate([doubled_wins(batch) for batch in range(_BATCHES)])
    low, high = _percentile_interval(scores / (2 * first.size * second.size))
    if np.array_equal(first, second):  # the interval must be its own mirror image about 0.5
        return min(low, 1 - high), max(high, 1 - low)
    return low, high


def _percentile_interval(estimates: Floats) -> Interval:
    """Return the 2.5th and 97.5th percentiles of the resamples' estimates."""
    ordered = np.sort(estimates)
    tail = RESAMPLES // 40  # 2.5% at each end
    return float(ordered[tail - 1]), float(ordered[-tail])


@lru_cache(maxsize=2 * _BATCHES)
def _cumulative_draw_counts(size: int, batch: int) -> NDArray[np.int32]:
    """Return an array [i, resample] of how many draws are among a sample's first i values."""
    drawn = np.zeros((size + 1, RESAMPLES // _BATCHES), np.int32)
    drawn[1:] = _draw_counts(size, batch).cumsum(axis=1).T
    return drawn


@lru_cache
def _median_indexes(size: int) -> NDArray[np.int64]:
    """Return an array [2, resample] of each resample's two middle values, as indexes.

    The indexes refer to the sorted sample, and the two are equal if `size` is odd.
    """
    middles = np.array([(size - 1) // 2, size // 2])[:, None, None]
    indexes = [
        (_cumulative_draw_counts(size, batch)[1:] <= middles).sum(axis=1)
        for batch in range(_BATCHES)
    ]
    return np.concatenate(indexes, axis=1)


@lru_cache(maxsize=2 * _BATCHES)
def _draw_counts(size: int, stream: int) -> NDArray[np.int16]:
    """Return an array [resample, i] of how often value i is drawn, for one batch of resamples.

    `size` is the sample's size, and `stream` selects an independent stream of random numbers.
    """
    rng = np.random.default_rng([size, stream])
    return rng.multinomial(size, np.full(size, 1 / size), RESAMPLES // _BATCHES).astype(np.int16)
