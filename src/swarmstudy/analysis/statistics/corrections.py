"""Holm's and Bonferroni's corrections of p-values for multiple comparisons."""

from collections.abc import Sequence

import numpy as np

from swarmstudy.study.model import Correction


def adjust_p_values(p_values: Sequence[float], correction: Correction) -> list[float]:
    """Return the adjusted p-values in the same order, for "holm", "bonferroni" or "none"."""
    if correction == "none" or not p_values:
        return list(p_values)
    # statsmodels gives the same results, but is far slower: each call runs the garbage collector.
    p = np.array(p_values, dtype=float)
    if correction == "holm":
        order = p.argsort()
        p[order] = np.maximum.accumulate(p[order] * np.arange(p.size, 0, -1))
    else:
        p *= p.size
    return [float(value) for value in np.minimum(p, 1)]
