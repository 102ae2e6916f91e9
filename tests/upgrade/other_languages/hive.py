"""Code with a problem of its own, and a class."""

import numpy as np

np.random.seed(1)
SIZE, LOW, HIGH = 2, -1, 1
OPTIONS = {"rounds": 5}
FIRST = np.random.rand(SIZE)


def cost(x):
    return x @ x


def search():
    for _ in range(OPTIONS["rounds"]):
        cost(LOW + float(HIGH - LOW) * (FIRST + np.random.rand(SIZE)) / 2)


class Hive:
    def __init__(self, func, x0):
        self.func, self.x = func, x0
        self.step = 1.0

    def run(self):
        while True:
            self.func(len(self.x), self.x + self.step * np.random.rand(len(self.x)))
