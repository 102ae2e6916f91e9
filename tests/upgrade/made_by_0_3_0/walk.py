import random


def walk(objf, lb, ub, dim, steps, size=0.1):
    best, least = [random.uniform(lb[j], ub[j]) for j in range(dim)], float("inf")
    for _ in range(steps):
        x = [best[j] + 0.2 * size * (ub[j] - lb[j]) * random.uniform(-1, 1) for j in range(dim)]
        if (value := objf(x)) < least:
            best, least = x, value
