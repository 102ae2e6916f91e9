"""The built-in functions as plain NumPy, one point at a time."""

import numpy as np
from numpy import cos, exp, pi, sin, sqrt


def index(x):
    return np.arange(1, len(x) + 1)


def rastrigin(x):
    return np.sum(x**2 - 10 * cos(2 * pi * x) + 10)


def schwefel(x):
    return -np.sum(x * sin(sqrt(abs(x))))


def schaffer(x):
    r = np.sum(x**2)
    return 0.5 + (sin(sqrt(r)) ** 2 - 0.5) / (1 + 0.001 * r) ** 2


def colville(x):
    a, b, c, d = x
    return (
        100 * (a**2 - b) ** 2
        + (a - 1) ** 2
        + (c - 1) ** 2
        + 90 * (c**2 - d) ** 2
        + 10.1 * ((b - 1) ** 2 + (d - 1) ** 2)
        + 19.8 * (b - 1) * (d - 1)
    )


def zakharov(x):
    s = np.sum(0.5 * index(x) * x)
    return np.sum(x**2) + s**2 + s**4


def shekel(x):
    first = [4, 1, 8, 6, 3, 2, 5, 8, 6, 7]
    second = [4, 1, 8, 6, 7, 9, 5, 1, 2, 3.6]
    third = [4, 1, 8, 6, 3, 2, 3, 8, 6, 7]
    fourth = [4, 1, 8, 6, 7, 9, 3, 1, 2, 3.6]
    c = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])
    a = np.column_stack([first, second, third, fourth])
    return -np.sum(1 / (np.sum((x - a) ** 2, axis=1) + c))


def rotated(x):
    return np.kron(np.eye(len(x) // 2), [[0.8, 0.6], [-0.6, 0.8]]) @ x


FORMULAS = {
    "sphere": lambda x: np.sum(x**2),
    "inverted_sphere": lambda x: -np.sum(x**2),
    "step": lambda x: np.sum(np.floor(x + 0.5) ** 2),
    "sum_squares": lambda x: np.sum(index(x) * x**2),
    "ellipsoid": lambda x: np.sum(index(x) * x**2),
    "colville": colville,
    "zakharov": zakharov,
    "schwefel_2_22": lambda x: np.sum(abs(x)) + np.prod(abs(x)),
    "schwefel_1_2": lambda x: np.sum(np.cumsum(x) ** 2),
    "rosenbrock": lambda x: np.sum(100 * (x[:-1] ** 2 - x[1:]) ** 2 + (x[:-1] - 1) ** 2),
    "himmelblau": lambda x: (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2,
    "rastrigin": rastrigin,
    "rotated_rastrigin": lambda x: rastrigin(rotated(x)),
    "schwefel": schwefel,
    "raised_schwefel": lambda x: schwefel(x) + 418.982887 * len(x),
    "michalewicz": lambda x: -np.sum(sin(x) * sin(index(x) * x**2 / pi) ** 20),
    "schaffer": schaffer,
    "inverted_schaffer": lambda x: 1 - schaffer(x),
    "schaffer_2": lambda x: (
        0.5 + (sin(x[0] ** 2 - x[1] ** 2) ** 2 - 0.5) / (1 + 0.001 * np.sum(x**2)) ** 2
    ),
    "shubert": lambda x: np.prod(sum(i * cos((i + 1) * x + i) for i in range(1, 6))),
    "griewank": lambda x: np.sum(x**2) / 4000 - np.prod(cos(x / sqrt(index(x)))) + 1,
    "ackley": lambda x: (
        -20 * exp(-0.2 * sqrt(np.mean(x**2))) - exp(np.mean(cos(2 * pi * x))) + 20 + np.e
    ),
    "shekel": shekel,
}
