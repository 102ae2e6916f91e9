"""Means, standard deviations and quantiles that work at any scale and with infinite values."""

import math
from typing import NamedTuple

import numpy as np

from swarmstudy.study.runs import Floats


class Moments(NamedTuple):
    """A sample's mean, standard deviation and number of values."""

    mean: float
    sd: float
    size: int


def power_of_two_scale(values: Floats) -> float:
    """Return a power of two near the largest magnitude among the values.

    Dividing the values by this power is exact, and keeps their squares from overflowing or all
    underflowing.
    """
    return math.ldexp(0.5, math.frexp(float(np.abs(values).max()))[1])


def mean(values: Floats) -> float:
    """Return the mean, or the first infinite value if there is one.

    The mean of finite values does not depend on their order, and is exact if all are equal.
    """
    infinite = values[np.isinf(values)]
    if infinite.size:
        return float(infinite[0])
    if values.min() == values.max():
        return float(values[0])
    unit = power_of_two_scale(values)
    return math.fsum(values / unit) / values.size * unit


def sd(values: Floats) -> float:
    """Return the sample standard deviation, or NaN for fewer than two values or any infinity."""
    if values.size < 2 or np.isinf(values).any():
        return math.nan
    unit = power_of_two_scale(values)
    deviations = values / unit - mean(values) / unit
    return math.sqrt(math.fsum(deviations**2) / (values.size - 1)) * unit


def quantile(values: Floats, share: float) -> Floats:
    """Return the `share` quantile (0 to 1) along the first axis, with linear interpolation.

    Between a finite and an infinite value, this gives the infinite one, where NumPy may give NaN.
    """
    ordered = np.sort(values, axis=0)
    position = share * (len(ordered) - 1)
    low, high = ordered[math.floor(position)], ordered[math.ceil(position)]
    # At a whole position `low` equals `high`, so any weight will do. Avoid 0, as 0 × inf is NaN.
    weight = position % 1 or 0.5
    return np.asarray(np.where(low == high, low, (1 - weight) * low + weight * high))


def median(values: Floats) -> float:
    return float(quantile(values, 0.5))
