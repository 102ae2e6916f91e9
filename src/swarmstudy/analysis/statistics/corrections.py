"""Holm's and Bonferroni's corrections for several tests."""

from collections.abc import Sequence

import numpy as np

from swarmstudy.study.model import Correction


def adjust(p_values: Sequence[float], correction: Correction) -> list[float]:
    if correction == "none" or not p_values:
        return list(p_values)
    # statsmodels gives the same, but collects garbage at each call, which takes far longer.
    p = np.array(p_values, dtype=float)
    if correction == "holm":
        order = p.argsort()
        p[order] = np.maximum.accumulate(p[order] * np.arange(p.size, 0, -1))
    else:
        p *= p.size
    return [float(each) for each in np.minimum(p, 1)]
