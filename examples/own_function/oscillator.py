"""Fit a damped oscillation to measurements. One model, written in three ways."""

import numba
import numpy as np

TIMES = np.linspace(0, 10, 50)
MEASURED = 2 * np.exp(-0.3 * TIMES) * np.cos(4 * TIMES)


def misfit(x):
    amplitude, damping, frequency = x
    model = amplitude * np.exp(-damping * TIMES) * np.cos(frequency * TIMES)
    return np.sum((model - MEASURED) ** 2)


def misfits(points):
    """A row of `points` is a point. The study file says `vectorized: true`."""
    amplitude, damping, frequency = points.T[:, :, None]
    model = amplitude * np.exp(-damping * TIMES) * np.cos(frequency * TIMES)
    return np.sum((model - MEASURED) ** 2, axis=1)


compiled_misfit = numba.njit(misfit)
