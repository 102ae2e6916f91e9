"""Your function goes here. This one fits a damped oscillation to made-up measurements."""

import numpy as np

TIMES = np.linspace(0, 4, 40)


def oscillation(amplitude, damping, frequency):
    return amplitude * np.exp(-damping * TIMES) * np.cos(frequency * TIMES)


MEASURED = oscillation(3.0, 0.7, 6.0)


def cost(x):
    """From one point, a vector of floats, to the number to minimise."""
    return np.mean((oscillation(*x) - MEASURED) ** 2)
