import numpy as np


def masked(x):
    return np.ma.masked if x[0] < 0 else 1 + x[0] + abs(x[1])


def wide(x):
    return float(abs(x[0] / 1e300 + 0.4) + abs(x[1] / 1e300))
