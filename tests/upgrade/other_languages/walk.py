"""A random walk that keeps what is better: as a function, and as a program."""

import os
import random
from array import array


def by_name(objf, lb, ub, dim, steps, size=0.1):
    if not isinstance(lb, list):
        raise TypeError("lists only")
    best, least = list(map(random.uniform, lb, ub)), float("inf")
    for _ in range(steps):
        x = [best[j] + size * (ub[j] - lb[j]) * random.uniform(-1, 1) for j in range(dim)]
        if (value := objf(x)) < least:
            best, least = x, value


def as_program(requests, answers):
    def receive(count):
        return array("d", answers.read(8 * count)).tolist()

    def objf(x):
        requests.write(array("d", [1, len(x), *x]))
        return receive(1)[0]

    d, budget, seed = map(int, receive(3))
    lower, upper, *_ = (receive(d) for _ in range(4))
    random.seed(seed)
    by_name(objf, lower, upper, d, budget, float(os.environ["SWARMSTUDY_PARAMETER_F"]))


if __name__ == "__main__":
    requests = os.fdopen(os.open(os.environ["SWARMSTUDY_REQUESTS"], os.O_WRONLY), "wb", 0)
    as_program(requests, os.fdopen(os.open(os.environ["SWARMSTUDY_ANSWERS"], os.O_RDONLY), "rb"))
