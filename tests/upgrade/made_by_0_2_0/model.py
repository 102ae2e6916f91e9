import numpy as np


def height(x):
    return 7 - abs(x[0] - 1) - x[1] * x[1]


def profit(x):
    return 3 * x[0] + x[1] * x[2]


def limits(x):
    return [x[0] + x[1] - 6, x[2] - x[0]]


def balance(x):
    return x[1] + x[2] - 2


def rows(points):
    return np.abs(points[:, 0] - 1) + points[:, 1] * points[:, 1]


def row_limits(points):
    return np.column_stack([points[:, 0] - points[:, 1], points[:, 1] - 3])
